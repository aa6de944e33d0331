/** The cases that rest on our reading of a manual, as an owner of the device can send them to us. */
import { hex } from "../../base/hex.js";
import { printable } from "../../base/text.js";
import type { FoundDevice } from "../../fieldbus/master/api.js";
import { failureLines, type Result } from "./results.js";

const HEADINGS = {
  failed: "The device differs",
  passed: "The device agrees",
  "not-run": "Not run",
} as const;

export interface Circumstances {
  readonly version: string;
  /** What the cases ran against, such as "the wire can0". */
  readonly place: string;
  readonly device: FoundDevice | undefined;
}

/** It is Markdown, and empty if no case has a ruling. It leaves out the serial number, and the user's paths. */
export function rulingsReport(results: readonly Result[], { version, place, device }: Circumstances): string {
  const ruled = results.filter(({ testCase }) => testCase.ruling !== undefined);
  if (ruled.length === 0) return "";
  const sections = Object.entries(HEADINGS).flatMap(([status, heading]) => {
    const own = ruled.filter(({ outcome }) => outcome.status === status);
    return own.length > 0 ? ["", `## ${heading} (${own.length})`, "", ...own.flatMap(itemOf)] : [];
  });
  const about = `vencoder ${version}, against ${place}${device ? `: ${identityOf(device)}` : ""}`;
  return ["# Rulings", "", plain(about), ...sections, ""].join("\n");
}

function itemOf({ testCase: { name, ruling = "" }, outcome }: Result): string[] {
  const head = `- ${plain(name)}: ${plain(ruling)}`;
  if (outcome.status === "passed") return [head];
  if (outcome.status === "not-run") return [`${head} (${plain(outcome.reason)})`];
  const step = { ...outcome.step, file: outcome.step.file.replace(/^.*[\\/]/, ""), within: [] };
  // The frames before the failure may hold the serial number, as each diagnosis of PROFIBUS does.
  const details = outcome.details.filter((line) => !/^(before| )/.test(line));
  // So far indented, Markdown shows a line as it is.
  return [head, "", ...failureLines({ ...outcome, step, details }).map((line) => `      ${line}`), ""];
}

function identityOf({ name, vendorId, productCode }: FoundDevice): string {
  const numbers = Object.entries({ vendor: vendorId, product: productCode }).flatMap(([label, number]) =>
    number === null ? [] : `${label} ${hex(number, 4)}h`,
  );
  return [...(name === null ? [] : [name]), ...numbers].join(", ") || "a device without an identity";
}

/** Markup in a name stays text. */
function plain(text: string): string {
  return printable(text).replace(/[<>[\]`*\\&~$]|(?<![a-z\d])_|_(?![a-z\d])|^[#+-]|(?<=^\d+)[.)]/gi, "\\$&");
}
