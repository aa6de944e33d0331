/** The contract of a wire. It carries frames, and knows neither devices nor masters. */
import type { Backlog } from "../base/backlog.js";
import type { LogFields } from "../base/log.js";
import type { Listener } from "../net/listen.js";
import type { Clock, Micros } from "../time/clock.js";

/** The name of a wire that lies within the process. */
export const EMBEDDED = "embedded";

/** One participant's place on a wire. */
export interface Port<Frame> {
  send(frame: Frame): void;
  detach(): void;
}

export interface Wire<Frame = unknown> {
  /** The port hears every frame but its own. It is never re-entered: what it sends while it hears waits its turn. */
  attach(receive: (frame: Frame) => void): Port<Frame>;
  /** The port hears only what is meant for it. A wire on which every frame is meant for all has no need of this. */
  attachStation?(receive: (frame: Frame) => void): Port<Frame>;
  /** Hears the data of the frames with one identifier, on a bus that has those. Returns how to stop. */
  listenFor?(id: number, isExtended: boolean, hear: (data: Uint8Array) => void): () => void;
  /** In kbit/s, or `undefined` for a wire that suits every device. */
  setBitRate?(bitRate: number | undefined): void;
  /** From now on its frames take the time that they would on a cable. */
  enableTiming?(): void;
  /** For `--trace`, on a bus whose users have a notation of their own for it. */
  watchInNotation?(hear: (line: (unixTime: Micros, channel: string) => string) => void): void;
  /** For `--capture`. The link type is pcap's, and a frame is given as a packet of that type. */
  readonly capture: { readonly linkType: number; watch(hear: (packet: Uint8Array) => void): void };
  /** Gives a live script's commands a place among the frames. It is served as `POST /api/nodes/N/barrier`. */
  readonly barriers?: {
    serve(
      fields: Readonly<Record<string, unknown>>,
      perform: (command: string, signal: AbortSignal) => Promise<string> | string,
      departure: AbortSignal,
    ): Promise<object>;
  };
  /** Joins it to the interface, the serial device or the server that it is named after, and to its TCP ports. */
  open(host: WireHost): Promise<OpenedWire>;
}

/** What a process offers a wire that it opens. */
export interface WireHost<Settings extends object = object, Service extends string = string> {
  /** As `--bus` gives it. */
  readonly name: string;
  readonly settings: Settings;
  /** Of several wires of one kind, only one serves the ports and the pty. */
  readonly servesPorts: boolean;
  readonly bitRate: number | undefined;
  /** Time that passes even while the simulation's stands still, for retries and pacing. */
  realClock(): Clock;
  /** Listens on the port that `--SERVICE-port` names. Without that flag, only an embedded wire does, on its default. */
  serve(service: Service, server: Listener): Promise<void>;
  /** Keeps virtual time from running ahead of it. */
  waitFor(backlog: Backlog): void;
  onClose(close: () => unknown): void;
  /** A wire that has lost its way out goes on trying by itself. This hears of the loss, and of the return. */
  readonly onOutage?: (isLost: boolean) => void;
}

export interface OpenedWire {
  /** What traces call the wire. */
  readonly channel: string;
  /** For the line that says that all is ready. */
  readonly details?: LogFields;
  readonly stamps?: Stamps;
}

export interface Stamps {
  /** While a frame is being heard: the Unix time at which this machine first had that frame, if it knows. */
  stamp?(): Micros | undefined;
  /** The stamp tells when the frame could first be read. Otherwise it is its sender's, and the way may add to it. */
  readonly stampsOnArrival?: boolean;
}
