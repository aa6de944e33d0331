import { byteAt, readUint } from "../../../base/bytes.js";
import { hexToBytes, isHexBytes } from "../../../base/hex.js";
import { expected } from "../../../base/parse.js";
import { commonFaults, eepromDefect } from "../../../device/faults/common.js";
import { hexCode, optional } from "../../../device/faults/effect.js";
import type { CanopenDevice } from "../device.js";
import { SdoAbort } from "../stack/abort.js";
import { ErrorRegister } from "../stack/emergency.js";
import { Response } from "../stack/sdo/frames.js";
import { TOOLS } from "./tools.js";

const { kind, on, condition } = TOOLS;
const EMCY_DETAILS = 5;
const STORING_FAILED = new SdoAbort("hardware").code;

function parseDetails(value: unknown): Uint8Array {
  if (typeof value === "string" && isHexBytes(value) && value.length <= 2 * EMCY_DETAILS)
    return hexToBytes(value);
  throw expected(`up to ${EMCY_DETAILS} bytes in hexadecimal`, value);
}

const { mute, ...common } = commonFaults(TOOLS, {
  position: "alarm bit 0 and EMCY 5000h",
  memory: "alarm bit 12 and EMCY 5000h; storing is refused",
});

const isEncoder = ({ drive }: CanopenDevice): boolean => drive === undefined;

export const DEVICE_FAULTS = {
  ...common,
  freeze: { ...common.freeze, fits: isEncoder },
  jump: { ...common.jump, fits: isEncoder },
  // Its count is that of the aborts, so that it does not end between a failure and the answer that tells of it.
  "eeprom-error": kind("", common["eeprom-error"].about, {}, (device) => {
    const { begin, end } = eepromDefect(device);
    const counting = on("sdo", (frame, pass) => {
      pass(frame);
      return byteAt(frame.data, 0) === Response.abort && readUint(frame.data, 4, 4) === STORING_FAILED;
    });
    return { ...counting, begin: () => begin(() => {}, true), end };
  }),
  emcy: kind(
    "CODE [REGISTER [DATA]]",
    "any error, with its EMCY and its entry in 1003h",
    {
      code: hexCode(4),
      register: optional(hexCode(2)),
      data: optional(parseDetails),
    },
    ({ node: { emergency } }, { code, register = ErrorRegister.generic, data }) => {
      const error = { code, register, details: data };
      return condition((present) => (present ? emergency.raise(error) : emergency.clear(error)));
    },
  ),
  mute,
};
