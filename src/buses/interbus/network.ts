import { UsageError } from "../../base/errors.js";
import { bytesToHex } from "../../base/hex.js";
import type { Log } from "../../base/log.js";
import type { Network } from "../../fieldbus/bus.js";
import type { CommonSettings } from "../../device/api.js";
import type { DeviceContext } from "../../device/device.js";
import { FIRST_SERIAL } from "../../device/nameplate.js";
import { entriesOf } from "../../fieldbus/tracing/entries.js";
import type { TraceEntry } from "../../fieldbus/view.js";
import { ModbusServer } from "../../modbus/server.js";
import type { Clock } from "../../time/clock.js";
import { registerMapOf } from "./description/register-map.js";
import type { InterbusSettings } from "./api.js";
import { couplerOf } from "./coupler.js";
import { InterbusDevice } from "./device.js";
import type { ZeModel } from "./models/tr-ze.js";
import { MOST_DEVICES } from "./stack/image.js";
import { RingMaster } from "./stack/master.js";
import { Ring } from "./stack/ring.js";
import { RingDecoder } from "./trace/decoder.js";
import type { ModbusWire } from "./wire/wire.js";

/** One ring, its master, and the Modbus server in front of that. */
export class InterbusNetwork implements Network<InterbusDevice> {
  private readonly master: RingMaster;
  /** In ring order. */
  private devices: InterbusDevice[] = [];
  private readonly decoders = new Set<RingDecoder>();

  constructor(
    private readonly wire: ModbusWire,
    private readonly clock: Clock,
    log: Log,
  ) {
    this.master = new RingMaster(log);
    wire.serveWith(
      new ModbusServer(couplerOf(this.master), ({ code, message }) =>
        log.warn("a Modbus request was refused", { exception: code, cause: message }),
      ),
    );
  }

  mount(
    { serial, preload }: CommonSettings & Pick<InterbusSettings, "preload">,
    model: ZeModel,
    context: DeviceContext,
  ): InterbusDevice {
    this.wire.checkRoomForDevices();
    if (this.devices.length >= MOST_DEVICES)
      throw new UsageError(`a ring has room for ${MOST_DEVICES} devices`);
    const device = new InterbusDevice(
      model,
      context,
      serial ?? FIRST_SERIAL + context.id,
      {
        placeOf: (own) => this.devices.findIndex((each) => each === own) + 1,
        brokenAt: () => this.master.brokenAt,
        powerChanged: () => this.survey(),
        outputsObeyed: () => this.wire.reactions.emit(),
        describe: () =>
          registerMapOf(this.devices.map(({ id, idWord, model: { profile } }) => ({ id, idWord, profile }))),
      },
      preload,
    );
    this.lay([...this.devices, device].sort((a, b) => a.id - b.id));
    return device;
  }

  unmount(device: InterbusDevice): void {
    this.lay(this.devices.filter((other) => other !== device));
  }

  addressOf(device: InterbusDevice): number {
    return this.devices.indexOf(device) + 1;
  }

  /** Clients poll, so repeats are left out. The decoder is told the ID words, which a client need not read. */
  watch(hear: (words: () => TraceEntry[]) => void): () => void {
    const decoder = new RingDecoder({});
    decoder.ring.adopt(this.idWords);
    this.decoders.add(decoder);
    const port = this.wire.attach((adu) => {
      const meaning = decoder.decode(adu, this.clock.now());
      const problems = decoder.takeProblems();
      if (!meaning.isRepeat || problems.length > 0)
        hear(() => entriesOf("place", bytesToHex(adu), meaning, problems));
    });
    return () => {
      this.decoders.delete(decoder);
      port.detach();
    };
  }

  private get idWords(): number[] {
    return this.devices.map(({ idWord }) => idWord);
  }

  private lay(devices: InterbusDevice[]): void {
    this.devices = devices;
    for (const { ring } of this.decoders) ring.adopt(this.idWords);
    this.master.join(new Ring(devices));
  }

  /** A ring whose devices are still being switched on for the first time is not broken. */
  private survey(): void {
    if (this.devices.every(({ profile }) => profile)) this.master.survey();
  }
}
