import { at, UsageError } from "../base/errors.js";
import { silentLog, withFields, type Log } from "../base/log.js";
import { sequence } from "../base/math.js";
import { expected, parseBoolean, parseChoice, parseDuration, parseInteger } from "../base/parse.js";
import { parseSettings, toggle } from "../base/setting.js";
import { alternatives } from "../base/text.js";
import { DEFAULT_BUS, type Buses, type BusName, type DefaultBus, type NodeKind } from "../buses/index.js";
import type { CommonSettings, CommonStatus, FaultEvent } from "../device/api.js";
import type { DeviceContext } from "../device/device.js";
import type { Bus } from "../fieldbus/bus.js";
import { MASTER_SETTINGS } from "../fieldbus/master/settings.js";
import type { EncoderModel } from "../device/model.js";
import { HIGHEST_NODE_ID } from "../device/nameplate.js";
import { axesFor } from "../sensor/sensor.js";
import type { Store } from "../storage/store.js";
import { fromMilliseconds, MILLISECOND, type Clock, type Micros } from "../time/clock.js";
import { LockStep } from "../time/lock-step.js";
import { RealClock } from "../time/real-clock.js";
import { Signal } from "../time/signal.js";
import { TaskRunner } from "../time/task-runner.js";
import { VirtualClock } from "../time/virtual-clock.js";
import { Quantity } from "./quantity.js";
import { IoRegisters } from "./actuators/io-registers.js";
import { HOLDING_REGISTERS } from "./actuators/settings.js";
import type {
  BusOfFile,
  FileSettingsFor,
  KindOf,
  MasterFor,
  OtherModel,
  ScheduledCommand,
  SettingsFor,
  SimulationOptions,
  Station,
} from "./api.js";
import type { CommandScope, ParsedCommand } from "./commands.js";
import { Completion } from "./completion.js";
import { audienceOf, type Language } from "./language.js";
import { facadeOf } from "./master-facade.js";
import { SimulatedNode, type AnyNode } from "./node.js";
import { parseSelection } from "./schedule-commands.js";
import { Schedule, type Job } from "./schedule.js";
import { checkFit, kindOf, modelFor, NODE_SETTINGS } from "./settings.js";
import { FIRST_SPARE_SERIAL, type Mounting } from "./spares.js";
import type { Wiring } from "./wiring.js";
import { Wirings } from "./wirings.js";

/** @internal */
export const MOST_NODES = 254;

/** Encoders in one world, each on the bus that its model belongs to. */
export class Simulation {
  /** @internal */
  readonly clock: Clock;
  /** @internal */
  readonly members: AnyNode[] = [];
  /** @internal */
  readonly wirings: Wirings;
  /** Gives the nodes' memories a place outside the process. @internal */
  openStore: ((name: string, device: string) => Store) | undefined;
  /** Sets aside the stores of that name, and those whose names go on with a hyphen. @internal */
  retireStores: ((name: string) => void) | undefined;
  /** Only virtual time has one. @internal */
  readonly lockStep: LockStep | undefined;
  /** @internal */
  readonly runner: TaskRunner;
  /** @internal */
  readonly schedule: Schedule;
  /** Tells of the start and the end of each fault. @internal */
  readonly faultEvents: Signal<FaultEvent>;
  private readonly log: Log;
  private readonly seed: number;
  private spareSerial = FIRST_SPARE_SERIAL;
  private registers: IoRegisters | undefined;

  /** @param buses Those that may be asked for by name, or by a model. @internal */
  constructor(
    { time = "virtual", seed = 0, bitRate, wireTiming = false, log = silentLog }: SimulationOptions,
    buses: readonly Bus[] = [],
  ) {
    this.seed = at("seed", () => Quantity.seed(seed));
    this.log = log;
    if (bitRate !== undefined) at("bit rate", () => parseChoice(bitRate, DEFAULT_BUS.bitRates));
    const timesTheWire = at("wireTiming", () => parseBoolean(wireTiming));
    this.clock =
      at("time", () => parseChoice(time, ["virtual", "real"])) === "real"
        ? new RealClock()
        : new VirtualClock();
    if (this.clock instanceof VirtualClock) this.lockStep = new LockStep(this.clock, log);
    this.wirings = new Wirings(buses, this.clock, log);
    this.faultEvents = new Signal(this.clock);
    this.faultEvents.listen(({ node, words: fault, isStart, strikes }) =>
      isStart
        ? log.info("a fault began", { node, fault })
        : log.info("a fault ended", { node, fault, strikes }),
    );
    this.runner = new TaskRunner(this.clock, this.lockStep);
    this.schedule = new Schedule(this.clock, log, (job) => this.runJob(job));
    if (bitRate !== undefined) this.setBitRate(bitRate);
    if (timesTheWire) this.wirings.default().wire.enableTiming?.();
  }

  /** They are typed as CANopen's. Ask `node` for one of another bus. */
  get nodes(): readonly SimulatedNode[] {
    return [...this.members] as SimulatedNode[];
  }

  /** Milliseconds since the simulation began. */
  get now(): number {
    return this.clock.now() / MILLISECOND;
  }

  /** All of one moment, so that coupled shafts agree. @internal */
  get statuses(): CommonStatus[] {
    return this.clock.instant(() => this.members.map((node) => node.status()));
  }

  /** @internal */
  get io(): IoRegisters {
    return (this.registers ??= new IoRegisters(
      (id) => this.members.find((node) => node.id === id)?.device.sensor.axes,
    ));
  }

  /** @internal */
  get language(): Language {
    return this.wirings.language;
  }

  /** The node is powered at once, so attach first to hear its boot-up. */
  addNode<Model extends OtherModel>(
    settings: { readonly model: Model } & SettingsFor<KindOf<Model>>,
  ): SimulatedNode<KindOf<Model>>;
  addNode<Settings extends FileSettingsFor<BusName>>(settings: Settings): SimulatedNode<BusOfFile<Settings>>;
  addNode(settings?: SettingsFor<DefaultBus>): SimulatedNode;
  addNode(unchecked: CommonSettings = {}): AnyNode {
    const settings = parseSettings(unchecked, NODE_SETTINGS);
    checkFit(settings);
    const bus = this.wirings.busNamed(kindOf(settings).name);
    const model = modelFor(bus, settings);
    const node = this.mount(this.wirings.main(bus), settings, model);
    try {
      node.start();
    } catch (error) {
      node.remove();
      this.members.pop();
      throw error;
    }
    return node;
  }

  /** By the ID that it was started with. With `bus`, or "cia402-drive", it is checked to be such a node, and typed so. */
  node<Name extends NodeKind>(id: number, bus: Name): SimulatedNode<Name>;
  node(id: number): SimulatedNode;
  node(id: number, bus?: string): AnyNode {
    const candidates = this.members.filter(({ wiring, device }) =>
      [undefined, wiring.bus.kind.name, device.model.name].includes(bus),
    );
    const node = candidates.find((member) => member.id === id);
    if (node) return node;
    const known = alternatives(candidates.map((member) => member.id)) || "one that was added";
    throw new UsageError(`there is no node ${id}${bus === undefined ? "" : ` on ${bus}`}; expected ${known}`);
  }

  /** Joins your own CAN master. `receive` gets each frame with its time in milliseconds. */
  attach(receive?: (frame: Buses[DefaultBus]["frame"], timeMs: number) => void): Station {
    return this.attachTo(DEFAULT_BUS.name as DefaultBus, receive);
  }

  /** The same on any bus. Unless it is `promiscuous`, it does not hear what other masters and the nodes say to each other. */
  attachTo<Name extends BusName>(
    bus: Name,
    receive: (frame: Buses[Name]["frame"], timeMs: number) => void = () => {},
    options: { readonly promiscuous?: boolean } = {},
  ): Station<Name> {
    const { promiscuous } = parseSettings(options, { promiscuous: toggle("") });
    const hear = (frame: unknown): void =>
      this.runner.callBack(() => receive(frame as Buses[Name]["frame"], this.now));
    return this.wirings.main(this.wirings.busNamed(bus)).attach(hear, promiscuous);
  }

  /** Our master on that bus; with `options`, a further one. While you await it, virtual time passes as it needs. */
  master<Name extends BusName>(bus: Name, options?: Buses[Name]["masterOptions"]): MasterFor<Name> {
    const wiring = this.wirings.main(this.wirings.busNamed(bus));
    const { kind } = wiring.bus;
    const master = options
      ? wiring.addMaster(parseSettings(options, { ...MASTER_SETTINGS, ...kind.master }))
      : wiring.master;
    return facadeOf(master, kind, this.runner) as MasterFor<Name>;
  }

  /** Writes the holding registers that actuators listen to, as one Modbus request to `--io-port` would. */
  writeRegisters(address: number, words: readonly number[]): void {
    if (!Array.isArray(words)) throw expected("a list of 16-bit words", words);
    const first = at("address", () => parseInteger(address, 0, HOLDING_REGISTERS - words.length));
    const checked = words.map((word) => at("word", () => parseInteger(word, -0x8000, 0xffff)));
    this.clock.atomically(() => {
      checked.forEach((word, index) => this.io.write(first + index, word));
      this.io.exchange();
    });
  }

  /** Lets virtual time pass, and serves each timer at its moment. */
  advance(milliseconds: number): void {
    const { clock } = this;
    if (!(clock instanceof VirtualClock)) throw realTimePasses();
    clock.advance(parseSpan(milliseconds));
  }

  /** The same, but code that awaits a frame goes on at the moment of that frame, before the next deadline. */
  async advanceAsync(milliseconds: number): Promise<void> {
    if (!this.lockStep) throw realTimePasses();
    await this.lockStep.advanceInTurn(parseSpan(milliseconds));
  }

  /** @internal */
  async advanceInLockStep(milliseconds: number, signal?: AbortSignal): Promise<void> {
    if (!this.lockStep) throw realTimePasses();
    await this.lockStep.advance(parseSpan(milliseconds), signal);
  }

  /** Runs a line of the command language on one node, or on all, and returns what it prints. It does not wait for a state folder. */
  command(line: string, nodeId?: number): string {
    const completion = new Completion();
    const output = this.execute(this.language.read(line), nodeId, completion);
    completion.check();
    return output;
  }

  /** The same, but it ends when what the command stores is on the disk, and advances time as `advanceAsync` does. */
  commandAsync(line: string, nodeId?: number): Promise<string> {
    return this.perform(line, nodeId);
  }

  /** Once `signal` is aborted, time stays where it is. @internal */
  async perform(line: string, nodeId?: number, signal?: AbortSignal): Promise<string> {
    return this.begin(line, nodeId, signal);
  }

  /** What can be refused at once is thrown, and only a command that has to wait gives a promise. @internal */
  begin(line: string, nodeId?: number, signal?: AbortSignal): string | Promise<string> {
    const command = this.language.read(line);
    if (command.advanceMs !== undefined)
      return this.advanceInLockStep(command.advanceMs, signal).then(() => "");
    const completion = new Completion();
    return completion.giving(this.execute(command, nodeId, completion));
  }

  /** The commands that wait for their time, with the next one first. */
  scheduled(): ScheduledCommand[] {
    return this.schedule.list();
  }

  /** Takes back the scheduled command with that `id`, those with that `name`, or "all". */
  cancel(which: number | string): void {
    this.schedule.cancel(at("cancel", () => parseSelection(which)));
  }

  /** The CAN bus's, in kbit/s, or `undefined` for a bus that suits every node. */
  setBitRate(bitRate: number | undefined): void {
    this.wirings.default().wire.setBitRate?.(bitRate);
  }

  /** Switches the nodes off. A simulation on real time keeps the process alive until then. */
  close(): void {
    this.removeNodes();
    this.runner.close(new UsageError("the simulation was closed"));
    void this.lockStep?.close();
    if (this.clock instanceof RealClock) this.clock.close();
  }

  /** @internal */
  removeNodes(): void {
    this.schedule.clear();
    this.clock.atomically(() => {
      // They stay members meanwhile, so that a trace can place the end of their faults.
      for (const node of this.members) node.remove();
      this.members.length = 0;
    });
  }

  /** Adds a node with checked settings, and leaves it switched off. @internal */
  mount(wiring: Wiring, settings: CommonSettings, model: EncoderModel): AnyNode {
    const { clock, openStore } = this;
    const id = this.idFor(wiring, settings, model);
    const context: DeviceContext = {
      id,
      clock,
      axes: axesFor(model.geometry, clock),
      bootTime: fromMilliseconds(settings.bootTime ?? 0),
      answerTime: fromMilliseconds(settings.answerTime ?? 0),
      log: withFields(this.log, { node: id }),
      openStore:
        openStore && ((purpose, kind) => openStore(`node-${id}${purpose ? `-${purpose}` : ""}`, kind)),
    };
    const device = wiring.network.mount(settings, model, context);
    const mounting: Mounting = {
      wiring,
      settings,
      model,
      context,
      newSerial: () => this.newSerial(),
      retireState: () => this.retireStores?.(`node-${id}`),
    };
    const node = new SimulatedNode<NodeKind>(
      id,
      device,
      mounting,
      this.seed,
      this.runner,
      {
        frames: () => this.wirings.signalWire(wiring),
        registers: () => this.io,
      },
      this.faultEvents,
    );
    wiring.answerTime = Math.max(wiring.answerTime, device.answerTime);
    this.members.push(node);
    return node;
  }

  private execute(
    command: ParsedCommand,
    nodeId: number | undefined,
    completion: Completion,
    jobName?: string,
  ): string {
    const { nodes, scope } = this.check(command, nodeId, { completion, jobName });
    // A simulator's own `advance` would end later.
    if (command.advanceMs !== undefined) Simulation.prototype.advance.call(this, command.advanceMs);
    const wirings = scope.nodeId === undefined ? this.wirings.all : nodes.map(({ wiring }) => wiring);
    const lines: (string | void)[] = [command.text];
    this.clock.atomically(() => {
      lines.push(command.once?.(scope));
      for (const wiring of wirings) lines.push(command.onWiring?.(wiring));
      for (const node of nodes) lines.push(command.onNode?.(node, scope));
    });
    return lines.filter((text) => typeof text === "string").join("\n");
  }

  /** Every node is checked before any is changed. Returns the nodes that the command is for. */
  private check(
    command: ParsedCommand,
    nodeId: number | undefined,
    context: Pick<CommandScope, "completion" | "jobName" | "isAhead">,
  ): { nodes: readonly AnyNode[]; scope: CommandScope } {
    const id = command.nodeId ?? nodeId;
    const nodes = id === undefined ? audienceOf(command, this.members) : [this.node(id)];
    const scope: CommandScope = {
      ...context,
      nodeId: id,
      size: id === undefined ? this.members.length : 1,
      node: (other) => this.node(other),
      schedule: this.schedule,
      checkAhead: (inner) => void this.check(inner, id, { ...context, isAhead: true }),
    };
    command.checkOnce?.(scope);
    for (const node of nodes) command.check?.(node, scope);
    return { nodes, scope };
  }

  private runJob({ command, node, name }: Job): string | Promise<string> {
    const completion = new Completion();
    return completion.giving(this.execute(this.language.read(command), node, completion, name));
  }

  private newSerial(): number {
    const taken = new Set(this.members.map(({ device }) => device.status().serial));
    while (taken.has(this.spareSerial)) this.spareSerial++;
    return this.spareSerial++;
  }

  private idFor({ network }: Wiring, settings: CommonSettings, model: EncoderModel): number {
    const isFree = (id: number): boolean => !this.members.some((member) => member.id === id);
    if (this.members.length >= MOST_NODES)
      throw new UsageError(`a simulation has room for ${MOST_NODES} nodes`);
    const id =
      network.idFor?.(settings, model, isFree) ??
      settings.nodeId ??
      sequence(1, HIGHEST_NODE_ID).find(isFree) ??
      HIGHEST_NODE_ID;
    if (id === "unconfigured")
      throw new UsageError(`${model.name} cannot be unconfigured; give it a node-ID`);
    if (!isFree(id)) throw new UsageError(`node-ID ${id} is given twice; each node needs its own`);
    return id;
  }
}

function parseSpan(milliseconds: number): Micros {
  return fromMilliseconds(at("advance", () => parseDuration(milliseconds)));
}

function realTimePasses(): UsageError {
  return new UsageError(
    "real time passes by itself; only virtual time can be advanced, so start with --time virtual",
  );
}
