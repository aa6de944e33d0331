import { UsageError } from "../base/errors.js";
import { expected, parseNumber } from "../base/parse.js";
import { LEAST_MAGNET_DISTANCE, MOST_MAGNETS, type Geometry } from "../sensor/sensor.js";
import type { CommonNameplate } from "./api.js";
import { setting, toggle, variant, whole, type Setting, type TableOf } from "../base/setting.js";

export const HIGHEST_NODE_ID = 127;
/** The length is in millimetres. A model may have narrower limits. */
export const LARGEST = { resolution: 2 ** 24, revolutions: 2 ** 24, length: 20_000 };
/** An EnDat encoder has at most this many steps in a revolution. */
export const FINEST_ELEMENT = 2 ** 31;
/** A node's own number is added, so that a serial number does not depend on what else is on the bus. */
export const FIRST_SERIAL = 1_000_000;

const u32 = (help: string): Setting<number> => whole(help, 0, 2 ** 32 - 1);
const label = (help: string): Setting<string> =>
  setting("text", help, (value) => {
    if (typeof value === "string" && /^[!-~]([ -~]{0,238}[!-~])?$/.test(value)) return value;
    throw expected("1 to 240 printable ASCII characters, with no space at either end", value);
  });

export const NAMEPLATE: TableOf<CommonNameplate> = {
  vendorId: u32("the maker's number; on CANopen 1018h:1"),
  productCode: u32("the device ID or ident number; on CANopen 1018h:2"),
  revision: u32("on CANopen 1018h:3"),
  serial: {
    ...u32("the nodes of a range count up from it (default: 1000000 + the node-ID)"),
    inRange: (serial, index) => (serial + index) >>> 0,
  },
  deviceName: label("on CANopen 1008h"),
  hardwareVersion: label("on CANopen 1009h"),
  softwareVersion: label("on CANopen 100Ah"),
  resolution: variant(
    whole(
      "physical steps in a revolution (default: 8192, and 4096 on a drive); on a linear scale, nm in a step",
      1,
      FINEST_ELEMENT,
    ),
  ),
  singleTurn: variant(toggle("a single-turn encoder")),
  revolutions: variant(whole("physical revolutions (default: 4096)", 1, LARGEST.revolutions)),
  length: variant(
    setting("mm", "of a rod (default: 1000)", (value) => parseNumber(value, 1, LARGEST.length)),
  ),
  magnets: variant(whole("on a rod (default: 1)", 1, MOST_MAGNETS)),
};

export function rodOf({ magnets = 1, length = 1000 }: CommonNameplate): Geometry & { kind: "linear" } {
  const shortest = (magnets - 1) * LEAST_MAGNET_DISTANCE;
  if (length < shortest) {
    throw new UsageError(
      `${magnets} magnets, ${LEAST_MAGNET_DISTANCE} mm apart, need a length of at least ${shortest} mm, and the rod has ${length}`,
    );
  }
  return { kind: "linear", length, magnets };
}
