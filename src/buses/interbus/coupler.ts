/** The ring's master as a bus coupler shows it. */
import type { Registers } from "../../modbus/server.js";
import { Register, RingStatus } from "./description/registers.js";
import { MOST_DEVICES } from "./stack/image.js";
import type { RingMaster } from "./stack/master.js";

export function couplerOf(master: RingMaster): Registers {
  /** The OUT words stand at their own address, and behind the IN words. */
  const outputIndex = (address: number): number =>
    address - (address >= Register.outputs ? Register.outputs : Register.inputs + master.inputs.length);
  const within = (index: number, count: number, size: number): boolean => index >= 0 && index + count <= size;
  const canWrite = (address: number, count: number): boolean =>
    within(outputIndex(address), count, master.outputs.length);
  const { ready, active, running, busError } = RingStatus;
  return {
    refusals: {
      read: "are not all there; see vencoder describe",
      write: "are no OUT words; see vencoder describe",
    },
    canWrite,
    canRead: (address, count) =>
      within(address - Register.inputs, count, master.inputs.length + master.outputs.length) ||
      within(address - Register.count, count, 1 + MOST_DEVICES) ||
      within(address - Register.status, count, 2) ||
      canWrite(address, count),
    read(address) {
      const { brokenAt, inputs, layout, outputs } = master;
      if (address >= Register.inputs)
        return inputs[address - Register.inputs] ?? outputs[outputIndex(address)] ?? 0;
      if (address === Register.status) return ready | (brokenAt > 0 ? busError : active | running);
      if (address === Register.brokenAt) return brokenAt << 8;
      return address === Register.count
        ? layout.places.length
        : (layout.places[address - Register.idWords]?.idWord ?? 0);
    },
    write: (address, value) => void (master.outputs[outputIndex(address)] = value),
    exchange: () => master.cycle(),
  };
}
