/** The drive's state for the status line and the panel. */
import { hex } from "../../../../base/hex.js";
import type { Fact } from "../../../../device/view.js";
import type { DriveStatus } from "./api.js";

export function driveSummary(drive: DriveStatus): string[] {
  const { mode, homed, targetReached, followingError } = drive;
  return [
    stateOf(drive),
    mode,
    ...(homed ? ["homed"] : []),
    ...(targetReached ? ["target reached"] : []),
    ...(followingError === 0 ? [] : [`following error ${followingError}`]),
  ];
}

export function driveFacts(drive: DriveStatus): Fact[] {
  const { state, errors, controlWord, statusWord, torque } = drive;
  const tone = errors.length > 0 ? "bad" : state === "operation enabled" ? "good" : undefined;
  return [
    { name: "Drive", text: stateOf(drive), tone },
    { name: "Mode", text: driveSummary(drive).slice(1).join(", ") },
    { name: "Words", text: `control ${hex(controlWord, 4)}h, status ${hex(statusWord, 4)}h`, tone: "bits" },
    { name: "Torque", text: `${Number(torque.toFixed(4))} N·m` },
  ];
}

function stateOf({ state, errors }: DriveStatus): string {
  return errors.length > 0 ? `${state} (${errors.join(", ")})` : state;
}
