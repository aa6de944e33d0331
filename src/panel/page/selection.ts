import type { CommonStatus } from "../../device/api.js";
import { byId, element, show } from "./dom.js";
import { call } from "./server.js";

/** The node that the page shows, as it was last seen. */
export const selected: { status: CommonStatus | undefined } = { status: undefined };

const RESULTS = ["master-result", "command-result"];
/** A line of `help`. */
const USAGE_AND_TEXT = /^(\S.*?) {2,}(\S.*)$/;
let choice = 0;

/** What is shown, or still on its way, was about the node before. */
export function forgetResults(): void {
  choice++;
  for (const id of RESULTS) show(byId(id), "", "");
}

/** Shows what `action` returns, or why it failed. */
export async function report(outputId: string, action: () => Promise<string>): Promise<void> {
  const askedUnder = choice;
  const [text, className] = await action().then(
    (result) => [result, ""] as const,
    (error: unknown) => [error instanceof Error ? error.message : String(error), "bad"] as const,
  );
  if (askedUnder !== choice) return;
  const output = byId(outputId);
  const rows = text.split("\n").map((line) => USAGE_AND_TEXT.exec(line));
  show(output, text, className);
  // Columns made of spaces would wrap into each other.
  if (rows.length > 1 && rows.every((row) => row !== null)) {
    const list = element("dl");
    for (const [, usage, about] of rows) list.append(element("dt", "", usage), element("dd", "", about));
    output.replaceChildren(list);
  }
}

export function steer(command: string): Promise<void> {
  return report(
    "command-result",
    async () => (await call<{ output: string }>("/command", { command, node: selected.status?.node })).output,
  );
}

let next: string | undefined;
let busy = false;

/** For a drag: the commands go one at a time, and one that is overtaken while it waits is left out. */
export async function steerLatest(command: string): Promise<void> {
  next = command;
  if (busy) return;
  busy = true;
  while (next !== undefined) {
    const sending: string = next;
    next = undefined;
    await steer(sending);
  }
  busy = false;
}

/** The step that an arrow or page key asks for, as a multiple of `coarse`, or with Shift of `fine`. */
export function stepFor(event: KeyboardEvent, coarse: number, fine: number): number | undefined {
  const steps: Record<string, number> = {
    ArrowRight: 1,
    ArrowUp: 1,
    ArrowLeft: -1,
    ArrowDown: -1,
    PageUp: 10,
    PageDown: -10,
  };
  const step = steps[event.key];
  if (step === undefined) return undefined;
  event.preventDefault();
  return step * (event.shiftKey ? fine : coarse);
}
