/** What a bus adds to the script language. */
import { isHexBytes } from "../../base/hex.js";
import type { Port } from "../wire.js";
import { exampleOf, wildcards, type Notation } from "./pattern.js";
import type { Perform, Phase, Refusal, Row } from "./row.js";
import type { StepReader } from "./step.js";
import type { Variables } from "./variables.js";

/** Frames are in the bus's notation, unless they are typed as `Frame`. */
export interface Dialect<Frame = unknown> {
  readonly notation: Notation;
  /** The keyword of the step that checks a value in the cyclic data. */
  readonly cyclicStep: "pdo" | "word";
  /** A master starts a device up, and a trace shows that. Elsewhere it just begins to ask. */
  readonly hasConnections: boolean;
  /** Its cyclic data shows only while a master asks for it. */
  readonly isPolled?: boolean;
  /** The keys of a node's status that hold its addresses. */
  readonly addressKeys: readonly string[];
  /** They take the place of the common steps of the same name. */
  readonly steps?: Readonly<Record<string, StepReader>>;
  /** On a bus whose frames tell at a glance whose they are. */
  readonly frames?: FrameRules;
  /** Without it, a command takes effect among the frames at about its time. */
  readonly barrier?: Barrier<Frame>;
}

export interface FrameRules {
  /** The address of the node that was started with that ID. So no node has to be looked up. */
  addressOf(id: number): number;
  mayBeFrom(nodeId: number, frame: string): boolean;
  /** The node sent it, or it is a request to the node. */
  concerns(nodeId: number, frame: string): boolean;
  /** It changes a device for good. */
  lasts(frame: string): boolean;
  /** The same for a `>` step, whatever its variables turn out to be. */
  mayLast(source: string, known: Variables): boolean;
  /** Why that wire cannot send these patterns, or hear all that match those. */
  obstacle(wire: string, sent: readonly string[], counted: readonly string[]): string | undefined;
}

/** Gives a row its exact place among the frames, by marks that travel as frames do. */
export interface Barrier<Frame> {
  /** The message for a mark that did not come back. */
  readonly markLost: string;
  markOf(token: string, phase: Phase): Frame;
  phaseOf(frame: Frame, token: string): Phase | undefined;
  /** For a script in the simulator's own process. `port` is the one that it has on the wire. */
  play(row: Row, token: string, port: Port<Frame>, perform: Perform): Promise<Refusal | undefined>;
}

/** For a bus whose frames are written as their bytes, the high byte of a number first. */
export function hexNotation(example: string): Notation {
  return {
    examples: `a frame in hexadecimal, such as ${example}`,
    isLittleEndian: false,
    spell: (source, dataOf) => dataOf(source),
    expression: (text) => (text !== "" && isHexBytes(exampleOf(text)) ? wildcards(text) : undefined),
  };
}
