import type { Log } from "../../../base/log.js";
import { expected } from "../../../base/parse.js";
import { printable } from "../../../base/text.js";
import { LinkType } from "../../../capture/packet.js";
import { EMBEDDED, type OpenedWire, type Port, type Wire, type WireHost } from "../../../fieldbus/wire.js";
import { endpointOf } from "../../../net/client.js";
import { joinStream, streamServer, type StreamEnd, type StreamPeer } from "../../../net/stream.js";
import type { Clock } from "../../../time/clock.js";
import { Line, type ReceiveMode } from "./line.js";
import { openPty } from "./pty.js";
import { SerialDevice } from "./serial.js";
import type { DpWireSettings } from "./settings.js";

/** In kbit/s. Every adapter can do it, and a master's slot time is then long enough for a PC. */
const DEFAULT_BIT_RATE = 19.2;

/** One PROFIBUS segment. A frame is its bytes, and what is no frame passes too. */
export class DpWire implements Wire<Uint8Array> {
  readonly line: Line;
  /** In kbit/s, once it is open on a serial device. Elsewhere bits take no time. */
  bitRate: number | undefined;
  /** It stays so unless it is opened on a serial device or a server. */
  isEmbedded = true;

  readonly capture = {
    linkType: LinkType.profibus,
    watch: (hear: (frame: Uint8Array) => void): void =>
      void this.line.watchers.add((bytes) => hear(bytes.slice())),
  };

  constructor(
    clock: Clock,
    private readonly log: Log,
  ) {
    this.line = new Line(clock, log);
  }

  attach(receive: (frame: Uint8Array) => void): Port<Uint8Array> {
    return this.port(receive, "all");
  }

  attachStation(receive: (frame: Uint8Array) => void): Port<Uint8Array> {
    return this.port(receive, "answers");
  }

  async open(host: WireHost<DpWireSettings, "serial">): Promise<OpenedWire> {
    const { line, log } = this;
    const { name } = host;
    const pty = host.servesPorts ? host.settings.pty : undefined;
    const begin = (peer: StreamPeer): StreamEnd => line.connect((bytes) => peer.write(bytes));
    const isUrl = name.startsWith("serial:");
    this.isEmbedded = name === EMBEDDED;
    if (isUrl) {
      const endpoint = endpointOf(name, "serial");
      if (endpoint?.path !== "") throw expected("a bus URL such as serial://127.0.0.1:29538", name);
      host.onClose(await joinStream(endpoint, begin, log, host.onOutage));
    } else if (name !== EMBEDDED) {
      this.bitRate = host.bitRate ?? DEFAULT_BIT_RATE;
      const device = new SerialDevice(name, this.bitRate, line, host.realClock(), log);
      await device.open();
      host.onClose(() => device.close());
    }
    if (pty !== undefined) host.onClose(openPty(pty, line, log));
    await host.serve("serial", streamServer("profibus", begin, log));
    return { channel: name === EMBEDDED || isUrl ? "dp0" : printable(name), details: { pty } };
  }

  private port(receive: (frame: Uint8Array) => void, hears: ReceiveMode): Port<Uint8Array> {
    // Each gets a copy, as a slave keeps its answer for a retry.
    const end = this.line.connect((bytes) => receive(bytes.slice()), { hears });
    return { send: (frame) => end.receive(frame), detach: () => end.close() };
  }
}
