/** The command language: a thin layer of words on the typed API. */
import { bareMessage, UsageError } from "../base/errors.js";
import { parseChoice, parseDuration, parseInteger, parseText } from "../base/parse.js";
import { alternatives, quote } from "../base/text.js";
import { Words } from "../base/words.js";
import { parseAssignment } from "../buses/canopen/assignment.js";
import { checkFault, FAULTS, parseFaultName } from "../buses/canopen/faults/catalogue.js";
import { parseAddress } from "../buses/canopen/stack/dictionary/address.js";
import { formatValue } from "../buses/canopen/stack/dictionary/value-text.js";
import { describeStatus } from "../buses/canopen/status.js";
import { MOST_MAGNETS } from "../sensor/sensor.js";
import { Quantity, type AxisControl } from "./axis-control.js";
import { POWER_ACTIONS, Terminal, type SimulatedNode } from "./node.js";
import { parseBitRate } from "./settings.js";
import type { Simulation } from "./simulation.js";

const LONGEST_COMMAND = 1000;

/** What a command does, once its words are read. `check` throws for a node that it does not suit. */
interface Order {
  check?(node: SimulatedNode): void;
  /** `among` is the number of nodes that the command is for. */
  onNode?(node: SimulatedNode, among: number): string | void;
  onSimulation?(simulation: Simulation): string | void;
}

interface Command<Result> {
  readonly usage: string;
  readonly about: string;
  readonly read: (words: Words) => Result;
}

function command<Result>(usage: string, about: string, read: (words: Words) => Result): Command<Result> {
  return { usage, about, read };
}

const MOTIONS: Readonly<Record<string, Command<(axis: AxisControl) => void>>> = {
  set: command("POSITION", "put the shaft there, at rest", (words) => {
    const position = words.take("POSITION", Quantity.position);
    return (axis) => axis.set(position);
  }),
  spin: command("RPM", "turn at that speed", (words) => {
    const speed = words.take("RPM", Quantity.speed);
    return (axis) => axis.spin(speed);
  }),
  stop: command("", "stand still at once", () => (axis) => axis.spin(0)),
  ramp: command("RPM TIME", "reach that speed in that time", (words) => {
    const [speed, time] = [words.take("RPM", Quantity.speed), words.take("TIME", parseDuration)];
    return (axis) => axis.ramp(speed, time);
  }),
  move: command("TARGET [RPM [RPM/S]]", "go there within a speed and an acceleration limit", (words) => {
    const target = words.take("TARGET", Quantity.position);
    const limits = {
      speed: words.optional("RPM", Quantity.speedLimit),
      acceleration: words.optional("RPM/S", Quantity.acceleration),
    };
    return (axis) => axis.move(target, limits);
  }),
  oscillate: command("AMPLITUDE PERIOD", "swing around the present position", (words) => {
    const [amplitude, period] = [
      words.take("AMPLITUDE", Quantity.amplitude),
      words.take("PERIOD", Quantity.period),
    ];
    return (axis) => axis.oscillate(amplitude, period);
  }),
  feed: command("POSITION [RPM]", "take the next position from a plant model", (words) => {
    const [position, speed] = [
      words.take("POSITION", Quantity.position),
      words.optional("RPM", Quantity.speed),
    ];
    return (axis) => axis.feed(position, speed);
  }),
  noise: command("AMPLITUDE [SEED]", "add noise to what the sensor sees; 0 ends it", (words) => {
    const [amplitude, seed] = [
      words.take("AMPLITUDE", Quantity.amplitude),
      words.optional("SEED", Quantity.seed),
    ];
    return (axis) => axis.noise(amplitude, seed);
  }),
};

const MAGNET_COMMANDS: typeof MOTIONS = {
  ...MOTIONS,
  remove: command("", "", () => (axis) => axis.setPresent(false)),
  insert: command("", "", () => (axis) => axis.setPresent(true)),
};

const onShaft = ({ usage, about, read }: (typeof MOTIONS)[string]): Command<Order> =>
  command(usage, about, (words) => {
    const move = read(words);
    return { onNode: (node) => move(node.shaft) };
  });

export const COMMANDS: Readonly<Record<string, Command<Order>>> = {
  ...Object.fromEntries(Object.entries(MOTIONS).map(([name, motion]) => [name, onShaft(motion)])),
  magnet: command(
    "N MOTION|remove|insert",
    "steer one magnet of a rod; a motion alone steers the first",
    (words) => {
      const number = words.take("N", (word) => parseInteger(word, 1, MOST_MAGNETS));
      const move = readFrom(MAGNET_COMMANDS, words, "magnet N ");
      const magnetOf = ({ id, magnets }: SimulatedNode): AxisControl => {
        const magnet = magnets[number - 1];
        if (!magnet)
          throw new UsageError(
            `node ${id} has ${magnets.length > 0 ? `magnets 1 to ${magnets.length}` : "a shaft, and no magnets"}`,
          );
        return magnet;
      };
      return { check: magnetOf, onNode: (node) => move(magnetOf(node)) };
    },
  ),
  temperature: command("CELSIUS", "set the temperature", (words) => {
    const celsius = words.take("CELSIUS", Terminal.temperature);
    return { onNode: (node) => node.setTemperature(celsius) };
  }),
  power: command("on|off|cycle", "switch the supply", (words) => {
    const action = parseChoice(words.next(), POWER_ACTIONS);
    return { onNode: (node) => node.power(action) };
  }),
  input: command("1|2", "pulse a preset input", (words) => {
    const input = Terminal.presetInput(words.next());
    return { check: (node) => node.terminal("presetInput"), onNode: (node) => node.presetInput(input) };
  }),
  button: command("1|2|3|4 down|up", "hold or let go a display button", (words) => {
    const [button, pressed] = [
      Terminal.button(words.next()),
      parseChoice(words.next(), ["down", "up"]) === "down",
    ];
    return { check: (node) => node.terminal("button"), onNode: (node) => node.setButton(button, pressed) };
  }),
  fault: command("NAME [ARGS] [for TIME] [count N]", "inject a fault; `help faults` lists them", (words) => {
    const name = words.take("NAME", parseFaultName);
    const fault = showingUsage(`fault ${name} ${FAULTS[name].usage} [for TIME] [count N]`, () => {
      const limits = { forMs: words.named("for", parseText), count: words.named("count", parseText) };
      const args = Object.keys(FAULTS[name].parameters).map((key) => [key, words.next()] as const);
      words.end();
      return checkFault({ name, ...limits, ...Object.fromEntries(args) });
    });
    return { check: (node) => node.checkRoomForFault(), onNode: (node) => node.inject(fault) };
  }),
  clear: command("[NAME]", "end that fault, or all", (words) => {
    const name = words.optional("NAME", parseFaultName);
    return { onNode: (node) => node.clear(name) };
  }),
  "bit-rate": command("KBIT/S|any", "set the bus's bit rate; nodes at another are deaf and mute", (words) => {
    const rate = words.skip("any") ? undefined : parseBitRate(words.next());
    return { onSimulation: (simulation) => simulation.setBitRate(rate) };
  }),
  status: command("", "print a line for each node", () => ({
    onNode: (node) => describeStatus(node.status()),
  })),
  read: command("OBJECT", "print an object's value, with no side effects", (words) => {
    const object = words.take("OBJECT", parseText);
    parseAddress(object);
    return {
      check: (node) => node.read(object),
      onNode: (node, among) => (among > 1 ? `node ${node.id}: ` : "") + formatValue(node.read(object)),
    };
  }),
  write: command("OBJECT VALUE", "write an object, with the checks that a master would meet", (words) => {
    const [, object, value] = /^([^\s=]+)\s*[\s=]\s*(.+)$/.exec(words.rest().join(" ")) ?? [];
    if (value === undefined) throw new UsageError("expected an object and its value, such as 6200 100");
    const assignment = parseAssignment(`${object}=${value.replace(/^"(.*)"$/, "$1")}`);
    return {
      check: (node) => node.prepareWrite(assignment),
      onNode: (node) => node.prepareWrite(assignment)(),
    };
  }),
  help: command("[faults]", "list the commands, or the faults", (words) => {
    const text = helpFor(words.skip("faults") ? FAULTS : COMMANDS);
    return { onSimulation: () => text };
  }),
};

export function isCommand(word: string): boolean {
  return word === "node" || Object.hasOwn(COMMANDS, word);
}

/** Throws a `UsageError` for a line that is wrong whatever the nodes are. */
export function readCommand(line: string): Order & { readonly nodeId?: number } {
  if (line.length > LONGEST_COMMAND)
    throw new UsageError(`a command is longer than ${LONGEST_COMMAND} characters`);
  const words = new Words(line.replace(/(^|\s)#.*/s, ""));
  if (words.done) return {};
  const nodeId = words.skip("node") ? words.take("node", (word) => parseInteger(word, 1, 0xffff)) : undefined;
  return { ...readFrom(COMMANDS, words), nodeId };
}

/** Every node is checked before any is changed. */
export function runCommand(simulation: Simulation, line: string, defaultNodeId?: number): string {
  const order = readCommand(line);
  const nodeId = order.nodeId ?? defaultNodeId;
  const nodes = nodeId === undefined ? simulation.nodes : [simulation.node(nodeId)];
  for (const node of nodes) order.check?.(node);
  let lines: (string | void)[] = [];
  simulation.bus.atomically(
    () =>
      (lines = [
        order.onSimulation?.(simulation),
        ...nodes.map((node) => order.onNode?.(node, nodes.length)),
      ]),
  );
  return lines.filter((text) => typeof text === "string").join("\n");
}

function readFrom<Result>(
  commands: Readonly<Record<string, Command<Result>>>,
  words: Words,
  lead = "",
): Result {
  const name = words.next()?.toLowerCase() ?? "";
  const chosen = Object.hasOwn(commands, name) ? commands[name] : undefined;
  if (!chosen)
    throw new UsageError(`unknown command ${quote(name)}; expected ${alternatives(Object.keys(commands))}`);
  return showingUsage(`${lead}${name} ${chosen.usage}`, () => {
    const result = chosen.read(words);
    words.end();
    return result;
  });
}

class WithUsage extends UsageError {}

/** A slip gets one prefix: the closest usage that it broke. */
function showingUsage<Result>(usage: string, read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof UsageError) || error instanceof WithUsage) throw error;
    throw new WithUsage(`${usage.replace(/ +/g, " ").trim()}: ${bareMessage(error)}`);
  }
}

export function helpFor(table: Readonly<Record<string, { usage: string; about: string }>>): string {
  const rows = Object.entries(table).map(([name, { usage, about }]) => [`${name} ${usage}`, about] as const);
  const width = Math.max(...rows.map(([usage]) => usage.length));
  return rows.map(([usage, about]) => `${usage.padEnd(width)}  ${about}`).join("\n");
}
