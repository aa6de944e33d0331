import { byteAt, readUint } from "../../../base/bytes.js";
import { hexToBytes, isHexBytes } from "../../../base/hex.js";
import { expected, parseHex, parseInteger } from "../../../base/parse.js";
import { SdoAbort } from "../stack/abort.js";
import { ErrorRegister } from "../stack/emergency.js";
import { Response } from "../stack/sdo/frames.js";
import { kind, on, optional, type Effect } from "./effect.js";

const EMCY_DETAILS = 5;
const STORING_FAILED = new SdoAbort("hardware").code;

/** A state of the device. Its count is that of the PDOs sent meanwhile. */
function condition(set: (present: boolean, cause: symbol) => void): Effect {
  const cause = Symbol("fault");
  return {
    ...on("pdo", (frame, pass) => pass(frame)),
    begin: () => set(true, cause),
    end: () => set(false, cause),
  };
}

function parseDetails(value: unknown): Uint8Array {
  if (typeof value === "string" && isHexBytes(value) && value.length <= 2 * EMCY_DETAILS)
    return hexToBytes(value);
  throw expected(`up to ${EMCY_DETAILS} bytes in hexadecimal`, value);
}

export const DEVICE_FAULTS = {
  "position-error": kind("", "alarm bit 0 and EMCY 5000h", {}, ({ encoder }) =>
    condition((present, cause) => encoder.setAlarm("position", cause, present)),
  ),
  "eeprom-error": kind("", "alarm bit 12 and EMCY 5000h; storing is refused", {}, ({ encoder, node }) => ({
    ...condition((present, cause) => {
      node.memory.defects += present ? 1 : -1;
      encoder.setAlarm("memory", cause, present);
    }),
    ...on("sdo", (frame, pass) => {
      pass(frame);
      return byteAt(frame.data, 0) === Response.abort && readUint(frame.data, 4, 4) === STORING_FAILED;
    }),
  })),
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
  emcy: kind(
    "CODE [REGISTER [DATA]]",
    "any error, with its EMCY and its entry in 1003h",
    {
      code: (value) => parseHex(value, 4),
      register: optional((value) => parseHex(value, 2)),
      data: optional(parseDetails),
    },
    ({ node: { emergency } }, { code, register = ErrorRegister.generic, data }) => {
      const error = { code, register, details: data };
      return condition((present) => (present ? emergency.raise(error) : emergency.clear(error)));
    },
  ),
};
