import { writeUint } from "../../../base/bytes.js";
import { sequence } from "../../../base/math.js";
import { Timer } from "../../../time/clock.js";
import { SdoAbort } from "./abort.js";
import type { Capabilities } from "./capabilities.js";
import { u16, u32, u8 } from "./dictionary/data-types.js";
import { array, entry, nodeIdPlus, variable, type ObjectDeclaration } from "./dictionary/declaration.js";
import { activeId, CAN_ID_MASK, checkCobIdChange, COB_ID_INVALID, CobId } from "./protocol.js";
import type { NodeContext, Service } from "./service.js";

export const ErrorCode = {
  none: 0x0000,
  hardware: 0x5000,
  controller: 0x8100,
  overrun: 0x8110,
  errorPassive: 0x8120,
  guarding: 0x8130,
  recoveredFromBusOff: 0x8140,
  pdoLength: 0x8210,
  syncLength: 0x8240,
};
export const ErrorRegister = { generic: 0x01, communication: 0x11 };

/** Something that can be wrong. Its identity tells it from others with the same code. */
export interface ErrorCondition {
  readonly code: number;
  readonly register: number;
  /** Which entry of 1029h says what becomes of the NMT state. Without one the state stays. */
  readonly behaviour?: "communication" | "device";
  /** Bytes 3 to 7 of its EMCY, in place of the device's. */
  readonly details?: Uint8Array;
}

export function communicationError(code: number): ErrorCondition {
  return { code, register: ErrorRegister.communication, behaviour: "communication" };
}

const Reaction = { preOperational: 0, none: 1, stop: 2 };
const INHIBIT_UNIT = 100;
const MOST_INHIBITED = 32;

/** Errors as conditions that are raised and cleared. Owns 1001h, 1003h, 1014h, 1015h and 1029h. */
export class Emergency implements Service {
  /** Bytes 3 to 7 of an EMCY, which the device profile defines. */
  details: () => Uint8Array = () => new Uint8Array();
  /** Hears of each error that is announced, after 1029h has had its effect. */
  onRaised: (condition: ErrorCondition) => void = () => {};
  /** A latched error is one whose cause is over, and which stands until it is acknowledged. */
  private readonly active = new Map<ErrorCondition, "persisting" | "latched">();
  /** The newest comes first, as in 1003h. */
  private history: ErrorCondition[] = [];
  private readonly reactions = { communication: Reaction.preOperational, device: Reaction.none };
  private cobId = COB_ID_INVALID;
  private inhibitTime = 0;
  private readonly inhibit: Timer;
  private inhibited: Uint8Array[] = [];

  constructor(
    private readonly node: NodeContext,
    private readonly capabilities: Capabilities["errors"],
  ) {
    this.inhibit = new Timer(node.clock, () => this.sendNext());
  }

  get register(): number {
    return [...this.active.keys()].reduce((bits, { register }) => bits | register, 0);
  }

  get activeCodes(): number[] {
    return [...this.active.keys()].map(({ code }) => code);
  }

  /** Whether 1029h would take the node out of OPERATIONAL for an error that stands. */
  get barsOperation(): boolean {
    return [...this.active.keys()].some((condition) => this.reactionTo(condition) !== Reaction.none);
  }

  objects(): ObjectDeclaration[] {
    const { acknowledgedByReading, inhibitTime } = this.capabilities;
    const acknowledging = {
      about: "An SDO read drops the newest entry of 1003h, whatever its cause.",
      afterUpload: () => this.acknowledgeNewest(),
    };
    return [
      variable(0x1001, "Error register", u8, {
        default: 0,
        read: () => this.register,
        ...(acknowledgedByReading ? acknowledging : { mappable: true }),
      }),
      this.historyObject(),
      variable(0x1014, "COB-ID EMCY", u32, {
        default: nodeIdPlus(CobId.emcy),
        bits: COB_ID_INVALID | CAN_ID_MASK,
        stored: "on-save",
        check: (cobId) => checkCobIdChange(this.cobId, cobId),
        apply: (cobId) => (this.cobId = cobId),
      }),
      ...(inhibitTime ? [this.inhibitObject()] : []),
      this.behaviourObject(),
    ];
  }

  raise(condition: ErrorCondition, kind: "persisting" | "latched" = "persisting"): void {
    const known = this.active.has(condition);
    this.active.set(condition, kind);
    if (!known && this.node.online) this.announce(condition);
  }

  clear(condition: ErrorCondition): void {
    if (!this.active.delete(condition)) return;
    if (this.active.size === 0 || this.capabilities.announcesEachEnd) this.send(ErrorCode.none);
  }

  stop(): void {
    this.forget();
    this.inhibit.stop();
    this.inhibited = [];
  }

  /** What a reset did not cure is reported anew. */
  start(): void {
    for (const condition of this.active.keys()) this.announce(condition);
  }

  private historyObject(): ObjectDeclaration {
    const { acknowledgedByReading, historyLength } = this.capabilities;
    return array(0x1003, "Pre-defined error field", [
      entry(0, "Number of errors", u8, {
        default: 0,
        values: [0],
        about: "Writing 0 empties the list.",
        read: () => this.history.length,
        command: (_zero, done) => {
          done();
          this.forget();
        },
      }),
      ...sequence(1, acknowledgedByReading ? 1 : historyLength).map((subIndex) =>
        entry(subIndex, `Standard error field ${subIndex}`, u32, {
          read: () => this.history[subIndex - 1]?.code ?? 0,
          beforeUpload: () => {
            if (subIndex > this.history.length) throw new SdoAbort("no-data");
          },
        }),
      ),
    ]);
  }

  private inhibitObject(): ObjectDeclaration {
    return variable(0x1015, "Inhibit time EMCY", u16, {
      default: 0,
      stored: "on-save",
      about: "In 100 µs.",
      apply: (time) => (this.inhibitTime = time * INHIBIT_UNIT),
    });
  }

  private behaviourObject(): ObjectDeclaration {
    const classes = [
      ["communication", "Communication error", Reaction.preOperational],
      ["device", "Device error", Reaction.none],
    ] as const;
    const entries = classes.map(([errorClass, name, reaction], i) =>
      entry(i + 1, name, u8, {
        default: reaction,
        values: Object.values(Reaction),
        stored: "on-save",
        about: "0 leaves OPERATIONAL, 1 changes nothing, 2 enters STOPPED.",
        apply: (chosen) => (this.reactions[errorClass] = chosen),
      }),
    );
    return array(0x1029, "Error behaviour", entries);
  }

  private announce(condition: ErrorCondition): void {
    this.history = [condition, ...this.history].slice(0, this.capabilities.historyLength);
    this.send(condition.code, condition.details);
    const reaction = this.reactionTo(condition);
    if (reaction === Reaction.stop) this.node.enter("stopped");
    if (reaction === Reaction.preOperational && this.node.state === "operational")
      this.node.enter("pre-operational");
    this.onRaised(condition);
  }

  private reactionTo({ behaviour }: ErrorCondition): number {
    return behaviour ? this.reactions[behaviour] : Reaction.none;
  }

  /** The C__582's manual, 11.3.1. Where the read ends an error, that error's EMCY 0000h is the only one. */
  private acknowledgeNewest(): void {
    const newest = this.history.shift();
    if (!newest) return;
    if (this.history.length === 0 && this.active.size === 0) return this.send(ErrorCode.none);
    if (this.active.get(newest) === "latched") this.clear(newest);
    if (this.history.length === 0) this.forget();
  }

  private forget(): void {
    this.history = [];
    for (const [condition, kind] of this.active) if (kind === "latched") this.clear(condition);
  }

  private send(code: number, details: Uint8Array = this.details()): void {
    if (this.usableId() === undefined) return;
    const data = new Uint8Array(8);
    writeUint(data, 0, 2, code);
    data[2] = this.register;
    data.set(details, 3);
    this.inhibited = [...this.inhibited, data].slice(-MOST_INHIBITED);
    if (!this.inhibit.running) this.sendNext();
  }

  private sendNext(): void {
    const id = this.usableId();
    if (id === undefined) this.inhibited = [];
    const data = this.inhibited.shift();
    if (id === undefined || !data) return;
    if (this.inhibitTime > 0) this.inhibit.startIn(this.inhibitTime);
    this.node.send({ id, data }, "emcy");
  }

  private usableId(): number | undefined {
    return this.node.online && this.node.state !== "stopped" ? activeId(this.cobId) : undefined;
  }
}
