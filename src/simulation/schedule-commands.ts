/** The commands that put off, repeat, list and cancel other commands. */
import { UsageError } from "../base/errors.js";
import { expected, parseDuration, parseInteger } from "../base/parse.js";
import { printable } from "../base/text.js";
import type { Words } from "../base/words.js";
import { command } from "../fieldbus/command.js";
import type { ScheduledCommand } from "./api.js";
import type { Action, Commands, ParsedCommand } from "./commands.js";

const SHORTEST_PERIOD_MS = 1;
const NAME = /^[a-z][\w-]{0,39}$/i;

/** `read` reads the command inside. */
export function scheduleCommands(read: (line: string) => ParsedCommand): Commands {
  const readJob = (words: Words, delayMs: number, repeats: boolean): Action => {
    const name = words.skip("as") ? words.take("NAME", parseName) : undefined;
    if (words.done) throw new UsageError("expected a command after the time");
    const line = words.rest().join(" ");
    const inner = read(line);
    if (inner.advanceMs !== undefined)
      throw new UsageError("advance cannot be scheduled, because time is passing when it is due");
    if (repeats && inner.repeats)
      throw new UsageError("every cannot be inside every, because each round would add another");
    return {
      repeats: repeats || inner.repeats,
      checkOnce(scope) {
        scope.schedule.checkRoom();
        scope.checkAhead(inner);
      },
      once({ schedule, nodeId, jobName }) {
        const command = inner.nodeId === undefined ? line : line.replace(/^\S+ \S+ /, "");
        schedule.add({ command, delayMs, repeats, node: inner.nodeId ?? nodeId, name: name ?? jobName });
      },
    };
  };
  return {
    after: command("TIME [as NAME] COMMAND", "run a command once, after that time", (words) =>
      readJob(words, words.take("TIME", parseDuration), false),
    ),
    every: command("TIME [as NAME] COMMAND", "run a command each time that much time has passed", (words) =>
      readJob(words, words.take("TIME", parsePeriod), true),
    ),
    scheduled: command("", "list the commands that wait for their time", () => ({
      once: ({ schedule, nodeId }) => schedule.list(nodeId).map(describe).join("\n"),
    })),
    cancel: command("N|NAME|all", "take back scheduled commands", (words) => {
      const which = parseSelection(words.next());
      return { once: ({ schedule, nodeId }) => schedule.cancel(which, nodeId) };
    }),
  };
}

/** Reads what is to be cancelled: a number, a name or "all". */
export function parseSelection(value: unknown): number | string {
  if (typeof value === "string" && NAME.test(value)) return value.toLowerCase();
  if (!/^\d+$/.test(String(value)))
    throw expected("the number or name of a scheduled command, or all", value);
  return parseInteger(value, 1, Number.MAX_SAFE_INTEGER);
}

function parseName(word: string | undefined): string {
  const name = word?.toLowerCase() ?? "";
  if (NAME.test(name) && name !== "all") return name;
  throw expected('a word of up to 40 characters that begins with a letter and is not "all"', word);
}

function parsePeriod(word: string | undefined): number {
  const periodMs = parseDuration(word);
  if (periodMs < SHORTEST_PERIOD_MS) throw expected(`a time of at least ${SHORTEST_PERIOD_MS}ms`, word);
  return periodMs;
}

function describe({ id, dueInMs, everyMs, name, node, command }: ScheduledCommand): string {
  const when = [`in ${formatTime(dueInMs)}`, everyMs && `every ${formatTime(everyMs)}`, name && `as ${name}`];
  const words = (node === undefined ? "" : `node ${node} `) + printable(command);
  return `${id}  ${when.filter(Boolean).join(", ")}  ${words}`;
}

function formatTime(milliseconds: number): string {
  return milliseconds < 1000 ? `${Number(milliseconds.toFixed(3))}ms` : `${Math.round(milliseconds) / 1000}s`;
}
