/** The contract of a decoder. It knows a bus by its frames alone, so it serves a recording and a live wire alike. */
import type { Value } from "../base/value.js";
import type { Micros } from "../time/clock.js";
import type { TraceEntry } from "./view.js";

/** A node-ID, a MAC address, a DP address, or a place in the ring. */
export type NodeAddress = number | string;

/** What a frame says. `text` is safe for a terminal. A bus adds fields for programs, which `decode --json` prints. */
export interface Meaning {
  readonly service: string;
  readonly node?: NodeAddress;
  readonly text: string;
  readonly tone?: TraceEntry["tone"];
  /** It is a periodic frame that says what the one before it said, so a reader may be spared it. */
  readonly isRepeat?: boolean;
}

export function describeMeaning({ node, service, text }: Meaning): string {
  // A PDO's text begins with its own name, such as TPDO1.
  return [node === undefined ? "" : `node ${node}`, service === "PDO" ? "" : service, text]
    .filter(Boolean)
    .join(" ");
}

/** Something that is wrong, or that cannot be known. */
export interface Problem {
  readonly node?: NodeAddress;
  readonly problem: string;
}

export function describeProblem({ node, problem }: Problem): string {
  return `${node === undefined ? "" : `node ${node}: `}${problem}`;
}

/** The words of cyclic data, by the names of the manual or the profile. */
export type Signals = Readonly<Record<string, number>>;

/** What a frame shows of an encoder and its master, in terms that are the same on every bus. */
export type Observation = { readonly node: NodeAddress } & (
  | { readonly kind: "connected" }
  | { readonly kind: "disconnected"; readonly cause: string }
  /** The device sent a position, and did not mark it as invalid. Each cycle gives one, changed or not. */
  | { readonly kind: "position"; readonly position: number }
  /** The cyclic data from the device, and that for it. Each cycle gives one, changed or not. */
  | { readonly kind: "inputs" | "outputs"; readonly signals: Signals }
  /**
   * It comes with the device's answer. A start-up gives a `write` for each parameter that it sets.
   * `refusal` is the bus's own number, as in a `BusError`.
   */
  | {
      readonly kind: "read" | "write";
      readonly name: string;
      readonly value?: Value;
      readonly refusal?: number;
    }
  /** It comes when the device has confirmed it. `value` is missing if the frames have not shown it. */
  | { readonly kind: "preset"; readonly value?: number }
  | { readonly kind: "acknowledge" }
  /** An emergency, an alarm, a diagnosis or an error bit begins or ends. `code` is the manual's number for it. */
  | { readonly kind: "alarm"; readonly appears: boolean; readonly code: number; readonly text: string }
);

export interface Decoder<Frame = unknown> {
  /** It never throws, whatever the frame holds. */
  decode(frame: Frame, time: Micros | undefined): Meaning;
  /** Returns those that were found since the last call. */
  takeProblems(): readonly Problem[];
  /** Frames were lost here, so what was due in that time is not reported as missing. */
  skipGap(): void;
  /** The trace has ended, so what is still open becomes a problem. */
  finish(): void;
  /** On a bus whose nodes have names too: the node that a user means, once the frames have shown it. */
  nodeNamed?(name: string): NodeAddress | undefined;
}

/** What is on a bus, and what went wrong. Its memory does not grow with the trace. */
export interface Summary<Frame = unknown> {
  add(frame: Frame, time: Micros | undefined): void;
  /** As for a decoder. */
  skipGap?(): void;
  /** The last client has left, which ends the connection of each device. */
  hangUp?(cause: string): void;
  /** Ends the trace, and returns plain data for `--json`. */
  report(): object;
  /** Ends the trace, and returns lines for a terminal. */
  describe(): string[];
}

/** What a decoder is told beforehand. Without it, it recognises the built-in models by their identity. */
export interface KnownDevices<Description = unknown> {
  /** By the address that a master would be given. */
  readonly nodes?: ReadonlyMap<NodeAddress, Description>;
  /** What any other encoder is taken to be. */
  readonly others?: Description;
}

export interface Tracing<Frame = unknown, Description = unknown> {
  /** In the notation that `parseFrame` reads. */
  format(frame: Frame): string;
  /** `observe` is called within `decode`. The names that it gets are those of `parameterName`. */
  decoder(known: KnownDevices<Description>, observe?: (observation: Observation) => void): Decoder<Frame>;
  summary(known: KnownDevices<Description>): Summary<Frame>;
  /** The one spelling of a name that a master's `read` takes. It throws a `UsageError` for one that cannot be. */
  parameterName(name: string, description: Description): string;
}
