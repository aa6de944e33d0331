/** The nodes that a script speaks of. */
import type { Bus } from "../fieldbus/bus.js";
import type { Dialect } from "../fieldbus/script/dialect.js";
import { NODE_ID, type Variables } from "../fieldbus/script/variables.js";
import type { NodeAddress } from "../fieldbus/trace.js";
import type { Language } from "../simulation/language.js";

/** What stands for the wire of the tested node. */
export const MAIN_WIRE = "";

export interface Subject {
  /** The ID that it was started with, by which commands name it. */
  readonly id: number;
  readonly bus: Bus;
  /** Nodes on one wire have the same text here. */
  readonly wire: string;
  readonly dialect: Dialect;
  readonly description: unknown;
  /** Unless the user has named the model, the master and the decoder recognise it by its identity. */
  readonly isDescribed: boolean;
  /** On a wire or in a recording it may have to be looked up, which is done when all scripts have been read. */
  address: NodeAddress | undefined;
}

export interface Subjects {
  readonly tested: Subject;
  /** The commands of their buses. */
  readonly language: Language;
  /** Always gives the same object for an ID. A node that nobody has described is taken to be like the tested one. */
  node(id: number): Subject;
}

/** `$NODEID` follows the node that a step is for. */
export function bindNodeId(variables: Variables, { address, id }: Subject): void {
  const number = typeof address === "number" ? address : id;
  variables.set(NODE_ID, { value: BigInt(number), bytes: Uint8Array.of(number) });
}
