/** Tells what one node does in the terms that all buses share. */
import { readableText } from "../../../base/text.js";
import type { Observation } from "../../../fieldbus/trace.js";
import { POSITIONS } from "../description/profile.js";
import { formatAddress, indexOf } from "../stack/dictionary/address.js";
import { emergencyMeaning } from "../stack/emergency-codes.js";
import { TPDO, type PdoKind } from "../stack/pdo/kinds.js";
import type { NodeIdentity } from "./identity.js";
import type { Meaning } from "./meaning.js";
import type { Outcome } from "./sdo-watch.js";

const POSITION_NAMES = POSITIONS.map(formatAddress);
const PRESET_OBJECTS = [0x6003, 0x6009, 0x6010];
/** CiA 301 empties the error history by a 0 here, which is how our master acknowledges. */
const ERROR_COUNT = 0x1003_00;
const MOST_ALARMS = 16;

export type Observe = (observation: Observation) => void;

export class NodeObserver {
  private isConnected = false;
  /** A PDO may still be on its way when its node is stopped, and is then no sign of a start. */
  private startsWithPdo = true;
  private alarms: number[] = [];

  constructor(
    private readonly node: number,
    private readonly identity: NodeIdentity,
    private readonly observe: Observe,
  ) {}

  connect(): void {
    if (!this.isConnected) this.observe({ node: this.node, kind: "connected" });
    this.isConnected = true;
  }

  /** `isOwnWord` if the node itself has said so. */
  disconnect(cause: string, isOwnWord: boolean): void {
    if (this.isConnected) this.observe({ node: this.node, kind: "disconnected", cause });
    this.isConnected = false;
    this.startsWithPdo = isOwnWord;
  }

  /** A node that has booted reports anew what is still wrong. */
  bootUp(): void {
    this.disconnect("boot-up", true);
    this.alarms = [];
  }

  pdo(kind: PdoKind, values: Meaning["values"]): void {
    const { node } = this;
    if (kind === TPDO && this.startsWithPdo) this.connect();
    if (!values) return;
    const signals = Object.fromEntries(
      Object.entries(values).filter((entry): entry is [string, number] => typeof entry[1] === "number"),
    );
    this.observe({ node, kind: kind === TPDO ? "inputs" : "outputs", signals });
    const position = POSITION_NAMES.map((name) => signals[name]).find((value) => value !== undefined);
    if (kind === TPDO && position !== undefined && this.identity.vocabulary.isEncoder)
      this.observe({ node, kind: "position", position });
  }

  transfer({ address, verb, value, refusal }: Outcome): void {
    const { node } = this;
    this.observe({
      node,
      kind: verb,
      name: formatAddress(address),
      ...(value !== undefined && { value: typeof value === "string" ? readableText(value) : value }),
      ...(refusal !== undefined && { refusal }),
    });
    if (refusal !== undefined) return;
    if (verb === "write" && address === ERROR_COUNT) this.observe({ node, kind: "acknowledge" });
    if (!this.identity.vocabulary.isEncoder) return;
    const number = typeof value === "number" || typeof value === "bigint" ? Number(value) : undefined;
    if (verb === "write" && PRESET_OBJECTS.includes(indexOf(address)))
      this.observe({ node, kind: "preset", value: number });
    if (verb === "read" && POSITIONS.includes(address) && number !== undefined)
      this.observe({ node, kind: "position", position: number });
  }

  /** Code 0 does not say which error has ended. With a clear register all have, and else its code stays 0. */
  emergency(code: number, register: number): void {
    const appears = code !== 0;
    if (appears) this.alarms = [...new Set([...this.alarms, code])].slice(-MOST_ALARMS);
    const endsAll = !appears && register === 0 && this.alarms.length > 0;
    for (const each of endsAll ? this.alarms.splice(0) : [code])
      this.observe({ node: this.node, kind: "alarm", appears, code: each, text: emergencyMeaning(each) });
  }
}
