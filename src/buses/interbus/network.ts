import { UsageError } from "../../base/errors.js";
import { hex } from "../../base/hex.js";
import type { Log } from "../../base/log.js";
import type { Network } from "../../fieldbus/bus.js";
import type { DeviceContext } from "../../device/device.js";
import type { TraceEntry } from "../../fieldbus/view.js";
import { ModbusServer } from "../../modbus/server.js";
import type { InterbusSettings } from "./api.js";
import { registerMapOf } from "./description/register-map.js";
import { couplerOf } from "./coupler.js";
import { InterbusDevice } from "./device.js";
import type { ZeModel } from "./models/tr-ze.js";
import { MOST_DEVICES } from "./stack/image.js";
import { RingMaster } from "./stack/master.js";
import { Ring } from "./stack/ring.js";
import { RingNarrator } from "./trace/words.js";
import type { ModbusWire } from "./wire/wire.js";

/** One ring, its master, and the Modbus server in front of that. */
export class InterbusNetwork implements Network<InterbusDevice> {
  private readonly master: RingMaster;
  /** In ring order. */
  private devices: InterbusDevice[] = [];
  private readonly watchers = new Set<(words: () => TraceEntry[]) => void>();
  private narrator = new RingNarrator([]);

  constructor(
    private readonly wire: ModbusWire,
    log: Log,
  ) {
    this.master = new RingMaster(log);
    wire.serveWith(
      new ModbusServer(couplerOf(this.master), ({ code, message }) => {
        log.warn("a Modbus request was refused", { exception: code, cause: message });
        this.tell([{ text: `Modbus exception ${code}: ${message}`, tone: "bad" }]);
      }),
    );
    this.master.onCycle = (isGood) =>
      this.watchers.size > 0 && this.tell(this.narrator.cycle(this.master, isGood));
  }

  mount(_settings: InterbusSettings, model: ZeModel, context: DeviceContext): InterbusDevice {
    this.wire.checkRoomForDevices();
    if (this.devices.length >= MOST_DEVICES)
      throw new UsageError(`a ring has room for ${MOST_DEVICES} devices`);
    const device = new InterbusDevice(model, context, {
      placeOf: (own) => this.devices.findIndex((each) => each === own) + 1,
      brokenAt: () => this.master.brokenAt,
      powerChanged: () => this.survey(),
      outputsObeyed: () => this.wire.reactions.emit(),
      describe: () =>
        registerMapOf(this.devices.map(({ id, idWord, model: { profile } }) => ({ id, idWord, profile }))),
    });
    this.lay([...this.devices, device].sort((a, b) => a.id - b.id));
    return device;
  }

  unmount(device: InterbusDevice): void {
    this.lay(this.devices.filter((other) => other !== device));
  }

  addressOf(device: InterbusDevice): number {
    return this.devices.indexOf(device) + 1;
  }

  watch(hear: (words: () => TraceEntry[]) => void): () => void {
    this.watchers.add(hear);
    return () => this.watchers.delete(hear);
  }

  private lay(devices: InterbusDevice[]): void {
    this.devices = devices;
    this.narrator = new RingNarrator(devices);
    this.master.join(new Ring(devices));
  }

  /** A ring whose devices are still being switched on for the first time is not broken. */
  private survey(): void {
    const wasBroken = this.master.brokenAt > 0;
    if (this.devices.every(({ profile }) => profile)) this.master.survey();
    const { brokenAt } = this.master;
    if (brokenAt > 0) this.tell([{ text: `the ring is broken at place ${brokenAt}`, tone: "bad" }]);
    else if (wasBroken)
      this.tell([
        {
          frame: "ID",
          text: `ID cycle: ${this.devices.map(({ idWord }) => hex(idWord, 4)).join(" ")}`,
          tone: "service",
        },
      ]);
  }

  private tell(entries: TraceEntry[]): void {
    if (entries.length > 0) for (const hear of this.watchers) hear(() => entries);
  }
}
