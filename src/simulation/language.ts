import { UsageError } from "../base/errors.js";
import { parseInteger } from "../base/parse.js";
import { Words } from "../base/words.js";
import type { Bus } from "../fieldbus/bus.js";
import { command } from "../fieldbus/command.js";
import {
  commandsOf,
  faultCommands,
  LOOKING,
  STEERING,
  TIME,
  WRITING,
  type Commands,
  type Action,
  type ParsedCommand,
} from "./commands.js";
import { faultsOf, type FaultTable } from "./faults.js";
import type { AnyNode } from "./node.js";
import { scheduleCommands } from "./schedule-commands.js";
import { helpFor, readFrom } from "./usage.js";

const LONGEST_COMMAND = 1000;

/** The command language of some buses: what is common, and what each adds. */
export class Language {
  readonly faults: FaultTable;
  readonly commands: Commands;

  constructor(buses: readonly Bus[]) {
    this.faults = faultsOf(buses);
    this.commands = {
      ...STEERING,
      ...faultCommands(this.faults),
      ...scheduleCommands((line) => this.read(line)),
      ...TIME,
      ...LOOKING,
      ...WRITING,
      ...Object.fromEntries(buses.flatMap((bus) => Object.entries(commandsOf(bus)))),
      help: command("[faults]", "list the commands, or the faults", (words) => ({
        text: helpFor(words.skip("faults") ? this.faults : this.commands),
      })),
    };
  }

  knows(word: string): boolean {
    return word === "node" || Object.hasOwn(this.commands, word);
  }

  /** Throws a `UsageError` for a line that is wrong whatever the nodes are. */
  read(line: string): ParsedCommand {
    if (line.length > LONGEST_COMMAND)
      throw new UsageError(`a command is longer than ${LONGEST_COMMAND} characters`);
    const words = new Words(line.includes("#") ? line.replace(/(^|\s)#.*/s, "") : line);
    if (words.done) return {};
    if (!words.skip("node")) return readFrom(this.commands, words);
    const nodeId = words.take("node", (word) => parseInteger(word, 1, 0xffff));
    return { nodeId, ...readFrom(this.commands, words) };
  }
}

/** The nodes of each bus on which the action concerns any. Should there be none, all: their check says why. */
export function audienceOf(action: Action, nodes: readonly AnyNode[]): readonly AnyNode[] {
  if (nodes.length === 1) return nodes;
  const concerned = nodes.filter((node) => action.concerns?.(node));
  if (concerned.length === 0) return nodes;
  const buses = new Set(concerned.map(({ wiring }) => wiring.bus));
  return action.isChoosy ? concerned : nodes.filter(({ wiring }) => buses.has(wiring.bus));
}
