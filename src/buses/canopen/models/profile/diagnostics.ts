import { writeUint } from "../../../../base/bytes.js";
import type { Alarm, Encoder, Warning } from "../../../../encoder/encoder.js";
import type { OperatingTime } from "../../../../encoder/operating-time.js";
import { u16, u32 } from "../../stack/dictionary/data-types.js";
import { variable } from "../../stack/dictionary/declaration.js";
import { ErrorCode, ErrorRegister, type ErrorCondition } from "../../stack/emergency.js";
import type { CanopenNode } from "../../stack/node.js";
import { justObjects, type Equipment } from "../model.js";

const BITS: Readonly<Record<Alarm | Warning, number>> = {
  position: 0x0001,
  memory: 0x1000,
  speed: 0x0001,
  temperature: 0x1000,
};
/** CiA 406 leaves bits 12 to 15 to the manufacturer. */
export const MANUFACTURER_BITS = {
  alarms: { [Math.log2(BITS.memory)]: "EEPROM error" },
  warnings: { [Math.log2(BITS.temperature)]: "temperature out of range" },
};
/** Profile 3.2 in the low word, software index 1.06 in the high one. */
const VERSIONS = 0x0106_0302;

/** Turns the encoder's alarms into EMCYs. Owns 6503h to 6508h and 650Bh. */
export function diagnostics(node: CanopenNode, encoder: Encoder, operatingTime: OperatingTime): Equipment {
  const hardwareError = (): ErrorCondition => ({
    code: ErrorCode.hardware,
    register: ErrorRegister.generic,
    behaviour: "device",
  });
  const errors = { position: hardwareError(), memory: hardwareError() };
  encoder.onAlarm((alarm, active) =>
    active ? node.emergency.raise(errors[alarm]) : node.emergency.clear(errors[alarm]),
  );
  node.emergency.details = () => {
    const details = new Uint8Array(5);
    writeUint(details, 0, 2, bitsOf(encoder.alarms));
    writeUint(details, 2, 2, bitsOf(encoder.warnings));
    return details;
  };

  return justObjects([
    variable(0x6503, "Alarms", u16, {
      mappable: true,
      about: "Bit 0: position error. Bit 12: EEPROM error.",
      read: () => bitsOf(encoder.alarms),
    }),
    variable(0x6504, "Supported alarms", u16, { default: bitsOf(["position", "memory"]) }),
    variable(0x6505, "Warnings", u16, {
      about: "Bit 0: speed. Bit 12: temperature.",
      read: () => bitsOf(encoder.warnings),
    }),
    variable(0x6506, "Supported warnings", u16, { default: bitsOf(["speed", "temperature"]) }),
    variable(0x6507, "Profile and software version", u32, { default: VERSIONS }),
    variable(0x6508, "Operating time", u32, { about: "In 0.1 h.", read: () => operatingTime.tenthsOfHours }),
    variable(0x650b, "Serial number", u32, { read: () => node.identity.serial }),
  ]);
}

function bitsOf(conditions: readonly (Alarm | Warning)[]): number {
  return conditions.reduce((bits, condition) => bits | BITS[condition], 0);
}
