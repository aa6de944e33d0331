/** The contract: all that a bus declares, and all that the rest of the program knows of it. */
import type { Log, LogFields } from "../base/log.js";
import type { Listener } from "../net/listen.js";
import type { Backlog } from "../base/backlog.js";
import type { Clock, Micros } from "../time/clock.js";
import type { Attachment, CommonNameplate, CommonSettings } from "../device/api.js";
import type { Command } from "./command.js";
import type { Device, DeviceContext } from "../device/device.js";
import type { FaultKind } from "../device/faults/effect.js";
import type { Table } from "../base/setting.js";
import type { PanelLayout, TraceEntry } from "./view.js";

export const EMBEDDED = "embedded";

/** What is known of a bus before it is loaded. Flags, `--help` and configuration keys are made from it. */
export interface BusKind {
  readonly name: string;
  readonly title: string;
  readonly models: readonly string[];
  /** Those of the common nameplate that all its models take. */
  readonly identity: readonly (keyof CommonNameplate)[];
  /** Its own settings: of what a device is, of how one starts, and of the ways onto the bus. */
  readonly nameplate: Table;
  readonly start: Table;
  readonly wire: Table;
  /** In kbit/s. */
  readonly bitRates: readonly number[];
}

/** The settings that a bus is given have been checked against its tables. */
export interface Bus<D extends Device = Device, N extends Network<D> = Network<D>> {
  readonly name: string;
  model(settings: CommonSettings): D["model"];
  network(clock: Clock, log: Log): N;
  /** Whether a `--bus` that is given for a mixed rig means this kind. */
  fits(wire: string): boolean;
  /** Where its nodes go without `--bus`, if that may be other than the embedded bus. */
  defaultWire?(): { readonly wire: string; readonly reason: string };
  /** The device's first, then the cable's. */
  readonly faults: Readonly<Record<string, FaultKind<D>>>;
  readonly commands?: Readonly<Record<string, Command<BusAction<D, N>>>>;
  readonly panel: PanelLayout;
  /** Served as `POST /api/nodes/N/NAME`. That named `master` does what the panel's buttons ask. */
  readonly requests?: Readonly<Record<string, NodeRequest<D, N>>>;
}

/** One wire, and the devices on it. */
export interface Network<D extends Device = Device, Frame = unknown> {
  /** The ID that a node has by its bus's rules. By default that is `nodeId`, or the lowest that is free. */
  idFor?(settings: CommonSettings, model: D["model"], isFree: (id: number) => boolean): number | undefined;
  /** Adds a device, and leaves it switched off. */
  mount(settings: CommonSettings, model: D["model"], context: DeviceContext): D;
  unmount(device: D): void;
  attach(receive: (frame: Frame) => void): Attachment<Frame>;
  setBitRate?(bitRate: number | undefined): void;
  /** From now on its frames take the time that they would on a cable. */
  timeTheWire?(): void;
  /** Hears each frame, and returns how to stop. Words cost time, so they are asked for later, in order. */
  watch(hear: (words: () => TraceEntry[]) => void): () => void;
  /** For `--trace`, on a bus whose users have a notation of their own for it. */
  watchInNotation?(hear: (line: (unixTime: Micros, channel: string) => string) => void): void;
  /** For `--capture`, on a bus that Wireshark knows. The link type is pcap's. */
  readonly capture?: { readonly linkType: number; watch(hear: (frame: Uint8Array) => void): void };
  /** Gives a live script's commands a place among the frames. Served as `POST /api/nodes/N/barrier`. */
  readonly barriers?: {
    serve(
      fields: Readonly<Record<string, unknown>>,
      perform: (command: string) => Promise<string>,
    ): Promise<object>;
  };
  /** Joins it to the world. */
  open(site: Site): Promise<Opening>;
}

/** What a process offers a network that it opens. */
export interface Site<Options extends object = object> {
  /** As `--bus` names it. */
  readonly wire: string;
  /** The values of the bus's `wire` settings. */
  readonly options: Options;
  /** Of several wires of one kind, only one has the ports and other ways in. */
  readonly servesPorts: boolean;
  readonly bitRate: number | undefined;
  readonly clock: Clock;
  /** Time that passes even while the simulation's stands still, for retries and pacing. */
  hostClock(): Clock;
  readonly log: Log;
  /** Listens on the port that `--SERVICE-port` names. Without that, only an embedded bus does, on its default. */
  serve(service: string, server: Listener, defaultPort: number): Promise<void>;
  /** Virtual time does not run ahead of it. */
  waitFor(backlog: Backlog): void;
  onClose(close: () => unknown): void;
}

export interface Opening {
  /** What traces call the wire. */
  readonly channel: string;
  /** For the line that says that all is ready. */
  readonly details?: LogFields;
}

/** What a bus's own command does, once its words are read. `check` throws for a device that it does not suit. */
export interface BusAction<D, N> {
  check?(device: D): void;
  onDevice?(device: D): string | void;
  onNetwork?(network: N): string | void;
}

export interface NodeRequest<D, N> {
  /** The field for which a body of plain text stands. */
  readonly textField: string;
  serve(fields: Readonly<Record<string, unknown>>, device: D, network: N): Promise<object>;
}
