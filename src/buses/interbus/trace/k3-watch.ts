/** The handshakes of profile K3, as a third party sees them. The manual, 2.4.3 and 3. */
import type { Findings } from "../../../fieldbus/tracing/findings.js";
import { fromSignedWord, has } from "../description/codes.js";
import {
  CODINGS,
  Control,
  hasSign,
  keyOfNumber,
  numberIn,
  positionIn,
  Status,
  tellMalfunction,
  VALUE_BITS,
  type K3Key,
} from "../description/k3.js";
import { StandingError, type ProfileWatch } from "./profile-watch.js";

/** The words that were written, by their number. One counts only if its echo was seen. */
type Transfer = Map<number, { readonly word: number; isEchoed: boolean }>;

export class K3Watch implements ProfileWatch {
  private readonly error: StandingError;
  /** Those in effect, as far as they were read back or written. */
  private readonly values = new Map<K3Key, number>();
  private pending: Transfer = new Map();
  /** The set whose enable waits for its result. An empty one is an acknowledgement. */
  private enabled: Transfer | undefined;
  /** The numbers that were asked for. An answer may still stand in IN, and looks like a malfunction. */
  private readonly asked = new Set<number>();
  private awaits: "value" | "zero shift" | undefined;
  private hasAssumedCoding = false;

  constructor(
    private readonly node: number,
    private readonly findings: Findings,
  ) {
    this.error = new StandingError(node, findings);
  }

  outputs(word: number, before = 0): void {
    const [number, isEnabled, wasEnabled] = [
      numberIn(word),
      has(word, Control.enable),
      has(before, Control.enable),
    ];
    if (word === before) return;
    this.awaits = undefined;
    if (number > 0 && isEnabled) {
      this.asked.add(number);
      this.awaits = "value";
    } else if (number > 0) {
      // The footnote to example 1: a value that changes under the same number is not taken.
      if (wasEnabled || number !== numberIn(before))
        this.pending.set(number, { word: word & VALUE_BITS, isEchoed: false });
    } else if (!isEnabled || !wasEnabled) {
      if (isEnabled) this.enabled = this.pending;
      else if (has(word & ~before, Control.zeroShift) && this.pending.size === 0) this.awaits = "zero shift";
      this.pending = new Map();
    }
  }

  inputs(word: number, outputs: number | undefined): number | undefined {
    const [number, value, isInvalid] = [numberIn(word), word & VALUE_BITS, has(word, Status.invalid)];
    if (isInvalid && this.asked.has(number)) this.readBack(word, outputs ?? 0);
    if (has(word, Status.parameters)) return void this.echo(number, value);
    // Unless OUT is known, a malfunction cannot be told from a value that is read back.
    if (isInvalid && number > 0 && (this.asked.has(number) || outputs === undefined)) return undefined;
    if (this.awaits !== "value") this.asked.clear();
    this.settle(isInvalid ? number : 0);
    const text = number > 0 ? tellMalfunction(number) : "the position is invalid";
    this.error.set(isInvalid ? { code: number, text } : undefined);
    this.hasAssumedCoding ||= !isInvalid && !this.values.has("coding");
    return isInvalid ? undefined : positionIn(word, this.format);
  }

  reset(): void {
    this.pending.clear();
    this.asked.clear();
    this.enabled = this.awaits = undefined;
  }

  finish(): void {
    if (this.hasAssumedCoding && !this.values.has("coding"))
      this.findings.problem(
        this.node,
        "its coding is not in the trace, so positions were taken as unsigned binary",
      );
    this.hasAssumedCoding = false;
  }

  private get format(): { coding: number } {
    return { coding: this.values.get("coding") ?? CODINGS.first };
  }

  private valueOf(key: K3Key, word: number): number {
    return hasSign(this.format, key) ? fromSignedWord(word) : word;
  }

  private readBack(word: number, outputs: number): void {
    const [number, name] = [numberIn(word), keyOfNumber(numberIn(word))];
    if (this.awaits !== "value" || number !== numberIn(outputs)) return;
    this.awaits = undefined;
    this.asked.clear();
    this.asked.add(number);
    if (!name) return;
    const value = this.valueOf(name, word & VALUE_BITS);
    if (!has(word, Status.parameters)) this.values.set(name, value);
    this.findings.observe({ node: this.node, kind: "read", name, value });
  }

  private echo(number: number, value: number): void {
    const written = this.pending.get(number) ?? this.enabled?.get(number);
    if (written?.word === value) written.isEchoed = true;
    if (this.awaits !== "value") this.asked.clear();
    if (number > 0 || this.awaits !== "zero shift") return;
    this.awaits = undefined;
    this.findings.observe({ node: this.node, kind: "preset", value: this.values.get("preset") });
  }

  /** The first word after an enable that is out of parameter mode has the result. */
  private settle(malfunction: number): void {
    const { node, findings, enabled, values } = this;
    if (!enabled || (enabled.size === 0 && malfunction > 0)) return;
    this.enabled = undefined;
    if (enabled.size === 0) findings.observe({ node, kind: "acknowledge" });
    for (const [number, { word, isEchoed }] of enabled) {
      const name = keyOfNumber(number);
      if (!name) continue;
      const value = this.valueOf(name, word);
      if (!isEchoed) {
        values.delete(name);
        findings.problem(node, `no client read the answer to writing ${name}, so its outcome is not known`);
      } else if (malfunction > 0)
        findings.observe({ node, kind: "write", name, value, refusal: malfunction });
      else {
        values.set(name, value);
        // The manual, 3.1.4.
        if (name === "coding") values.set("preset", 0);
        findings.observe({ node, kind: "write", name, value });
      }
    }
  }
}
