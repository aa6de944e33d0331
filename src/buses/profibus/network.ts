import { UsageError } from "../../base/errors.js";
import type { Log } from "../../base/log.js";
import { sequence } from "../../base/math.js";
import { parseBytes } from "../../base/parse.js";
import { alternatives, printable } from "../../base/text.js";
import type { Attachment } from "../../device/api.js";
import { EMBEDDED, type Network, type Opening, type Site } from "../../fieldbus/bus.js";
import type { DeviceContext } from "../../device/device.js";
import { FIRST_SERIAL } from "../../device/nameplate.js";
import type { ValuesOf } from "../../base/setting.js";
import type { TraceEntry } from "../../fieldbus/view.js";
import { streamServer } from "../../net/stream.js";
import type { Clock } from "../../time/clock.js";
import type { ProfibusSettings } from "./api.js";
import { ProfibusDevice } from "./device.js";
import { ADDRESSES, SERIAL_PORT, type PROFIBUS_WIRE } from "./kind.js";
import { widthOf } from "./models/modules.js";
import type { RodModel } from "./models/tr-la.js";
import { Sap } from "./stack/protocol.js";
import { tell } from "./trace/words.js";
import type { Telegram } from "./wire/frame.js";
import { Line, type Watcher } from "./wire/line.js";
import { openPty } from "./wire/pty.js";
import { SerialDevice } from "./wire/serial.js";

/** In kbit/s. Every adapter can do it, and a master's slot time is then long enough for a PC. */
const DEFAULT_BIT_RATE = 19.2;

/** One PROFIBUS segment, and the slaves on it. */
export class ProfibusNetwork implements Network<ProfibusDevice, Uint8Array> {
  private readonly line: Line;
  private readonly devices = new Map<number, ProfibusDevice>();
  private readonly strays = new Set<number>();

  constructor(
    clock: Clock,
    private readonly log: Log,
  ) {
    this.line = new Line(clock, log);
    this.line.onStray = (request) => this.noteStray(request);
  }

  idFor(
    { nodeId, address }: ProfibusSettings,
    _model: RodModel,
    isFree: (id: number) => boolean,
  ): number | undefined {
    if (address !== undefined) this.checkFree(address);
    return nodeId ?? address ?? this.freeAddresses().find(isFree);
  }

  mount(settings: ProfibusSettings, model: RodModel, context: DeviceContext): ProfibusDevice {
    const free = this.freeAddresses();
    const address = settings.address ?? (free.includes(context.id) ? context.id : free[0]);
    if (address === undefined)
      throw new UsageError(`all addresses from ${ADDRESSES.first} to ${ADDRESSES.last} are taken`);
    const device = new ProfibusDevice(model, context, address, settings.serial ?? FIRST_SERIAL + address);
    this.devices.set(address, device);
    this.line.responders.set(address, (request, requester) => device.respond(request, requester));
    return device;
  }

  unmount({ address }: ProfibusDevice): void {
    this.devices.delete(address);
    this.line.responders.delete(address);
  }

  attach(receive: (frame: Uint8Array) => void): Attachment<Uint8Array> {
    // A copy, as the answer is kept for a retry.
    const end = this.line.connect((bytes) => receive(bytes.slice()));
    return { send: (frame) => end.receive(parseBytes(frame)), detach: () => end.close() };
  }

  watch(hear: (words: () => TraceEntry[]) => void): () => void {
    const widthAt = (address: number): number | undefined => {
      const main = this.devices.get(address)?.rod.modules[0];
      return main && widthOf(main);
    };
    const watcher: Watcher = (bytes, flaw) => hear(() => [tell(bytes, flaw, widthAt)]);
    this.line.watchers.add(watcher);
    return () => this.line.watchers.delete(watcher);
  }

  async open(site: Site<ValuesOf<typeof PROFIBUS_WIRE>>): Promise<Opening> {
    const { wire, bitRate = DEFAULT_BIT_RATE, log } = site;
    const pty = site.servesPorts ? site.options.pty : undefined;
    if (wire !== EMBEDDED) {
      const device = new SerialDevice(wire, bitRate, this.line, site.hostClock(), log);
      await device.open();
      site.onClose(() => device.close());
    }
    if (pty !== undefined) site.onClose(openPty(pty, this.line, log));
    const server = streamServer("profibus", (peer) => this.line.connect((bytes) => peer.write(bytes)), log);
    await site.serve("serial", server, SERIAL_PORT);
    return { channel: wire === EMBEDDED ? "dp0" : printable(wire), details: { pty } };
  }

  private freeAddresses(): number[] {
    return sequence(ADDRESSES.first, ADDRESSES.last).filter((address) => !this.devices.has(address));
  }

  private checkFree(address: number): void {
    if (this.devices.has(address))
      throw new UsageError(`address ${address} is given twice; each slave needs its own`);
  }

  /** A start-up begins with the diagnosis. On a shared bus the slave may be a real one, so this is no warning. */
  private noteStray({ destination: address, source: master, destinationSap }: Telegram): void {
    if (destinationSap !== Sap.Slave_Diag || this.strays.has(address)) return;
    this.strays.add(address);
    const cause = `expected ${alternatives(this.devices.keys())}; if it is meant for this simulator, start that with --address ${address}`;
    this.log.info("a master asks for a slave that is not here", { master, address, cause });
  }
}
