import type { NodeSettings, SettingsFor } from "../../src/index.js";
import { le, rig } from "./rig.js";

/** Increments in a revolution, by default. */
export const REV = 4096;
export const Mode = {
  position: 1,
  velocity: 3,
  torque: 4,
  homing: 6,
  interpolated: 7,
  cyclicPosition: 8,
  cyclicVelocity: 9,
};

/** A drive with the node-ID 1, in OPERATIONAL, whose TPDOs tell only of changes. */
export function driveRig(settings: Partial<SettingsFor<"cia402-drive">> = {}) {
  const set = ["1800:5=0", "1801:5=0", ...(settings.set ?? [])];
  const base = rig({ model: "cia402-drive", operational: true, ...settings, set } as unknown as NodeSettings);
  const control = (...words: number[]) => base.send(...words.map((word) => `201#${le(word, 2)}`));
  const signed = (object: string) => base.read(object, "signed") as number;
  return {
    ...base,
    node: base.simulation.node(1, "cia402-drive"),
    control,
    signed,
    status: () => base.read("6041") as number,
    position: () => signed("6064"),
    velocity: () => signed("606C"),
    enable(mode: number) {
      base.configure(["6060", mode]);
      control(0x06, 0x07, 0x0f);
    },
    /** Announces a set-point, with further bits of the control word. */
    moveTo(target: number, bits = 0) {
      base.configure(["607A", target]);
      control(0x1f | bits, 0x0f | bits);
    },
  };
}

export type DriveRig = ReturnType<typeof driveRig>;
