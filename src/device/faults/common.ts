/** The faults that every bus has. */
import { parseInteger } from "../../base/parse.js";
import type { Alarm } from "../../encoder/encoder.js";
import type { CommonFault } from "../api.js";
import type { Device } from "../device.js";
import type { Effect, FaultKind, FaultTools } from "./effect.js";

export function commonFaults<Target extends Device, Frame, Traffic>(
  { kind, frameFault, condition }: FaultTools<Target, Frame, Traffic>,
  /** How the two alarms show on this bus. */
  shows: Readonly<Record<Alarm, string>>,
): Record<CommonFault["name"], FaultKind<Target>> {
  return {
    "position-error": kind("", shows.position, {}, ({ encoder }) =>
      condition((present, cause) => encoder.setAlarm("position", cause, present)),
    ),
    "eeprom-error": kind("", shows.memory, {}, eepromDefect),
    freeze: kind("", "the position stands still, with no alarm", {}, ({ encoder }) =>
      condition((present) => encoder.channels.forEach((channel) => channel.freeze(present))),
    ),
    jump: kind(
      "STEPS",
      "the position is off by that many steps, with no alarm",
      { steps: (value) => parseInteger(value, -(2 ** 32), 2 ** 32) },
      ({ encoder }, { steps }) =>
        condition((present) =>
          encoder.channels.forEach((channel) => channel.addJump(BigInt(present ? steps : -steps))),
        ),
    ),
    mute: frameFault("", "the node hears and acts, but sends nothing", {}, (device) => ({
      begin: (_struck, isCertain) => isCertain && device.withdrawFrames(),
      outgoing: () => true,
    })),
  };
}

/** The fault's `count` counts the writes that fail. */
export function eepromDefect({ encoder, eeprom }: Device): Required<Pick<Effect, "begin" | "end">> {
  const cause = Symbol("fault");
  let defect = (): void => {};
  return {
    begin(struck) {
      eeprom.defects.add((defect = () => struck()));
      encoder.setAlarm("memory", cause, true);
    },
    end() {
      eeprom.defects.delete(defect);
      encoder.setAlarm("memory", cause, false);
    },
  };
}
