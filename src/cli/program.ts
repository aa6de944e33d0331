import { createRequire } from "node:module";
import { Command } from "commander";
import { parseChoice } from "../base/parse.js";
import { FAULTS } from "../buses/canopen/faults/catalogue.js";
import { MAX_NODE_ID } from "../buses/canopen/stack/protocol.js";
import { COMMANDS, helpFor } from "../simulation/commands.js";
import { START_SETTINGS } from "../simulation/settings.js";
import {
  addOptions,
  DEFAULT_PORTS,
  DEVICE_OPTIONS,
  NODE_OPTIONS,
  nodeNumber,
  port,
  PROCESS_OPTIONS,
  text,
  toggle,
  type Table,
} from "./options.js";
import { REMOTE_OPTIONS } from "./remote.js";

const { version, description } = createRequire(import.meta.url)("../../package.json") as Record<
  string,
  string
>;

const CONFIG = {
  config: text("file", "YAML or JSON with the flags as keys, and a list `nodes` for different ones"),
};
const ONE_NODE = { nodeId: nodeNumber("which node (default: 1)", MAX_NODE_ID), ...CONFIG, ...DEVICE_OPTIONS };
const TEST_OPTIONS = {
  suite: {
    argument: "part",
    help: "run the shipped suite: generic, or tr-c582, which includes it",
    parse: (value: unknown) => parseChoice(value, ["generic", "tr-c582"]),
  },
  bus: text("bus", "run against whatever is on this interface, or behind this socketcand:// or slcan:// URL"),
  log: text("file", "run against a candump recording; - is stdin"),
  channel: text("name", "which interface of the recording (default: the only one with the node's frames)"),
  junit: text("file", "also write a JUnit report"),
  allowChanges: toggle("on a bus, also run the cases that store, preset, flash or change the node-ID"),
  ...REMOTE_OPTIONS,
};
const CTL_OPTIONS = {
  node: nodeNumber("the ID that the node was started with (default: all nodes)", 0xffff),
  json: toggle("print the status as JSON"),
  ...REMOTE_OPTIONS,
  httpPort: port(`of the running simulator (default: ${DEFAULT_PORTS.http})`),
};

/** Each command's code is loaded only when it is called. */
export function createProgram(): Command {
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

  define(
    "run",
    "start encoders on a bus; this is the default command",
    { Options: { ...CONFIG, ...PROCESS_OPTIONS }, Nodes: NODE_OPTIONS },
    true,
  ).action(async (flags: object) => (await import("./commands/run.js")).run(flags));
  define("eds", "print the EDS of an encoder", { Options: ONE_NODE }).action(async (flags: object) =>
    (await import("./commands/eds.js")).eds(flags),
  );
  define("ctl <command...>", "steer a running simulator; - reads commands from stdin", {
    Options: CTL_OPTIONS,
  })
    .addHelpText("after", `\nCommands:\n${helpFor(COMMANDS)}\n\nFaults:\n${helpFor(FAULTS)}`)
    .action(async (words: string[], flags: object) => (await import("./commands/ctl.js")).ctl(words, flags));
  define("test [script...]", "run *.cantest scripts, or folders of them", {
    Options: TEST_OPTIONS,
    "The node": { ...ONE_NODE, ...START_SETTINGS },
  }).action(async (paths: string[], flags: object) => {
    process.exitCode = (await (await import("./commands/test.js")).test(paths, flags)) ? 0 : 1;
  });
  define("decode [file]", "turn candump's output into lines that a person can read", {
    Options: {
      json: toggle("print JSON lines"),
      config: text("file", "the configuration of `run`, which tells each node's model and settings"),
    },
    "The device that the nodes are taken to be": DEVICE_OPTIONS,
  }).action(async (path: string | undefined, flags: object) =>
    (await import("./commands/decode.js")).decode(path ?? "-", flags),
  );
  return program;
}
