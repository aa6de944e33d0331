import { UsageError } from "../../base/errors.js";
import type { Log } from "../../base/log.js";
import { sequence } from "../../base/math.js";
import { alternatives } from "../../base/text.js";
import type { DeviceContext } from "../../device/device.js";
import { FIRST_SERIAL } from "../../device/nameplate.js";
import type { Network } from "../../fieldbus/bus.js";
import { entriesOf } from "../../fieldbus/tracing/entries.js";
import type { TraceEntry } from "../../fieldbus/view.js";
import type { Clock } from "../../time/clock.js";
import type { ProfibusSettings } from "./api.js";
import { ProfibusDevice } from "./device.js";
import { ADDRESSES } from "./kind.js";
import type { SlaveDescription } from "./description/declaration.js";
import { descriptionOf } from "./models/description.js";
import type { DpModel } from "./models/model.js";
import { Sap } from "./stack/protocol.js";
import { tracing } from "./tracing.js";
import type { Telegram } from "./wire/frame.js";
import type { Line, Watcher } from "./wire/line.js";

/** The slaves on one PROFIBUS segment. */
export class ProfibusNetwork implements Network<ProfibusDevice> {
  private readonly devices = new Map<number, ProfibusDevice>();
  private readonly descriptions = new Map<number, SlaveDescription>();
  private readonly strays = new Set<number>();

  constructor(
    private readonly line: Line,
    private readonly clock: Clock,
    private readonly log: Log,
  ) {
    line.onStray = (request) => this.noteStray(request);
  }

  idFor(
    { nodeId, address }: ProfibusSettings,
    _model: DpModel,
    isFree: (id: number) => boolean,
  ): number | undefined {
    if (address !== undefined) this.checkFree(address);
    return nodeId ?? address ?? this.freeAddresses().find(isFree);
  }

  mount(settings: ProfibusSettings, model: DpModel, context: DeviceContext): ProfibusDevice {
    const free = this.freeAddresses();
    const address = settings.address ?? (free.includes(context.id) ? context.id : free[0]);
    if (address === undefined)
      throw new UsageError(`all addresses from ${ADDRESSES.first} to ${ADDRESSES.last} are taken`);
    const device = new ProfibusDevice(
      model,
      context,
      address,
      settings.serial ?? FIRST_SERIAL + address,
      settings.preload,
    );
    this.devices.set(address, device);
    this.descriptions.set(address, descriptionOf(model));
    this.line.responders.set(address, (request, requester) => device.respond(request, requester));
    return device;
  }

  unmount({ address }: ProfibusDevice): void {
    this.devices.delete(address);
    this.descriptions.delete(address);
    this.line.responders.delete(address);
  }

  addressOf({ address }: ProfibusDevice): number {
    return address;
  }

  watch(hear: (words: () => TraceEntry[]) => void): () => void {
    const decoder = tracing.decoder({ nodes: this.descriptions });
    const watcher: Watcher = (bytes) => {
      const time = this.clock.now();
      hear(() =>
        entriesOf("slave", tracing.format(bytes), decoder.decode(bytes, time), decoder.takeProblems()),
      );
    };
    this.line.watchers.add(watcher);
    return () => this.line.watchers.delete(watcher);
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
    if (destinationSap !== Sap.Slave_Diag || this.strays.has(address) || this.devices.size === 0) return;
    this.strays.add(address);
    const cause = `expected ${alternatives(this.devices.keys())}; if it is meant for this simulator, start that with --address ${address}`;
    this.log.info("a master asks for a slave that is not here", { master, address, cause });
  }
}
