import { at, UsageError } from "../base/errors.js";
import { parseChoice, parseInteger, parseNumber } from "../base/parse.js";
import { readableText } from "../base/text.js";
import { prepareWrite, type Assignment } from "../buses/canopen/assignment.js";
import type { Device } from "../buses/canopen/device.js";
import { viewDictionary, type EntryStatus } from "../buses/canopen/dictionary-view.js";
import { checkFault, parseFaultName, type CheckedFault } from "../buses/canopen/faults/catalogue.js";
import type { Fault, FaultName } from "../buses/canopen/faults/fault.js";
import type { FaultyLink } from "../buses/canopen/link.js";
import type { Equipment } from "../buses/canopen/models/model.js";
import { preconfigure } from "../buses/canopen/preconfigure.js";
import { formatAddress, parseAddress } from "../buses/canopen/stack/dictionary/address.js";
import { statusOf, type NodeStatus } from "../buses/canopen/status.js";
import { mix } from "../sensor/noise.js";
import { AxisControl } from "./axis-control.js";
import type { NodeSettings } from "./settings.js";

const MOST_FAULTS = 1000;

/** @internal */
export const POWER_ACTIONS = ["on", "off", "cycle"] as const;

/** @internal */
export const Terminal = {
  temperature: (value: unknown): number => parseNumber(value, -273, 1000),
  presetInput: (value: unknown): number => parseInteger(value, 1, 2),
  button: (value: unknown): number => parseInteger(value, 1, 4),
};

/** One encoder in a simulation. A wrong argument throws a `UsageError`, and changes nothing. */
export class SimulatedNode {
  /** The shaft, or a rod's first magnet. */
  readonly shaft: AxisControl;
  /** Each magnet of a rod. A rotary encoder has none. */
  readonly magnets: readonly AxisControl[];

  /** @internal */
  constructor(
    /** The ID that it was started with. Nodes started without one count up from 255. */
    readonly id: number,
    /** @internal */
    readonly device: Device,
    private readonly link: FaultyLink,
    private readonly settings: NodeSettings,
    seed: number,
    private readonly act: (action: () => void) => void,
  ) {
    const [first, ...others] = device.encoder.channels;
    const controlOf = (channel: typeof first, i: number): AxisControl =>
      new AxisControl(channel, mix(mix(seed) + 16 * id + i), act);
    this.shaft = controlOf(first, 0);
    this.magnets =
      device.model.geometry.kind === "linear"
        ? [this.shaft, ...others.map((channel, i) => controlOf(channel, i + 1))]
        : [];
  }

  /** The shaft stays free to move while the power is off. Faults stay too. */
  power(action: "on" | "off" | "cycle"): void {
    const checked = at("power", () => parseChoice(action, POWER_ACTIONS));
    this.act(() => {
      if (checked !== "on") this.device.powerOff();
      if (checked !== "off") this.powerOn();
    });
  }

  setTemperature(celsius: number): void {
    this.device.sensor.temperature = at("temperature", () => Terminal.temperature(celsius));
  }

  /** Pulses preset input 1 or 2 of a `tr-c582`. */
  presetInput(input: number): void {
    const [checked, pulse] = [at("input", () => Terminal.presetInput(input)), this.terminal("presetInput")];
    this.act(() => this.device.powered && this.device.node.applicationRunning && pulse(checked));
  }

  /** Holds down or lets go one of the four display buttons of a `tr-c582`. */
  setButton(button: number, pressed: boolean): void {
    this.terminal("button")(
      at("button", () => Terminal.button(button)),
      pressed,
    );
  }

  /** It lasts until it is cleared, unless it has a time or a count. */
  fault(fault: Fault): void {
    this.inject(checkFault(fault));
  }

  /** Ends the faults of that name, or all. */
  clear(name?: FaultName): void {
    const checked = name === undefined ? undefined : parseFaultName(name);
    this.act(() => this.link.clear(checked));
  }

  status(): NodeStatus {
    return this.device.node.clock.instant(() => statusOf(this.id, this.device, this.link));
  }

  /** The value of an entry such as "6004" or "1800:5", without the side effects of an SDO read. */
  read(object: string): number | bigint | string | Uint8Array {
    const address = parseAddress(object);
    const entry = this.device.node.dictionary.find(address);
    if (!entry) throw new UsageError(`node ${this.id} has no ${formatAddress(address)}`);
    const value = entry.type.decode(entry.encode().slice());
    return typeof value === "string" ? readableText(value) : value;
  }

  dictionary(): EntryStatus[] {
    return viewDictionary(this.device.node);
  }

  /** The first power-on. `configured` runs when the objects are set, before the bus hears of the node. @internal */
  start(configured?: () => void): void {
    const { set = [] } = this.settings;
    this.act(() => {
      this.placeAxes();
      this.powerOn(() => {
        if (set.length > 0) preconfigure(this.device.node, set);
        configured?.();
      });
    });
  }

  /** Throws what can be refused beforehand, and returns the write. @internal */
  prepareWrite(assignment: Assignment): () => void {
    const { node, powered } = this.device;
    const place = `node ${this.id}, ${formatAddress(assignment.address)}`;
    if (!powered) throw new UsageError(`node ${this.id} has no power`);
    const write = at(place, () => prepareWrite(node, assignment));
    // A failure to store comes later. It is logged, and raises the alarm.
    return () => at(place, () => write(() => {}));
  }

  /** @internal */
  checkRoomForFault(): void {
    if (this.link.faultNames.length >= MOST_FAULTS)
      throw new UsageError(`node ${this.id} has ${MOST_FAULTS} faults, the limit; clear some`);
  }

  /** @internal */
  inject(fault: CheckedFault): void {
    this.checkRoomForFault();
    this.act(() => this.link.inject(fault));
  }

  /** @internal */
  terminal<Name extends "presetInput" | "button">(name: Name): NonNullable<Equipment[Name]> {
    const operate = this.device.equipment.find((part) => part[name])?.[name];
    if (!operate)
      throw new UsageError(`node ${this.id} has no ${name === "button" ? "display" : "preset inputs"}`);
    return operate;
  }

  /** @internal */
  remove(): void {
    this.device.powerOff();
    this.device.retention.close();
    this.link.clear();
    this.link.unplug();
  }

  /** At the moment of the first power-on, so that the first position is the one that was asked for. */
  private placeAxes(): void {
    const { shaft, rpm = 0 } = this.settings;
    const origin = this.shaft.position;
    for (const axis of this.magnets.length > 0 ? this.magnets : [this.shaft])
      axis.beginAt((shaft ?? origin) + (axis.position - origin), rpm);
  }

  private powerOn(prepare?: () => void): void {
    if (this.device.powered) return;
    this.device.powerOn(prepare);
    if (this.settings.operational) this.device.node.startByItself();
  }
}
