/** The objects of CiA 402. */
import { i8, i16, i32, u8, u16, u32 } from "../../stack/dictionary/data-types.js";
import {
  array,
  entry,
  record,
  variable,
  type EntrySpec,
  type Facts,
  type ObjectDeclaration,
} from "../../stack/dictionary/declaration.js";
import type { Drive } from "./drive.js";
import { AbortOption, HomingMethod, StopOption, type Registers } from "./registers.js";
import { describeControlWord, describeMode, describeStatusWord, MODE_NAMES } from "./words.js";

type Spec = EntrySpec<number>;

const MODE_NUMBERS = [...MODE_NAMES.keys()];
const SUPPORTED_MODES = MODE_NUMBERS.reduce((bits, mode) => (mode > 0 ? bits | (1 << (mode - 1)) : bits), 0);
const LIMIT_SWITCHES = { lower: 0b01, upper: 0b10, neither: 0 };
const RAMP: Facts<number> = { limits: [1, 2 ** 31 - 1], about: "In increments per s²." };

/** `written` hears of each write. */
export function driveObjects(drive: Drive, written: () => void): ObjectDeclaration[] {
  const { registers, servo, units } = drive;
  const { axis } = servo;
  const input = (key: keyof Registers, facts: Facts<number> = {}): Spec => ({
    default: registers[key],
    mappable: true,
    ...facts,
    apply(value) {
      registers[key] = value;
      if (key === "controlWord" || key === "targetPosition" || key === "interpolationTarget")
        drive.written[key] = true;
      written();
    },
  });
  const parameter = (key: keyof Registers, facts: Facts<number>): Spec =>
    input(key, { stored: "on-save", ...facts });
  const option = (key: keyof Registers, values: readonly number[], about: string): Spec =>
    parameter(key, { mappable: false, values, about });
  const actual = (read: () => number, about?: string): Spec => ({ mappable: true, read, about });
  const measured = (read: () => number, about: string): Spec => ({ ...actual(read, about), saturates: true });

  return [
    variable(0x6007, "Abort connection option code", i16, {
      ...option(
        "abortOption",
        Object.values(AbortOption),
        "0 nothing, 1 fault, 2 disable voltage, 3 quick stop.",
      ),
    }),
    variable(0x603f, "Error code", u16, {
      ...actual(() => drive.errors.latched.at(-1)?.code ?? 0, "The latest that stands."),
    }),
    variable(0x6040, "Controlword", u16, input("controlWord", { inWords: describeControlWord })),
    variable(0x6041, "Statusword", u16, { ...actual(() => drive.statusWord), inWords: describeStatusWord }),
    variable(0x605a, "Quick stop option code", i16, {
      ...option(
        "quickStopOption",
        Object.values(StopOption),
        "0 coasts, 1 brakes with 6084h, 2 with 6085h. 5 and 6 brake like 1 and 2, and then hold.",
      ),
    }),
    variable(0x605e, "Fault reaction option code", i16, {
      ...option("faultOption", [0, 1, 2], "0 coasts, 1 brakes with 6084h, 2 with 6085h."),
    }),
    variable(0x6060, "Modes of operation", i8, {
      ...parameter("mode", { values: MODE_NUMBERS, inWords: describeMode }),
      about: `${[...MODE_NAMES].map((mode) => mode.join(" ")).join(", ")}.`,
    }),
    variable(0x6061, "Modes of operation display", i8, {
      ...actual(() => registers.mode),
      inWords: describeMode,
    }),
    variable(0x6062, "Position demand value", i32, {
      ...actual(() => units.position(servo.positionDemand), "In increments."),
    }),
    variable(0x6064, "Position actual value", i32, {
      ...actual(() => drive.position, "In increments."),
    }),
    variable(0x6065, "Following error window", u32, {
      ...parameter("followingWindow", { about: "In increments. FFFFFFFFh switches the watch off." }),
    }),
    variable(0x6066, "Following error time out", u16, parameter("followingTimeMs", { about: "In ms." })),
    variable(0x6067, "Position window", u32, parameter("positionWindow", { about: "In increments." })),
    variable(0x606b, "Velocity demand value", i32, {
      ...measured(() => units.increments(servo.velocityDemand), "In increments per s."),
    }),
    variable(0x606c, "Velocity actual value", i32, {
      ...measured(() => drive.velocity, "In increments per s."),
    }),
    variable(0x606d, "Velocity window", u16, parameter("velocityWindow", { about: "In increments per s." })),
    variable(0x6071, "Target torque", i16, input("targetTorque", { about: "In thousandths of 6076h." })),
    variable(0x6072, "Max torque", u16, parameter("maxTorque", { about: "In thousandths of 6076h." })),
    variable(0x6076, "Motor rated torque", u32, {
      ...parameter("ratedTorque", { mappable: false, limits: [1, 1e9], about: "In mN·m." }),
    }),
    variable(0x6077, "Torque actual value", i16, {
      ...measured(() => units.perMille(servo.torque), "In thousandths of 6076h."),
    }),
    variable(0x607a, "Target position", i32, input("targetPosition", { about: "In increments." })),
    variable(0x607c, "Home offset", i32, parameter("homeOffset", { about: "What 6064h reads at home." })),
    variable(0x6080, "Max motor speed", u32, parameter("maxRpm", { limits: [1, 100_000], about: "In rpm." })),
    variable(
      0x6081,
      "Profile velocity",
      u32,
      parameter("profileVelocity", { about: "In increments per s." }),
    ),
    variable(0x6083, "Profile acceleration", u32, parameter("acceleration", RAMP)),
    variable(0x6084, "Profile deceleration", u32, parameter("deceleration", RAMP)),
    variable(0x6085, "Quick stop deceleration", u32, parameter("quickDeceleration", RAMP)),
    variable(0x6087, "Torque slope", u32, {
      ...parameter("torqueSlope", { about: "In thousandths of 6076h per s. At 0 the torque steps." }),
    }),
    variable(0x6098, "Homing method", i8, {
      ...option(
        "homingMethod",
        Object.values(HomingMethod),
        "0 none, 17 the lower limit, 18 the upper, 35 and 37 the present position.",
      ),
    }),
    array(0x6099, "Homing speeds", [
      entry(1, "Speed during search for switch", u32, {
        ...parameter("homingSpeed", { about: "In increments per s." }),
      }),
      entry(2, "Speed during search for zero", u32, {
        ...parameter("homingZeroSpeed", { about: "It has no effect, as a limit stops the axis dead." }),
      }),
    ]),
    variable(0x609a, "Homing acceleration", u32, parameter("homingAcceleration", RAMP)),
    variable(0x60c0, "Interpolation sub mode select", i16, {
      access: "rw",
      default: 0,
      values: [0],
      about: "0 linear.",
    }),
    record(0x60c1, "Interpolation data record", [
      entry(1, "Position", i32, input("interpolationTarget", { about: "In increments." })),
    ]),
    record(0x60c2, "Interpolation time period", [
      entry(1, "Value", u8, {
        ...parameter("periodValue", { mappable: false, limits: [1, 250] }),
        about: "The master's cycle in modes 7 and 8 is this × 10^index s.",
      }),
      entry(2, "Index", i8, parameter("periodExponent", { mappable: false, limits: [-6, 0] })),
    ]),
    variable(0x60f4, "Following error actual value", i32, {
      ...measured(() => units.increments(servo.followingError), "6062h − 6064h."),
    }),
    variable(0x60fd, "Digital inputs", u32, {
      ...actual(
        () => LIMIT_SWITCHES[axis.atLimit ?? "neither"],
        "Bit 0: at the lower limit. Bit 1: at the upper.",
      ),
    }),
    variable(0x60ff, "Target velocity", i32, input("targetVelocity", { about: "In increments per s." })),
    variable(0x6502, "Supported drive modes", u32, { default: SUPPORTED_MODES }),
  ];
}
