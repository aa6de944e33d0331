import { at, UsageError } from "../base/errors.js";
import { parseChoice, parseInteger, parseNumber } from "../base/parse.js";
import type { DefaultBus, NodeKind, NodeKinds } from "../buses/index.js";
import type {
  CommonSettings,
  EntryStatus,
  FaultEvent,
  InitialMotion,
  MeasuringFault,
} from "../device/api.js";
import type { Device, Terminals } from "../device/device.js";
import { Chances } from "../device/faults/chance.js";
import type { BusMaster, Encoder } from "../fieldbus/master/api.js";
import type { Master } from "../fieldbus/master/master.js";
import type { RouteTarget } from "../fieldbus/routes.js";
import { mix } from "../mechanics/noise.js";
import type { Signal } from "../time/signal.js";
import type { TaskRunner } from "../time/task-runner.js";
import { ActuatorSignal, type SignalSources } from "./actuators/signal.js";
import type { SpareIdentity } from "./api.js";
import { AxisControl } from "./axis-control.js";
import { checkFault, parseFaultName, type CheckedFault } from "./faults.js";
import { facadeOf } from "./master-facade.js";
import { exchange, spareSettings, type Mounting } from "./spares.js";
import { statusOf } from "./status.js";
import type { Wiring } from "./wiring.js";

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
export class SimulatedNode<Name extends NodeKind = DefaultBus> {
  /** The shaft, or a rod's first magnet. */
  readonly shaft: AxisControl;
  /** Each magnet of a rod. A rotary encoder has none. */
  readonly magnets: readonly AxisControl[];
  /** Takes back the end of a `power off for`. @internal */
  cancelPowerOn: (() => void) | undefined;
  /** @internal */
  readonly wiring: Wiring;
  private actuator: ActuatorSignal | undefined;
  private readonly chances: Chances;
  /** The start settings are applied at a device's first power-on. */
  private isCommissioned = false;

  /** @internal */
  constructor(
    /** The ID that it was started with. Nodes started without one count up from 255. */
    readonly id: number,
    /** `replace` changes it, so ask for it each time. @internal */
    public device: Device,
    private readonly mounting: Mounting,
    seed: number,
    private readonly runner: TaskRunner,
    private readonly signalSources: SignalSources,
    private readonly faultEvents: Signal<FaultEvent>,
  ) {
    this.chances = new Chances(mix(mix(seed) ^ id));
    this.wiring = mounting.wiring;
    const [first, ...others] = device.encoder.channels;
    const controlOf = (channel: typeof first, i: number): AxisControl =>
      new AxisControl(id, channel, mix(mix(seed) + 16 * id + i), (action) => this.act(action));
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
      this.cancelPowerOn?.();
      if (checked !== "on") this.device.powerOff();
      if (checked !== "off") this.powerOn();
    });
  }

  /** Swaps the device for a spare as delivered, on the same axes and in the same place on its wire. */
  replace(identity: SpareIdentity = {}): void {
    const settings = this.checkSpare(identity);
    this.act(() => {
      const { powered } = this.device;
      this.device = exchange(this.mounting, this.device, settings);
      this.isCommissioned = false;
      this.device.encoder.channels.forEach((channel, i) => (this.magnets[i] ?? this.shaft).rebind(channel));
      this.device.log.info("the device was replaced", { serial: this.device.status().serial });
      if (powered) this.powerOn();
    });
  }

  setTemperature(celsius: number): void {
    this.device.sensor.temperature = at("temperature", () => Terminal.temperature(celsius));
  }

  /** Pulses preset input 1 or 2 of a model that has it. */
  presetInput(input: number): void {
    const checked = at("input", () => Terminal.presetInput(input));
    const pulse = this.inputFor(checked);
    this.act(() => this.device.powered && pulse(checked));
  }

  /** Holds down or lets go one of the four display buttons of a `tr-c582`. */
  setButton(button: number, pressed: boolean): void {
    this.buttons()(
      at("button", () => Terminal.button(button)),
      pressed,
    );
  }

  /** It lasts until it is cleared, unless it has a time or a count. */
  fault(fault: NodeKinds[Name]["fault"] | MeasuringFault): void {
    this.inject(checkFault(this.wiring.bus.faults, { ...fault }));
  }

  /** Ends the faults of that name, or all. */
  clear(name?: NodeKinds[Name]["fault"]["name"] | MeasuringFault["name"]): void {
    const checked = name === undefined ? undefined : parseFaultName(this.wiring.bus.faults, name);
    this.act(() => this.device.faults.clear(checked));
  }

  status(): NodeKinds[Name]["status"] {
    const { id, wiring, device } = this;
    return device.clock.instant(() =>
      statusOf(id, wiring.bus.kind.name, device, {
        follows: this.shaft.leader?.nodeId,
        actuator: this.actuator?.status,
      }),
    ) as NodeKinds[Name]["status"];
  }

  /** The value of an entry of `dictionary`, such as "6004" or "1800:5", without the side effects of a master's read. */
  read(object: string): number | bigint | string | Uint8Array {
    return this.device.read(object);
  }

  /** Its objects, or its parameters. */
  dictionary(): EntryStatus[] {
    return this.device.entries();
  }

  /** Connects our master to it, once it has booted. While you await the result, virtual time passes as it needs. */
  connect(options?: NodeKinds[Name]["connectOptions"]): Promise<NodeKinds[Name]["encoder"]> {
    const { master, address, description } = this.target();
    const facade = facadeOf(master, this.wiring.bus.kind, this.runner, {
      description,
      ready: this.device.booted(),
    });
    return (facade as BusMaster<number | string, Encoder, object>).connect(address, options) as Promise<
      NodeKinds[Name]["encoder"]
    >;
  }

  /** What a master needs to reach it. @internal */
  target(): RouteTarget<Master, unknown> {
    const { bus, master, network } = this.wiring;
    return { master, address: network.addressOf(this.device), description: bus.describe(this.device.model) };
  }

  /** The first power-on. `configured` runs when the settings are in effect, before the bus hears of the node. @internal */
  start(configured?: () => void): void {
    this.act(() => {
      this.placeAxes();
      this.fitMachine();
      this.powerOn(configured);
    });
  }

  /** A drive moves its own axis, which a spare would have to take over in mid-motion. */
  private get isReplaceable(): boolean {
    return this.actuator !== undefined || this.device.sensor.axes[0].drivenBy === undefined;
  }

  /** Returns the settings of the spare. @internal */
  checkSpare(identity: SpareIdentity): CommonSettings {
    if (!this.isReplaceable)
      throw new UsageError(`node ${this.id} is a ${this.device.model.name}; only an encoder can be replaced`);
    return at(`node ${this.id}`, () => spareSettings(this.mounting, identity));
  }

  /** @internal */
  checkRoomForFault(): void {
    if (this.device.faults.names.length >= MOST_FAULTS)
      throw new UsageError(`node ${this.id} has ${MOST_FAULTS} faults, the limit; clear some`);
  }

  /** @internal */
  obstacleTo(fault: string): string | undefined {
    const { faults } = this.wiring.bus;
    if (!Object.hasOwn(faults, fault)) return `the bus of node ${this.id} has no fault ${fault}`;
    const fits = faults[fault]?.fits?.(this.device) ?? true;
    return fits ? undefined : `node ${this.id} is a ${this.device.model.name}, which has no fault ${fault}`;
  }

  /** @internal */
  inject({ args, chance, ...fault }: CheckedFault): void {
    const { faults } = this.wiring.bus;
    const [kind, rank] = [faults[fault.name], Object.keys(faults).indexOf(fault.name)];
    const obstacle = this.obstacleTo(fault.name);
    if (obstacle) throw new UsageError(obstacle);
    this.checkRoomForFault();
    const { name, words } = fault;
    const draw = chance === undefined ? undefined : this.chances.series(name, chance);
    const report = (isStart: boolean, strikes: number): void =>
      this.faultEvents.emit({ node: this.id, name, words, isStart, strikes });
    if (kind)
      this.act(() =>
        this.device.faults.inject({ ...fault, rank, draw, report }, kind.create(this.device, args)),
      );
  }

  /** @internal */
  inputFor(input: number): (input: number) => void {
    const { presetInput, presetInputs = 2 } = this.device.terminals;
    if (!presetInput) throw new UsageError(`node ${this.id} has no preset inputs`);
    if (input > presetInputs) throw new UsageError(`node ${this.id} has no preset input ${input}`);
    return presetInput;
  }

  /** @internal */
  buttons(): NonNullable<Terminals["button"]> {
    const { button } = this.device.terminals;
    if (!button) throw new UsageError(`node ${this.id} has no display`);
    return button;
  }

  /** @internal */
  remove(): void {
    this.actuator?.close();
    this.device.close();
    this.wiring.network.unmount(this.device);
  }

  private powerOn(configured?: () => void): void {
    if (this.isCommissioned) return this.device.powerOn();
    this.isCommissioned = true;
    this.device.powerOn(() => {
      this.device.commission();
      configured?.();
    });
  }

  private act(action: () => void): void {
    this.device.clock.atomically(action);
  }

  /** At the moment of the first power-on, so that the first position is the one that was asked for. */
  private placeAxes(): void {
    const { shaft, rpm = 0 } = this.shaft.leader ? ({} as InitialMotion) : this.mounting.settings;
    const origin = this.shaft.position;
    for (const axis of this.magnets.length > 0 ? this.magnets : [this.shaft])
      axis.beginAt((shaft ?? origin) + (axis.position - origin), rpm);
  }

  private fitMachine(): void {
    const { actuator, mechanics } = this.mounting.settings;
    const { log, sensor } = this.device;
    const [axis] = sensor.axes;
    if (actuator && axis.drivenBy)
      throw new UsageError(`node ${this.id} is moved by ${axis.drivenBy}, so it has no room for an actuator`);
    if (actuator) this.actuator = new ActuatorSignal(actuator, axis, this.signalSources, log);
    if (mechanics) this.shaft.mechanics(mechanics);
  }
}

/** @internal */
export type AnyNode = SimulatedNode<NodeKind>;
