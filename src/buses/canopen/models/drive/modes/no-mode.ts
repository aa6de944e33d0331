import type { Motor } from "../motor.js";
import { Status } from "../words.js";
import type { Mode } from "./mode.js";

/** An enabled drive without a mode stops, and holds its position. */
export function noMode(motor: Motor): Mode {
  motor.stop("position");
  return { update() {}, status: () => (motor.servo.stands ? Status.targetReached : 0) };
}
