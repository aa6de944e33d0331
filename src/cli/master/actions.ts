/** What `vencoder master` can do. */
import type { PlannedNode } from "../../app/plan.js";
import { UsageError } from "../../base/errors.js";
import { parseInteger, parseText } from "../../base/parse.js";
import { Words } from "../../base/words.js";
import type { Bus } from "../../fieldbus/bus.js";
import { command, type Command } from "../../fieldbus/command.js";
import type { Encoder } from "../../fieldbus/master/api.js";
import { onlyDevice, type Passive } from "../../fieldbus/master/master.js";
import { readFrom } from "../../simulation/usage.js";
import type { Task } from "../../time/task.js";
import type { Bench, Job, MasterFlags } from "./job.js";
import type { Output } from "./output.js";

interface Action {
  /** Only one that connects to a device needs its model. */
  readonly connects?: boolean;
  readonly isEndless?: boolean;
  /** How to see whether the device has taken the change, for a user who has interrupted it. */
  readonly checkedBy?: string;
  /** The flag that it needs, and that no other action takes. */
  readonly needs?: "out" | "config";
  /** It comes before the wire is opened. `planned` is the device that the flags describe. */
  prepare(bus: Bus, flags: MasterFlags, planned?: PlannedNode): Promise<Job>;
}

function onWire(run: (bench: Bench, flags: MasterFlags) => Task): Action {
  return { prepare: (_bus, flags) => Promise.resolve((bench) => run(bench, flags)) };
}

function onEncoder(use: (encoder: Passive<Encoder>, output: Output, flags: MasterFlags) => Task): Action {
  return {
    connects: true,
    ...onWire(function* ({ master, options, description, output }, flags) {
      const address = flags.node ?? (yield* onlyDevice(master));
      yield* use(yield* master.connect(address, options, description), output, flags);
    }),
  };
}

export const ACTIONS: Readonly<Record<string, Command<Action>>> = {
  scan: command("", "list the devices that answer; it only reads", () =>
    onWire(function* ({ master, output }, { node }) {
      if (node !== undefined) throw new UsageError("scan asks every address; leave out --node");
      output.devices(yield* master.scan());
    }),
  ),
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
      ...onWire(function* ({ master, title, output }, { node, serial, ip }) {
        if (!master.assign) throw new UsageError(`on ${title} no master can give an encoder its address`);
        output.device(yield* master.assign(address, { node, serial, ip }));
      }),
    };
  }),
  clone: command(
    "",
    "write the configuration of its twin into the folder --out; it changes no parameter",
    () => ({
      connects: true,
      needs: "out",
      prepare: async (bus, flags, planned) =>
        (await import("./twins.js")).cloning(bus, flags.out ?? "", flags, planned),
    }),
  ),
  compare: command("", "list where it differs from the node of --config; it changes no parameter", () => ({
    needs: "config",
    prepare: async (bus, flags) => (await import("./twins.js")).comparing(bus, flags.config ?? "", flags),
  })),
};

/** A slip is named before the wire is opened. */
export function readAction(words: readonly string[], flags: MasterFlags): Action {
  const action = readFrom(ACTIONS, new Words(words), "master ");
  if (flags.count !== undefined && !action.isEndless) throw new UsageError("--count goes only with watch");
  for (const [flag, owner] of [
    ["out", "clone"],
    ["config", "compare"],
  ] as const) {
    if (action.needs === flag && flags[flag] === undefined) throw new UsageError(`${owner} needs --${flag}`);
    if (action.needs !== flag && flags[flag] !== undefined)
      throw new UsageError(`--${flag} goes only with ${owner}`);
  }
  return action;
}
