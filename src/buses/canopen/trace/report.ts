/** A summary as plain data, and in words that fit one screen. */
import { plural, printable, quote } from "../../../base/text.js";
import {
  describePeriod,
  listOf,
  MOST_SHOWN,
  rounded,
  row,
  type Counted,
  type Period,
} from "../../../fieldbus/tracing/tallies.js";
import { code } from "./vocabulary.js";

export interface NodeReport {
  readonly node: number;
  readonly hasSpoken: boolean;
  readonly deviceType: number | undefined;
  /** Where 1000h does not say: an encoder by its frames, or what the user described. */
  readonly takenFor: "encoder" | "described" | undefined;
  readonly nameplate: Readonly<Record<string, number | string>>;
  readonly states: readonly string[];
  readonly bootUps: number;
  readonly periods: Readonly<Record<string, Period>>;
  readonly missedHeartbeats: number;
  readonly aborts: readonly Counted[];
  readonly emergencies: readonly Counted[];
  readonly problems: readonly Counted[];
}

export interface BusReport {
  readonly frames: number;
  readonly seconds: number | undefined;
  /** In kbit/s: over all, and in the busiest second. */
  readonly load: { readonly meanKbit: number; readonly peakKbit: number } | undefined;
  readonly sync: Period;
  readonly others: readonly Counted[];
  readonly problems: readonly Counted[];
  readonly nodes: readonly NodeReport[];
}

const PROFILES = new Map([
  [401, "I/O module"],
  [402, "drive"],
  [404, "measuring device"],
  [406, "encoder"],
  [408, "hydraulic valve"],
  [410, "inclinometer"],
]);
const USUAL_BIT_RATES = [125, 250, 500, 1000];

/** `bitRate` is in kbit/s. Without it the load is given for the usual ones. */
export function describeReport(channel: string, report: BusReport, bitRate: number | undefined): string {
  const { frames, seconds, load, sync, nodes } = report;
  const silent = nodes.filter(({ hasSpoken }) => !hasSpoken).map(({ node }) => node);
  const lines = [
    `${printable(channel) || "the bus"}: ${plural(frames, "frame")}${seconds === undefined ? "" : ` in ${rounded(seconds)} s`}`,
    ...(load ? [row("load", describeLoad(load, bitRate))] : []),
    ...(sync.count > 0 ? [row("SYNC", describePeriod(sync))] : []),
    ...listOf("other", report.others),
    ...listOf("problem", report.problems),
    // A master's scan asks for every ID that there is.
    ...(silent.length > MOST_SHOWN
      ? [row("silent", `${plural(silent.length, "node")} that were only spoken to: ${spansOf(silent)}`)]
      : []),
    ...nodes.filter(({ hasSpoken }) => hasSpoken || silent.length <= MOST_SHOWN).flatMap(describeNode),
  ];
  return `${lines.join("\n")}\n`;
}

function describeNode(node: NodeReport): string[] {
  const { states, bootUps, missedHeartbeats } = node;
  const facts = Object.entries(node.nameplate).map(([key, value]) =>
    typeof value === "string" ? quote(value) : `${key} ${code(value, 8)}`,
  );
  return [
    `node ${node.node}: ${[kindOf(node), ...facts].join(", ")}`,
    ...(states.length > 0
      ? [row("states", states.join(" > ") + (bootUps > 1 ? `; ${bootUps} boot-ups` : ""))]
      : []),
    ...Object.entries(node.periods).map(([name, period]) => row(name, describePeriod(period))),
    ...(missedHeartbeats > 0 ? [row("problem", `${missedHeartbeats} x missed heartbeat`)] : []),
    ...listOf("abort", node.aborts),
    ...listOf("EMCY", node.emergencies),
    ...listOf("problem", node.problems),
  ];
}

function kindOf({ deviceType = 0, takenFor, hasSpoken }: NodeReport): string {
  const profile = deviceType & 0xffff;
  if (profile !== 0) return `${PROFILES.get(profile) ?? "device"} of CiA ${profile}`;
  if (!hasSpoken) return "never heard";
  return takenFor === "encoder"
    ? "an encoder, by its frames"
    : takenFor
      ? "as described"
      : "of an unknown kind";
}

function describeLoad(
  { meanKbit, peakKbit }: NonNullable<BusReport["load"]>,
  bitRate: number | undefined,
): string {
  const share = (kbit: number, rate: number): string => `${rounded((100 * kbit) / rate)} %`;
  if (bitRate)
    return `${share(meanKbit, bitRate)} of ${bitRate} kbit/s; ${share(peakKbit, bitRate)} in the busiest second`;
  const shares = USUAL_BIT_RATES.filter((rate) => rate >= peakKbit).map(
    (rate) => `${share(meanKbit, rate)} of ${rate}`,
  );
  return `${rounded(meanKbit)} kbit/s, ${rounded(peakKbit)} in the busiest second${shares.length > 0 ? `: ${shares.join(", ")}` : ""}`;
}

/** Gives a text such as `1-4, 9`. */
function spansOf(numbers: readonly number[]): string {
  const firsts = numbers.filter((number) => !numbers.includes(number - 1));
  const lasts = numbers.filter((number) => !numbers.includes(number + 1));
  return firsts.map((first, i) => (first === lasts[i] ? first : `${first}-${lasts[i]}`)).join(", ");
}
