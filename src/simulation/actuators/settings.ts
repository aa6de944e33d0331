/** An actuator, as a flag, a configuration and the library give it. */
import { UsageError } from "../../base/errors.js";
import { expected, parseDuration, parseNumber } from "../../base/parse.js";
import { choice, group, setting, toggle, whole, type Setting, type TableOf } from "../../base/setting.js";
import { parseDelay } from "../../device/faults/effect.js";
import type { ActuatorSettings } from "../../mechanics/api.js";
import { STRONGEST } from "../quantity.js";
import { NUMBER_TYPES, typeOf } from "./number-types.js";

export const HIGHEST_STANDARD_ID = 0x7ff;
export const HOLDING_REGISTERS = 0x1_0000;
const FRAME_SIZE = 8;

const KEYS: TableOf<ActuatorSettings> = {
  frame: whole("", 0, 0x1fff_ffff),
  extended: toggle(""),
  byte: whole("", 0, FRAME_SIZE - 1),
  register: whole("", 0, HOLDING_REGISTERS - 1),
  type: choice("type", "", Object.keys(NUMBER_TYPES) as (keyof typeof NUMBER_TYPES)[]),
  order: choice("order", "", ["little", "big"] as const),
  sets: choice("quantity", "", ["speed", "torque", "position"] as const),
  scale: setting("n", "", parseScale),
  lag: setting("time", "", parseLag),
  timeout: setting("time", "", parseTimeout),
};

const UNCHECKED = group(
  'a controller\'s output that moves it, such as "frame 0x201 type i16 sets speed scale 0.1"',
  KEYS,
);

export const ACTUATOR: Setting<ActuatorSettings> = {
  ...UNCHECKED,
  parse: (value) => checked(UNCHECKED.parse(value)),
};

function checked(actuator: ActuatorSettings): ActuatorSettings {
  const { frame, extended, byte, register } = actuator;
  const { size } = typeOf(actuator);
  if ((frame === undefined) === (register === undefined))
    throw new UsageError("expected one of frame and register, to say where its value comes from");
  if (register !== undefined && (byte ?? extended) !== undefined)
    throw new UsageError("byte and extended are for a frame, and not for a register");
  if (register !== undefined && size < 2) throw new UsageError("a register has 16 bits; take i16 or u16");
  if (register !== undefined && register + size / 2 > HOLDING_REGISTERS)
    throw new UsageError(`its second register would be ${register + 1}, beyond the last`);
  if ((byte ?? 0) + size > FRAME_SIZE)
    throw new UsageError(`its ${size} bytes from byte ${byte} on end beyond the ${FRAME_SIZE} of a frame`);
  if (extended === false && (frame ?? 0) > HIGHEST_STANDARD_ID)
    throw new UsageError("an identifier above 7FFh has 29 bits; leave out extended");
  return actuator;
}

function parseScale(value: unknown): number {
  const scale = parseNumber(value, -STRONGEST, STRONGEST);
  if (scale === 0) throw expected("a number other than 0", value);
  return scale;
}

/** One that is shorter than the clock's step is none. */
function parseLag(value: unknown): number {
  const lag = parseDelay(value === "0" ? 0 : value);
  return lag < 0.001 ? 0 : lag;
}

function parseTimeout(value: unknown): number {
  const timeout = parseDuration(value);
  if (timeout < 1) throw expected("a time of at least 1ms", value);
  return timeout;
}
