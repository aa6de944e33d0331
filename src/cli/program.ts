import { Command, Option } from "commander";
import { createRequire } from "node:module";
import { at } from "../base/errors.js";
import { parseDuration } from "../base/parse.js";
import { alternatives, kebabCase } from "../base/text.js";
import { canopen } from "../buses/canopen/kind.js";
import { CATALOGUE } from "../buses/index.js";
import { nodeSettingsOf, wireSettingsOf, type BusKind } from "../fieldbus/kind.js";
import { CONNECT_SETTINGS, MASTER_SETTINGS } from "../fieldbus/master/settings.js";
import { HIGHEST_NODE_ID } from "../device/nameplate.js";
import { choice, pairs, pick, port, setting, text, toggle, whole, type Table } from "../base/setting.js";
import {
  API_OPTIONS,
  asOptions,
  DEFAULT_HTTP_PORT,
  DRIVE_OPTIONS,
  HOST_OPTIONS,
  parseNodeEds,
  WIRE_OPTIONS,
  WIRES,
} from "../app/options.js";
import { DELAY_SETTINGS, DEVICE_SETTINGS, MOTION_SETTINGS, NODE_ID } from "../simulation/settings.js";

const { version, description } = createRequire(import.meta.url)("../../package.json") as Record<
  string,
  string
>;

/** Commander has checked them against the tables below. */
type Flags = Record<string, never>;

const CONFIG = {
  config: text("file", "YAML or JSON with the flags as keys, and a list `nodes` for different ones"),
};
const ONE_NODE = { nodeId: whole("which node (default: 1)", 1, HIGHEST_NODE_ID), ...CONFIG };
const CANOPEN_DEVICE = asOptions({
  ...DEVICE_SETTINGS,
  model: {
    ...DEVICE_SETTINGS.model,
    help: `${alternatives(canopen.models)} (default: ${canopen.models[0]})`,
  },
  ...canopen.nameplate,
});
const TEST_OPTIONS = {
  Options: {
    suite: choice(
      "name",
      "run a shipped suite: that of a model, generic for any CiA 406 encoder, or controller",
      ["generic", "controller", ...CATALOGUE.flatMap(({ models }) => models)],
    ),
    case: { ...text("text", "run only the cases with that in their name; can be repeated"), addsUp: true },
    junit: text("file", "also write a JUnit report"),
    html: text("file", "also write the report as one page, with a plot for each case of a controller"),
    seed: HOST_OPTIONS.seed,
    rulings: text("file", "write what the device says to our rulings there, and not to the terminal"),
  },
  "To judge a controller": {
    controller: text(
      "command",
      "start it for each case, beside a fresh machine; --bus and the ports are then the machine's",
    ),
    outsideController: toggle("it runs elsewhere, as a PLC does; each case waits for it"),
    alarm: text("text", "what the command prints when it finds fault with its encoder"),
    busHost: HOST_OPTIONS.busHost,
    ioPort: HOST_OPTIONS.ioPort,
    capture: HOST_OPTIONS.capture,
  },
  "On a wire, or in a recording": {
    bus: text("wire", `run against whatever is on it, such as ${WIRES}`),
    log: text("file", "run against a recording, in any format that decode reads; - is stdin"),
    node: text(
      "address",
      "a node-ID, a station name or MAC, a DP address, or a place in the ring (default: 1 on CAN, else the only device)",
    ),
    channel: text("name", "which interface of the recording (default: the only one with the node's frames)"),
    allowChanges: toggle("on a wire, also run the cases that store, preset, flash or change an address"),
    force: MASTER_SETTINGS.force,
    bitRate: { ...WIRE_OPTIONS.bitRate, help: "that of a serial device or an SLCAN adapter" },
    ...API_OPTIONS,
  },
  "The node": { ...ONE_NODE, ...asOptions(DEVICE_SETTINGS), ...DELAY_SETTINGS, ...MOTION_SETTINGS },
  ...byBus((kind) => ({ ...nodeSettingsOf(kind), ...kind.master, ...wireSettingsOf(kind) })),
};
const CTL_OPTIONS = {
  node: whole("the ID that the node was started with (default: all nodes)", 1, 0xffff),
  json: toggle("print the status as JSON"),
  wait: setting(
    "time",
    "first wait for the simulator to be ready, at most so long, such as 30s",
    parseDuration,
  ),
  ...API_OPTIONS,
  httpPort: port(`of the running simulator (default: ${DEFAULT_HTTP_PORT})`),
};

const RUN_OPTIONS = {
  Options: { ...CONFIG, ...WIRE_OPTIONS, ...HOST_OPTIONS },
  Nodes: asOptions({
    nodeId: NODE_ID,
    ...DEVICE_SETTINGS,
    ...DELAY_SETTINGS,
    ...MOTION_SETTINGS,
    ...DRIVE_OPTIONS,
  }),
  ...byBus((kind) => ({ ...nodeSettingsOf(kind), ...wireSettingsOf(kind) })),
};
const DESCRIBE_OPTIONS = {
  Options: asOptions({
    nodeId: { ...NODE_ID, help: "as for run; beside --config, which of its nodes" },
    ...CONFIG,
    out: text("folder", "write it there, under the name that those tools demand"),
    ...DEVICE_SETTINGS,
  }),
  ...byBus(({ nameplate }) => nameplate),
};
const MASTER_OPTIONS = {
  Options: {
    bus: text("wire", `such as ${WIRES}; the kind of bus follows from it`),
    node: text(
      "address",
      "a node-ID, a station name or MAC, a DP address, or a place in the ring (default: the only device)",
    ),
    json: toggle("print JSON"),
    count: whole("end a watch after so many cycles", 1, Number.MAX_SAFE_INTEGER),
    out: text("folder", "for clone: where encoder.yaml and its files go"),
    config: text("file", "for compare: a configuration of run"),
    ...CONNECT_SETTINGS,
    ...MASTER_SETTINGS,
    bitRate: { ...WIRE_OPTIONS.bitRate, help: "that of a serial device or an SLCAN adapter" },
  },
  "The device, where its identity does not tell": asOptions({
    ...DEVICE_SETTINGS,
    model: { ...DEVICE_SETTINGS.model, help: "as for run (default: by the device's identity)" },
    serial: { ...DEVICE_SETTINGS.serial, help: "for assign: the device with that serial number" },
  }),
  ...byBus(({ master, connection, nameplate }) => ({ ...master, ...connection, ...nameplate })),
};
/** `describe` takes them too, so that one command line serves both. */
const ONLY_FOR_RUN: Table = Object.fromEntries(
  Object.values<Table>(RUN_OPTIONS)
    .flatMap((table) => Object.entries(table))
    .filter(([key]) => !Object.values<Table>(DESCRIBE_OPTIONS).some((table) => key in table)),
);

/** Flags without a group are left out of the help. */
function addOptions(command: Command, table: Table, group?: string): Command {
  for (const [key, { argument, help, parse, addsUp }] of Object.entries(table)) {
    const flag = `--${kebabCase(key)}`;
    // Several buses may have one setting, which the first then lists.
    if (command.options.some(({ long }) => long === flag)) continue;
    const option = new Option(argument ? `${flag} <${argument}>` : flag, help);
    if (group === undefined) option.hideHelp();
    else option.helpGroup(`${group}:`);
    if (argument) {
      option.argParser((word, earlier: unknown) => {
        const value = at(flag, () => parse(word));
        return addsUp ? [earlier ?? [], value].flat() : value;
      });
    }
    command.addOption(option);
  }
  return command;
}

/** A group of flags for each bus. */
function byBus(tableOf: (kind: BusKind) => Table): Record<string, Table> {
  return Object.fromEntries(
    CATALOGUE.map((kind) => [`${kind.title} (${kind.models.join(", ")})`, asOptions(tableOf(kind))]),
  );
}

/** Each command's code is loaded only when it is called. */
export async function createProgram(args: readonly string[]): Promise<Command> {
  const wantsHelp = args.some((arg) => ["help", "--help", "-h"].includes(arg));
  const help = wantsHelp ? await import("./help.js") : undefined;
  const program = new Command("vencoder")
    .description(description ?? "")
    .version(version ?? "")
    .exitOverride()
    .configureOutput({ outputError: () => {} });
  const define = (usage: string, about: string, groups: Record<string, Table>, isDefault = false): Command =>
    Object.entries(groups).reduce(
      (command, [group, table]) => addOptions(command, table, group),
      program.command(usage, { isDefault }).description(about),
    );

  define("run", "start encoders on a bus; this is the default command", RUN_OPTIONS, true).action(
    async (flags: Flags) => (await import("./commands/run.js")).run(flags),
  );
  addOptions(
    define("describe", "print the file that describes an encoder to its bus's tools", DESCRIBE_OPTIONS),
    ONLY_FOR_RUN,
  )
    .addHelpText("after", "\nThe other flags of run are taken too, and have no effect on the file.")
    .action(async (flags: Flags) =>
      (await import("./commands/describe.js")).describe(flags, Object.keys(pick(flags, ONLY_FOR_RUN))),
    );
  define("eds", "print the EDS of a CANopen encoder", { Options: { ...ONE_NODE, ...CANOPEN_DEVICE } }).action(
    async (flags: Flags) => (await import("./commands/eds.js")).eds(flags),
  );
  define("ctl <command...>", "steer a running simulator; - reads commands from stdin", {
    Options: CTL_OPTIONS,
  })
    .addHelpText("after", help?.STEERING_HELP ?? "")
    .action(async (words: string[], flags: Flags) => (await import("./commands/ctl.js")).ctl(words, flags));
  define("master <action...>", "be the master of a real or a simulated encoder, on any bus", MASTER_OPTIONS)
    .addHelpText("after", help?.MASTER_HELP ?? "")
    .action(async (words: string[], flags: Flags) =>
      (await import("./commands/master.js")).master(words, flags),
    );
  define("test [script...]", "run *.cantest scripts, or folders of them", TEST_OPTIONS).action(
    async (paths: string[], flags: Flags) => {
      process.exitCode = (await (await import("./commands/test.js")).test(paths, flags, version ?? ""))
        ? 0
        : 1;
    },
  );
  define(
    "decode [file]",
    "tell a trace in words: pcap of any bus; for CAN also candump, .trc, .asc, .blf, .mf4, CSV",
    {
      Options: {
        json: toggle("print JSON lines"),
        all: toggle("print the cyclic frames that say nothing new too"),
        summary: toggle("print only what is on the bus, and what went wrong"),
        bitRate: choice("kbit/s", "the CAN bus's, for the summary's load", canopen.bitRates),
        nodeEds: pairs("n=file", "that node's EDS or DCF, of any profile", parseNodeEds),
        config: text("file", "the configuration of `run`, which tells each node's model and settings"),
      },
      "The device that encoders on its bus are taken to be": asOptions(DEVICE_SETTINGS),
      ...byBus(({ nameplate }) => nameplate),
    },
  ).action(async (path: string | undefined, flags: Flags) =>
    (await import("./commands/decode.js")).decode(path ?? "-", flags),
  );
  return program;
}
