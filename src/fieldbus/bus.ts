/** The contract: all that a bus declares, and all that the rest of the program knows of it. */
import type { Log } from "../base/log.js";
import type { CommonSettings } from "../device/api.js";
import type { Device, DeviceContext } from "../device/device.js";
import type { FaultKind } from "../device/faults/effect.js";
import type { Clock } from "../time/clock.js";
import type { Command } from "./command.js";
import type { BusKind } from "./kind.js";
import type { Master, MasterContext } from "./master/master.js";
import type { NodeRoute } from "./routes.js";
import type { Dialect } from "./script/dialect.js";
import type { Tracing } from "./trace.js";
import type { ScalingRule } from "./travel.js";
import type { PanelLayout, TraceEntry } from "./view.js";
import type { Wire } from "./wire.js";
import type { Survey } from "./master/survey.js";
import type { Twin } from "./twin.js";

/** The settings that a bus is given have been checked against the tables of its kind. */
export interface Bus<
  D extends Device = Device,
  W extends Wire = Wire,
  M extends Master = Master,
  Description = unknown,
> {
  readonly kind: BusKind;
  wire(clock: Clock, log: Log): W;
  /** Checks a user's frame, or reads its notation, and returns a copy. */
  parseFrame(frame: unknown): Parameters<ReturnType<W["attach"]>["send"]>[0];
  /** Where its nodes go without `--bus`, if that may be other than the embedded bus. */
  defaultWire?(): { readonly wire: string; readonly reason: string };
  model(settings: CommonSettings): D["model"];
  network(wire: W, clock: Clock, log: Log): Network<D>;
  /** What a master must know of a model, as plain data. */
  describe(model: D["model"]): Description;
  master(wire: W, context: MasterContext): M;
  /** Takes a survey by its own master. What the user has `given` of the nameplate counts before what was read. */
  twin(survey: Survey, given: object): Twin;
  /** Whether a master's `write` of that name may change a real device for good. In doubt it may. */
  writeLasts(name: string, description?: Description): boolean;
  /** For playing a recorded encoder's travel. Without it, that is taken to be scaled as the node that plays it. */
  readonly scaling?: ScalingRule;
  readonly tracing: Tracing<unknown, Description>;
  /** What it adds to the script language. */
  dialect(model: D["model"]): Dialect;
  /** Those of the device come first, and then those of its cable. */
  readonly faults: Readonly<Record<string, FaultKind<D>>>;
  readonly commands?: Readonly<Record<string, Command<BusAction<D, W>>>>;
  readonly panel: PanelLayout;
  /** Each is served as `POST /api/nodes/N/NAME`. The one named `master` does what the panel's buttons ask. */
  readonly routes: Readonly<Record<string, NodeRoute<M, Description>>>;
}

/** The simulated devices on one wire. */
export interface Network<D extends Device = Device> {
  /** The ID that a node has by its bus's rules. By default that is `nodeId`, or the lowest that is free. */
  idFor?(settings: CommonSettings, model: D["model"], isFree: (id: number) => boolean): number | undefined;
  /** Adds a device, and leaves it switched off. */
  mount(settings: CommonSettings, model: D["model"], context: DeviceContext): D;
  unmount(device: D): void;
  /** The address under which a master finds it now. */
  addressOf(device: D): number | string;
  /** On a bus where a master may be given a name instead. */
  nameOf?(device: D): string | undefined;
  /** Hears each frame, and returns how to stop. Words cost time, so they are asked for later, in order. */
  watch(hear: (words: () => TraceEntry[]) => void): () => void;
}

/** What a bus's own command does, once its words are read. `check` throws for a device that it does not suit. */
export interface BusAction<D, W> {
  check?(device: D): void;
  onDevice?(device: D): string | void;
  onWire?(wire: W): string | void;
}
