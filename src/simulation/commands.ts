/** The commands that work on every bus: a thin layer of words on the typed API. */
import { UsageError } from "../base/errors.js";
import { parseChoice, parseDuration, parseInteger, parseText } from "../base/parse.js";
import { formatValue } from "../base/value.js";
import type { Words } from "../base/words.js";
import type { Bus } from "../fieldbus/bus.js";
import { command, type Command } from "../fieldbus/command.js";
import { MOST_MAGNETS } from "../sensor/sensor.js";
import type { AxisControl } from "./axis-control.js";
import type { Completion } from "./completion.js";
import { checkFault, parseFaultName, type FaultTable } from "./faults.js";
import { MAGNET_COMMANDS, MOTIONS, type Steering } from "./motion-commands.js";
import { POWER_ACTIONS, Terminal, type AnyNode } from "./node.js";
import type { Schedule } from "./schedule.js";
import { SPARE_IDENTITY } from "./spares.js";
import { describeStatus } from "./status.js";
import { readFrom, showingUsage } from "./usage.js";
import type { Wiring } from "./wiring.js";

/** What a command does, once its words are read. `check` throws for a node that it does not suit. */
export interface Action {
  /** In a mixed rig, a command for all nodes is for those on the buses that know it. */
  concerns?(node: AnyNode): boolean;
  /** It is only for the nodes that it concerns, not for all on their buses. */
  readonly isChoosy?: boolean;
  check?(node: AnyNode, scope: CommandScope): void;
  onNode?(node: AnyNode, scope: CommandScope): string | void;
  onWiring?(wiring: Wiring): string | void;
  /** These two are for a command that acts on the simulation, and not on each node. */
  checkOnce?(scope: CommandScope): void;
  once?(scope: CommandScope): string | void;
  /** It is an `every`, or schedules one. */
  readonly repeats?: boolean;
  readonly text?: string;
  /** The virtual time that is to pass. */
  readonly advanceMs?: number;
}

export type ParsedCommand = Action & { readonly nodeId?: number };

export interface CommandScope {
  /** The one node that the command is for, if it is not for all. */
  readonly nodeId: number | undefined;
  /** The number of nodes that the command is for. */
  readonly size: number;
  /** Any node of the simulation. */
  node(id: number): AnyNode;
  /** A node that stores something holds back the command's answer here. */
  readonly completion: Completion;
  readonly schedule: Schedule;
  /** The name of the scheduled command that is running. What that schedules has the same. */
  readonly jobName?: string;
  /** The command is only being checked, and will run later. */
  readonly isAhead?: boolean;
  /** Checks a command that this one schedules. */
  checkAhead(command: ParsedCommand): void;
}

export type Commands = Readonly<Record<string, Command<Action>>>;

function steer(steering: Steering, axisOf: (node: AnyNode) => AxisControl): Action {
  if (typeof steering === "function") return { check: axisOf, onNode: (node) => steering(axisOf(node)) };
  const { leader, gear } = steering;
  return {
    isChoosy: true,
    concerns: (node) => node.id !== leader || axisOf(node) !== node.shaft,
    check: (node, scope) => axisOf(node).checkLeader(scope.node(leader).shaft, gear.ratio),
    onNode: (node, scope) => axisOf(node).follow(scope.node(leader).shaft, gear),
  };
}

const onShaft = ({ usage, about, read }: (typeof MOTIONS)[string]): Command<Action> =>
  command(usage, about, (words) => steer(read(words), (node) => node.shaft));

export const STEERING: Commands = {
  ...Object.fromEntries(Object.entries(MOTIONS).map(([name, motion]) => [name, onShaft(motion)])),
  magnet: command(
    "N MOTION|remove|insert",
    "steer one magnet of a rod; a motion alone steers the first",
    (words) => {
      const number = words.take("N", (word) => parseInteger(word, 1, MOST_MAGNETS));
      const steering = readFrom(MAGNET_COMMANDS, words, "magnet N ");
      const magnetOf = ({ id, magnets }: AnyNode): AxisControl => {
        const magnet = magnets[number - 1];
        if (!magnet)
          throw new UsageError(
            `node ${id} has ${magnets.length > 0 ? `magnets 1 to ${magnets.length}` : "a shaft, and no magnets"}`,
          );
        return magnet;
      };
      return steer(steering, magnetOf);
    },
  ),
  temperature: command("CELSIUS", "set the temperature", (words) => {
    const celsius = words.take("CELSIUS", Terminal.temperature);
    return { onNode: (node) => node.setTemperature(celsius) };
  }),
  power: command("on|off [for TIME]|cycle", "switch the supply", (words) => {
    const action = parseChoice(words.next(), POWER_ACTIONS);
    if (action !== "off" || !words.skip("for")) return { onNode: (node) => node.power(action) };
    const delayMs = words.take("TIME", parseDuration);
    return {
      checkOnce: ({ schedule }) => schedule.checkRoom(),
      onNode(node, { schedule }) {
        node.power("off");
        node.cancelPowerOn = schedule.add({ command: "power on", node: node.id, delayMs });
      },
    };
  }),
  replace: command("[SERIAL] [vendor-id N] [product-code N]", "swap the device for a new spare", (words) => {
    const identity = {
      vendorId: words.named("vendor-id", SPARE_IDENTITY.vendorId.parse),
      productCode: words.named("product-code", SPARE_IDENTITY.productCode.parse),
      serial: words.optional("SERIAL", SPARE_IDENTITY.serial.parse),
    };
    return {
      isChoosy: true,
      concerns: (node) => succeeds(() => node.checkSpare(identity)),
      check(node, { size }) {
        if (identity.serial !== undefined && size > 1)
          throw new UsageError(
            `a serial number is for one node, as in: node ${node.id} replace ${identity.serial}`,
          );
        node.checkSpare(identity);
      },
      onNode: (node) => node.replace(identity),
    };
  }),
  input: command("1|2", "pulse a preset input", (words) => {
    const input = Terminal.presetInput(words.next());
    return {
      check: (node) => node.inputFor(input),
      onNode(node, { completion }) {
        node.presetInput(input);
        // A wire gets no answer, so a store that fails shows only as the device's alarm.
        node.device.eeprom.whenIdle(completion.expect());
      },
    };
  }),
  button: command("1|2|3|4 down|up", "hold or let go a display button", (words) => {
    const [button, pressed] = [
      Terminal.button(words.next()),
      parseChoice(words.next(), ["down", "up"]) === "down",
    ];
    return { check: (node) => node.buttons(), onNode: (node) => node.setButton(button, pressed) };
  }),
};

export const WRITING: Commands = {
  write: command(
    "OBJECT VALUE",
    "write an object or a PNU, with the checks that a master would meet",
    (words) => {
      const [, object, quoted] = /^([^\s=]+)\s*[\s=]\s*(.+)$/.exec(words.rest().join(" ")) ?? [];
      if (object === undefined || quoted === undefined)
        throw new UsageError("expected an object and its value, such as 6200 100");
      const value = quoted.replace(/^"(.*)"$/, "$1");
      return {
        concerns: (node) => succeeds(() => node.read(object)),
        check(node, { isAhead }) {
          // The node may have power again by then.
          if (isAhead && !node.device.powered) return void naming(node, () => node.read(object));
          if (!node.device.powered) throw new UsageError(`node ${node.id} has no power`);
          naming(node, () => node.device.prepareWrite(object, value));
        },
        onNode(node, { completion }) {
          const finished = completion.expect();
          naming(node, () =>
            node.device.write(object, value, (failure) => finished(failure && named(node, failure))),
          );
        },
      };
    },
  ),
};

export const TIME: Commands = {
  advance: command("TIME", "let that much time pass, with --time virtual", (words) => ({
    advanceMs: words.take("TIME", parseDuration),
  })),
};

export const LOOKING: Commands = {
  status: command("", "print a line for each node", () => ({
    onNode: (node) => describeStatus(node.status(), node.device),
  })),
  read: command("OBJECT", "print the value of an object or a parameter, with no side effects", (words) => {
    const object = words.take("OBJECT", parseText);
    return {
      concerns: (node) => succeeds(() => node.read(object)),
      check: (node) => node.read(object),
      onNode: (node, { size }) => (size > 1 ? `node ${node.id}: ` : "") + formatValue(node.read(object)),
    };
  }),
};

export function faultCommands(faults: FaultTable): Commands {
  const parseName = (word: unknown): string => parseFaultName(faults, word);
  const knowing = (name: string | undefined): Pick<Action, "concerns" | "isChoosy" | "check"> => {
    return {
      isChoosy: true,
      concerns: (node) => name === undefined || node.obstacleTo(name) === undefined,
      check(node) {
        const obstacle = name && node.obstacleTo(name);
        if (obstacle) throw new UsageError(obstacle);
      },
    };
  };
  return {
    fault: command(
      "NAME [ARGS] [for TIME] [count N] [chance P%]",
      "inject a fault; `help faults` lists them",
      (words) => {
        const name = words.take("NAME", parseName);
        const { usage = "", parameters = {}, strikesFrames } = faults[name] ?? {};
        const limitsUsage = `[for TIME] [count N] ${strikesFrames ? "[chance P%]" : ""}`;
        const fault = showingUsage(`fault ${name} ${usage} ${limitsUsage}`, () => {
          const limits = {
            forMs: words.named("for", parseText),
            count: words.named("count", parseText),
            chance: words.named("chance", parseText),
          };
          const args = Object.keys(parameters).map((key) => [key, words.next()] as const);
          words.end();
          return checkFault(faults, { name, ...limits, ...Object.fromEntries(args) });
        });
        const known = knowing(name);
        const check: Action["check"] = (node, scope) => {
          known.check?.(node, scope);
          node.checkRoomForFault();
        };
        return { ...known, check, onNode: (node) => node.inject(fault) };
      },
    ),
    clear: command("[NAME]", "end that fault, or all", (words) => {
      const name = words.optional("NAME", parseName);
      return { ...knowing(name), onNode: (node) => node.device.faults.clear(name) };
    }),
  };
}

/** A bus's own commands, which act on its own nodes and wires. */
export function commandsOf(bus: Bus): Commands {
  const concerns = (node: AnyNode): boolean => node.wiring.bus === bus;
  const entries = Object.entries(bus.commands ?? {}).map(([name, { usage, about, read }]) => {
    const readAction = (words: Words): Action => {
      const action = read(words);
      return {
        concerns,
        check(node) {
          if (!concerns(node)) throw new UsageError(`the bus of node ${node.id} has no command ${name}`);
          action.check?.(node.device);
        },
        onNode: (node) => action.onDevice?.(node.device),
        onWiring: (wiring) => (wiring.bus === bus ? action.onWire?.(wiring.wire) : undefined),
      };
    };
    return [name, command(usage, about, readAction)] as const;
  });
  return Object.fromEntries(entries);
}

function named({ id }: AnyNode, { message }: UsageError): UsageError {
  return new UsageError(`node ${id}, ${message}`);
}

function naming<T>(node: AnyNode, action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw error instanceof UsageError ? named(node, error) : error;
  }
}

function succeeds(action: () => unknown): boolean {
  try {
    action();
    return true;
  } catch (error) {
    if (error instanceof UsageError) return false;
    throw error;
  }
}
