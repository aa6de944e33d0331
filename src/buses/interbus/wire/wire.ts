import { UsageError } from "../../../base/errors.js";
import type { Log } from "../../../base/log.js";
import { expected } from "../../../base/parse.js";
import { quote } from "../../../base/text.js";
import { Conversation } from "../../../capture/conversation.js";
import { LinkType } from "../../../capture/packet.js";
import { EMBEDDED, type OpenedWire, type Port, type Wire, type WireHost } from "../../../fieldbus/wire.js";
import { modbusConnection } from "../../../modbus/connection.js";
import { MODBUS_PORT } from "../../../modbus/protocol.js";
import type { ModbusServer } from "../../../modbus/server.js";
import { endpointOf } from "../../../net/client.js";
import { joinStream, streamServer, type StreamEnd, type StreamPeer } from "../../../net/stream.js";
import type { Clock } from "../../../time/clock.js";
import { SerialQueue } from "../../../time/serial-queue.js";
import { Signal } from "../../../time/signal.js";
import { Gateway, type Reply } from "./gateway.js";

/** No INTERBUS master can attach to a PC, so the wire is the Modbus TCP in front of the ring's coupler. */
export class ModbusWire implements Wire<Uint8Array> {
  /** A simulated device has carried out its OUT words. No poll would find that out while virtual time stands still. */
  readonly reactions: Signal<void>;
  private readonly queue: SerialQueue;
  /** The clients that hear the others too. */
  private readonly monitors = new Set<StreamPeer>();
  private answer: (request: Uint8Array, reply: Reply) => void = () => {};
  private remoteUrl: string | undefined;
  private newConversation: (() => Conversation) | undefined;

  /** Each client has a connection of its own there, to the port on which Wireshark expects Modbus. */
  readonly capture = {
    linkType: LinkType.raw,
    watch: (hear: (packet: Uint8Array) => void): void => {
      let count = 0;
      this.newConversation = () => new Conversation(count++, MODBUS_PORT, hear);
    },
  };

  constructor(
    clock: Clock,
    private readonly log: Log,
  ) {
    this.reactions = new Signal(clock);
    this.queue = new SerialQueue(clock);
  }

  /** The simulated coupler answers, unless the wire is opened to a remote one. */
  serveWith(server: ModbusServer): void {
    this.answer = (request, reply) => reply(server.answer(request));
  }

  checkRoomForDevices(): void {
    if (this.remoteUrl !== undefined) throw notEmbedded("a simulated device cannot join", this.remoteUrl);
  }

  attach(receive: (frame: Uint8Array) => void): Port<Uint8Array> {
    return this.port(receive, true);
  }

  attachStation(receive: (frame: Uint8Array) => void): Port<Uint8Array> {
    return this.port(receive, false);
  }

  async open(host: WireHost<object, "modbus">): Promise<OpenedWire> {
    if (host.name !== EMBEDDED) host.onClose(await this.join(host));
    await host.serve(
      "modbus",
      streamServer("modbus", (client) => this.connect(client), this.log),
    );
    return { channel: "ib0" };
  }

  private join({ name: url, onOutage }: WireHost<object, "modbus">): Promise<() => void> {
    if (!url.startsWith("modbus:")) throw notEmbedded("no INTERBUS master can attach to", url);
    const endpoint = endpointOf(url, "modbus");
    if (endpoint?.path !== "") throw expected("a bus URL such as modbus://127.0.0.1:29540", url);
    const gateway = new Gateway(this.queue);
    this.remoteUrl = url;
    this.answer = (request, reply) => gateway.forward(request, reply);
    return joinStream(endpoint, (server) => gateway.connect(server), this.log, onOutage);
  }

  private port(receive: (frame: Uint8Array) => void, hearsAll: boolean): Port<Uint8Array> {
    let isAttached = true;
    const client: StreamPeer = {
      write: (frame) => isAttached && receive(frame),
      hangUp: (cause) => this.log.warn("a client was dropped", { protocol: "modbus", cause }),
    };
    const end = this.connect(client);
    if (hearsAll) this.monitors.add(client);
    return {
      send: (frame) => end.receive(frame),
      detach: () => {
        isAttached = false;
        this.monitors.delete(client);
        end.close();
      },
    };
  }

  private connect(client: StreamPeer): StreamEnd {
    let captured: Conversation | undefined;
    const show = (frame: Uint8Array): void => {
      for (const monitor of this.monitors) if (monitor !== client) monitor.write(Uint8Array.from(frame));
    };
    const reply: Reply = (response) => {
      captured?.response(response);
      show(response);
      client.write(response);
    };
    const end = modbusConnection(client, this.queue, (request) => {
      (captured ??= this.newConversation?.())?.request(request);
      show(request);
      this.answer(request, reply);
    });
    return {
      ...end,
      close: () => {
        end.close();
        captured?.close();
        captured = undefined;
      },
    };
  }
}

function notEmbedded(refusal: string, name: string): UsageError {
  return new UsageError(`bus: ${refusal} ${quote(name)}; the ring is embedded, and served on --modbus-port`);
}
