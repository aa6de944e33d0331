import { sequence } from "../base/math.js";
import type { CommonStatus } from "../device/api.js";
import { listFact, type Fact } from "../device/view.js";
import type { AnyNode } from "../simulation/node.js";
import { describeActuator } from "../simulation/status.js";

/** The node that a page shows. */
export interface NodeDetail extends CommonStatus {
  readonly timeMs: number;
  readonly facts: readonly Fact[];
}

export function nodeDetailOf(node: AnyNode, timeMs: number): NodeDetail {
  const status = node.status();
  return { timeMs, ...status, facts: [...node.device.facts(), ...commonFacts(status)] };
}

function commonFacts(status: CommonStatus): Fact[] {
  const { channels, workArea, cams, ssi, incremental: tracks, display } = status;
  const magnets = channels.map(({ position, present }) => (present ? position : "missing"));
  const facts: (Fact | false | undefined)[] = [
    listFact("Alarms", status.alarms, "bad"),
    listFact("Warnings", status.warnings, "warn"),
    listFact("Faults", status.faults, "bad"),
    { name: "Temperature", text: `${status.temperature} °C` },
    status.follows !== undefined && { name: "Follows", text: `node ${status.follows}` },
    status.actuator && {
      name: "Actuator",
      text: describeActuator(status.actuator),
      tone: status.actuator.timedOut ? "warn" : undefined,
    },
    status.atLimit && { name: "Limit", text: `at the ${status.atLimit} one`, tone: "warn" },
    magnets.length > 1 && { name: "Magnets", text: magnets.join(", "), tone: "bits" },
    workArea && { name: "Work area", text: workArea, tone: workArea === "inside" ? undefined : "warn" },
    cams !== undefined && {
      name: "Cams",
      lamps: sequence(0, 7).map((bit) => [`${bit + 1}`, (cams & (1 << bit)) !== 0]),
    },
    ssi && { name: "SSI", text: `${ssi.word.replace(/\B(?=(.{4})+$)/g, " ")} (${ssi.code})`, tone: "bits" },
    tracks && {
      name: "Incremental",
      lamps: (["k1", "k2", "k0"] as const).map((track) => [track.toUpperCase(), tracks[track]]),
    },
    display && { name: "Display", text: display.text, tone: "bits" },
  ];
  return facts.filter((fact) => !!fact);
}
