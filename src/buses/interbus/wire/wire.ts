import { UsageError } from "../../../base/errors.js";
import type { Log } from "../../../base/log.js";
import { quote } from "../../../base/text.js";
import { EMBEDDED, type OpenedWire, type Port, type Wire, type WireHost } from "../../../fieldbus/wire.js";
import { streamServer } from "../../../net/stream.js";
import type { Clock } from "../../../time/clock.js";
import { SerialQueue } from "../../../time/serial-queue.js";
import { modbusConnection, type Server } from "../coupler/connection.js";

/** No INTERBUS master can attach to a PC, so the wire is the Modbus TCP in front of the ring's coupler. */
export class ModbusWire implements Wire<Uint8Array> {
  readonly queue: SerialQueue;
  server!: Server;
  master!: import("../stack/master.js").RingMaster;

  constructor(
    clock: Clock,
    private readonly log: Log,
  ) {
    this.queue = new SerialQueue(clock);
  }

  attach(receive: (frame: Uint8Array) => void): Port<Uint8Array> {
    const hangUp = (cause: string): void =>
      this.log.warn("a client was dropped", { protocol: "modbus", cause });
    const end = modbusConnection(this.server, { write: receive, hangUp });
    return { send: (frame) => end.receive(frame), detach: () => end.close() };
  }

  async open(host: WireHost<object, "modbus">): Promise<OpenedWire> {
    if (host.name !== EMBEDDED)
      throw new UsageError(
        `bus: no INTERBUS master can attach to ${quote(host.name)}; the ring is embedded, and served on --modbus-port`,
      );
    await host.serve(
      "modbus",
      streamServer("modbus", (peer) => modbusConnection(this.server, peer), this.log),
    );
    return { channel: "ib0" };
  }
}
