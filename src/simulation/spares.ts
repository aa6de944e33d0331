/** The devices that take the place of a node's own. */
import { parseSettings } from "../base/setting.js";
import type { CommonSettings } from "../device/api.js";
import type { Device, DeviceContext } from "../device/device.js";
import { storedKindOf, type EncoderModel } from "../device/model.js";
import { NAMEPLATE } from "../device/nameplate.js";
import type { SpareIdentity } from "./api.js";
import { checkFit, modelFor } from "./settings.js";
import type { Wiring } from "./wiring.js";

/** It is far from those that nodes are started with. */
export const FIRST_SPARE_SERIAL = 2_000_001;

export const SPARE_IDENTITY = {
  serial: NAMEPLATE.serial,
  vendorId: NAMEPLATE.vendorId,
  productCode: NAMEPLATE.productCode,
};

/** How a node's first device was mounted. */
export interface Mounting {
  readonly wiring: Wiring;
  readonly settings: CommonSettings;
  readonly model: EncoderModel;
  readonly context: DeviceContext;
  /** Returns a serial number that no node has, and that no earlier call has returned. */
  newSerial(): number;
  /** Sets the node's state files aside, so that the next device finds none. */
  retireState(): void;
}

/** Throws a `UsageError` for an identity that the node's bus cannot carry. Returns the settings of its spare. */
export function spareSettings({ wiring, settings }: Mounting, identity: SpareIdentity): CommonSettings {
  const { serial, ...product } = parseSettings(identity, SPARE_IDENTITY);
  const given = Object.entries(product).filter(([, value]) => value !== undefined);
  const spare = { ...settings, ...Object.fromEntries(given) };
  checkFit(spare);
  modelFor(wiring.bus, spare);
  // Every status has a serial number, even on a bus that does not transmit it.
  return { ...spare, serial };
}

/** Takes `old` off its wire, and returns the spare in its place, switched off. */
export function exchange(mounting: Mounting, old: Device, spare: CommonSettings): Device {
  const { bus, network } = mounting.wiring;
  const { openStore } = mounting.context;
  const settings = { ...spare, serial: spare.serial ?? mounting.newSerial() };
  const model = modelFor(bus, settings);
  // The bus notices the loss of power, as an INTERBUS ring does by breaking.
  old.powerOff();
  old.close();
  network.unmount(old);
  mounting.retireState();
  const device = network.mount(settings, model, {
    ...mounting.context,
    // A restart has the first identity again, and must not refuse the spare's state for that.
    openStore: openStore && ((purpose) => openStore(purpose, storedKindOf(mounting.model))),
  });
  device.sensor.temperature = old.sensor.temperature;
  // The shaft's position is stored even if the spare never gets power.
  device.retention.follow();
  return device;
}
