/** What `vencoder master` can do. */
import { UsageError } from "../../base/errors.js";
import { parseInteger, parseText } from "../../base/parse.js";
import { Words } from "../../base/words.js";
import { command, type Command } from "../../fieldbus/command.js";
import type { ConnectOptions, Encoder, MasterOptions } from "../../fieldbus/master/api.js";
import { onlyDevice, type Master, type Passive } from "../../fieldbus/master/master.js";
import { readFrom } from "../../simulation/usage.js";
import type { Task } from "../../time/task.js";
import type { Output } from "./output.js";

export interface MasterFlags extends MasterOptions {
  readonly bus?: string;
  readonly bitRate?: number;
  readonly node?: string;
  readonly json?: boolean;
  readonly count?: number;
  readonly serial?: number;
  readonly ip?: string;
}

interface Bench {
  readonly master: Master;
  /** Messages name the bus by this title. */
  readonly title: string;
  readonly options: ConnectOptions;
  readonly description: unknown;
  readonly output: Output;
}

interface Action {
  /** Only one that connects to a device needs its model. */
  readonly connects?: boolean;
  readonly isEndless?: boolean;
  /** How to see whether the device has taken the change, for a user who has interrupted it. */
  readonly checkedBy?: string;
  run(bench: Bench, flags: MasterFlags): Task;
}

function onEncoder(use: (encoder: Passive<Encoder>, output: Output, flags: MasterFlags) => Task): Action {
  return {
    connects: true,
    *run({ master, options, description, output }, flags) {
      const address = flags.node ?? (yield* onlyDevice(master));
      yield* use(yield* master.connect(address, options, description), output, flags);
    },
  };
}

export const ACTIONS: Readonly<Record<string, Command<Action>>> = {
  scan: command("", "list the devices that answer; it only reads", () => ({
    *run({ master, output }, { node }) {
      if (node !== undefined) throw new UsageError("scan asks every address; leave out --node");
      output.devices(yield* master.scan());
    },
  })),
  watch: command("", "print position, speed and errors in each cycle, until Ctrl-C or --count", () => ({
    ...onEncoder(function* (encoder, output, { count = Infinity }) {
      for (let left = count; left > 0; left--) output.sample(yield* encoder.sample());
    }),
    isEndless: true,
  })),
  read: command("NAME", "print an object, a PNU or a parameter", (words) => {
    const name = words.take("NAME", parseText);
    return onEncoder(function* (encoder, output) {
      output.value(yield* encoder.read(name));
    });
  }),
  write: command("NAME VALUE", "write one, and print what the device has taken", (words) => {
    const [name, value] = [words.take("NAME", parseText), words.take("VALUE", parseText)];
    const action = onEncoder(function* (encoder, output) {
      output.value(yield* encoder.write(name, value));
    });
    return { ...action, checkedBy: "read" };
  }),
  preset: command("VALUE", "make the present position that value; the device stores this", (words) => {
    const { MAX_SAFE_INTEGER: most } = Number;
    const value = words.take("VALUE", (word) => parseInteger(word, -most, most));
    const action = onEncoder(function* (encoder, output) {
      output.position(yield* encoder.preset(value));
    });
    return { ...action, checkedBy: "watch" };
  }),
  acknowledge: command("", "end the errors whose cause is gone", () =>
    onEncoder(function* (encoder, output) {
      output.position(yield* encoder.acknowledge());
    }),
  ),
  assign: command("NEW", "store a node-ID by LSS, or a station name; see --serial and --ip", (words) => {
    const address = words.take("NEW", parseText);
    return {
      checkedBy: "scan",
      *run({ master, title, output }, { node, serial, ip }) {
        if (!master.assign) throw new UsageError(`on ${title} no master can give an encoder its address`);
        output.device(yield* master.assign(address, { node, serial, ip }));
      },
    };
  }),
};

/** A slip is named before the wire is opened. */
export function readAction(
  words: readonly string[],
  flags: MasterFlags,
): Omit<Action, "run"> & { run(bench: Bench): Task } {
  const action = readFrom(ACTIONS, new Words(words), "master ");
  if (flags.count !== undefined && !action.isEndless) throw new UsageError("--count goes only with watch");
  return { ...action, run: (bench) => action.run(bench, flags) };
}
