/** Clones a device, and compares one with a configuration. Both survey a simulated node just as they do the device. */
import { existsSync } from "node:fs";
import { basename, join } from "node:path";
import { stringify } from "yaml";
import { UsageError } from "../base/errors.js";
import { remainder } from "../base/math.js";
import { pick } from "../base/setting.js";
import { kebabCase, printable } from "../base/text.js";
import { formatValue, type Value } from "../base/value.js";
import type { CommonSettings } from "../device/api.js";
import type { Bus } from "../fieldbus/bus.js";
import { BusError } from "../fieldbus/master/error.js";
import {
  differencesBetween,
  type Difference,
  type Survey,
  type SurveyOptions,
} from "../fieldbus/master/survey.js";
import type { AnyNode } from "../simulation/node.js";
import { DEVICE_SETTINGS, MODEL_FILES } from "../simulation/settings.js";
import { Simulation } from "../simulation/simulation.js";
import type { Task } from "../time/task.js";
import { writeFile } from "./files/access.js";
import { planFrom, type PlannedNode } from "./plan.js";
import { mount } from "./start.js";

export const CONFIG_NAME = "encoder.yaml";
const MOST_GAPS = 40;

export interface Clone {
  /** By their names in the folder. The configuration is the last. */
  readonly files: ReadonlyMap<string, string | Uint8Array>;
  readonly gaps: readonly string[];
  /** Where it does not, the first gap says why. */
  readonly runs: boolean;
}

/**
 * The twin is started and surveyed, so whatever it does not reproduce is said.
 * @param given The nameplate that the user knows. `planned` is what it describes.
 */
export async function cloneOf(
  bus: Bus,
  survey: Survey,
  given: object = {},
  planned?: PlannedNode,
): Promise<Clone> {
  const content = Object.entries(planned?.settings ?? {}).filter(([key]) =>
    MODEL_FILES.some((file) => file === key),
  );
  const twin = bus.twin(survey, {
    ...pick(given, { ...DEVICE_SETTINGS, ...bus.kind.nameplate }),
    ...Object.fromEntries(content),
  });
  const settings: Record<string, unknown> = Object.fromEntries(
    Object.entries(twin.settings).filter(
      ([, value]) => value !== undefined && !(Array.isArray(value) && value.length === 0),
    ),
  );
  const gaps = [...survey.gaps, ...twin.gaps].map((gap) => `not learnt: ${gap}`);
  if (survey.position === undefined)
    gaps.push("not learnt: the position, which could not be read without changing the device");
  const simulation = new Simulation({}, [bus]);
  let runs = true;
  try {
    const node = simulation.addNode(settings) as AnyNode;
    if (survey.position !== undefined) settings.shaft = moveTo(node, survey.position);
    const own = await surveyOf(simulation, node, {
      withPosition: survey.position !== undefined,
      parameters: survey.startedWith,
    });
    const position = { name: "the position", device: survey.position, model: own.position };
    for (const { name, device, model } of [
      ...differencesBetween(survey, own),
      ...(position.device === position.model ? [] : [position]),
    ])
      gaps.push(`not reproduced: ${name} is ${shown(device)}, and in the twin ${shown(model)}`);
  } catch (error) {
    if (!(error instanceof UsageError || error instanceof BusError)) throw error;
    runs = false;
    gaps.unshift(`the twin does not run as it is: ${error.message}`);
  } finally {
    simulation.close();
  }
  const files = new Map<string, string | Uint8Array>();
  for (const key of MODEL_FILES.filter((each) => each in settings)) {
    const name = twin.fileName ?? basename(planned?.modelFile ?? key);
    files.set(name, settings[key] as Uint8Array);
    settings[key] = name;
  }
  const told = gaps.slice(0, MOST_GAPS).map(printable);
  if (gaps.length > MOST_GAPS) told.push(`and ${gaps.length - MOST_GAPS} more, which master compare lists`);
  return { files: files.set(CONFIG_NAME, configText(bus, settings, told)), gaps: told, runs };
}

/** Nothing is written unless all of it can be without overwriting. */
export function writeClone(folder: string, { files }: Clone): void {
  checkRoom(folder, files.keys());
  for (const [name, content] of files) writeFile(join(folder, name), content);
}

export function checkRoom(folder: string, names: Iterable<string> = [CONFIG_NAME]): void {
  const taken = [...names].map((name) => join(folder, name)).find((path) => existsSync(path));
  if (taken) throw new UsageError(`${taken} exists already; remove it, or give another folder with --out`);
}

/** The nodes that a configuration has on one bus, on virtual time and joined to nothing. */
export class ConfiguredNodes {
  private constructor(
    private readonly path: string,
    private readonly simulation: Simulation,
    private readonly nodes: readonly AnyNode[],
  ) {}

  static async start(bus: Bus, path: string): Promise<ConfiguredNodes> {
    const planned = (await planFrom({ config: path })).nodes.filter((node) => node.bus === bus);
    if (planned.length === 0) throw new UsageError(`${path} describes no node on ${bus.kind.title}`);
    const simulation = new Simulation({}, [bus]);
    const nodes = planned.map((each) => {
      const settings: CommonSettings = {
        ...each.settings,
        rpm: undefined,
        mechanics: undefined,
        actuator: undefined,
      };
      return mount(simulation, { ...each, settings });
    });
    for (const node of nodes) node.start();
    return new ConfiguredNodes(path, simulation, nodes);
  }

  /** The only node, or the one that has the device's address. */
  nodeFor(address: number | string): AnyNode {
    const [only, ...others] = this.nodes;
    const hasAddress = ({ wiring: { network }, device }: AnyNode): boolean =>
      [network.addressOf(device), network.nameOf?.(device)].some(
        (own) => `${own}` === `${address}`.toLowerCase(),
      );
    const node = others.length === 0 ? only : this.nodes.find(hasAddress);
    if (!node)
      throw new UsageError(`${this.path} describes several nodes, and none at ${printable(`${address}`)}`);
    return node;
  }

  async differences(node: AnyNode, device: Survey): Promise<Difference[]> {
    try {
      const options = { withPosition: false, parameters: device.startedWith };
      return differencesBetween(device, await surveyOf(this.simulation, node, options));
    } catch (error) {
      throw error instanceof BusError ? new BusError(error.reason, `${this.path}: ${error.message}`) : error;
    }
  }

  close(): void {
    this.simulation.close();
  }
}

const shown = (value: Value | undefined): string => (value === undefined ? "missing" : formatValue(value));

function surveyOf(simulation: Simulation, node: AnyNode, options: SurveyOptions): Promise<Survey> {
  function* survey(): Task<Survey> {
    yield* node.device.booted();
    const { master, address, description } = node.target();
    return yield* master.survey(address, { ...options, description });
  }
  return simulation.runner.complete(survey());
}

/** Moves the shaft, or the magnets together, to where the node counts that position. Returns that place. */
function moveTo({ device, shaft, magnets }: AnyNode, position: number): number {
  const [channel] = device.encoder.channels;
  const { stepsPerUnit } = channel.resolution;
  const ahead = (position - channel.steps) * (channel.reversed ? -1 : 1);
  const steps = channel.range === undefined ? ahead : remainder(ahead, Number(channel.range));
  // The least count that is scaled to so many steps, whichever way the division was rounded.
  const travel = Math.ceil((steps * stepsPerUnit) / channel.outputStepsPerUnit - 1e-6) / stepsPerUnit;
  for (const axis of magnets.length > 0 ? magnets : [shaft]) axis.set(axis.position + travel);
  return shaft.position;
}

function configText({ kind }: Bus, settings: object, gaps: readonly string[]): string {
  const keys = Object.entries(settings).map(([key, value]) => [kebabCase(key), value as unknown] as const);
  return [
    `# The twin of a ${kind.title} device. Start it with: vencoder run --config ${CONFIG_NAME}`,
    ...gaps.map((gap) => `# ${gap}`),
    stringify(Object.fromEntries(keys), {
      defaultStringType: "QUOTE_DOUBLE",
      defaultKeyType: "PLAIN",
      lineWidth: 0,
    }),
  ].join("\n");
}
