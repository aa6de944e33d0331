/** Follows one slave through its start-up and its data exchange. */
import { byteAt, readBigEndian } from "../../../base/bytes.js";
import { bytesToHex, hex } from "../../../base/hex.js";
import { printable } from "../../../base/text.js";
import type { Value } from "../../../base/value.js";
import type { Findings } from "../../../fieldbus/tracing/findings.js";
import type { TraceEntry } from "../../../fieldbus/view.js";
import { MILLISECOND, type Micros } from "../../../time/clock.js";
import type { SlaveDescription } from "../description/declaration.js";
import {
  DiagnosisLength,
  ERROR_CODES,
  positionsIn,
  readEncoderDiagnosis,
  type EncoderDiagnosis,
} from "../description/profile.js";
import { Diagnosis, NO_MASTER, StationStatus } from "../stack/protocol.js";
import { STANDARD_BYTES } from "../stack/set-prm.js";
import {
  asWidth,
  fits,
  positionBytesIn,
  presetIn,
  signalsOf,
  tellOutputs,
  widthIn,
  wordsIn,
} from "./cyclic-data.js";
import { identIn, PROFILE, valuesInDiagnosis, valuesInSetPrm } from "./parameters.js";
import { PresetWatch } from "./preset-watch.js";
import { tellSetPrm, tellWholeDiagnosis } from "./words.js";

/** A request and two retries. */
const MOST_FAILURES = 3;

export class SlaveWatch {
  isHeard = false;
  private readonly preset: PresetWatch;
  private ident: number | undefined;
  private serial: number | undefined;
  private identifiers: Uint8Array | undefined;
  /** The bytes of one position. */
  private width: number | undefined;
  /** Where other words follow the positions. */
  private positionBytes: number | undefined;
  private owner: number | undefined;
  private isExchanging = false;
  /** Set_Prm is always acknowledged, so it waits for the diagnosis that tells whether it was taken. */
  private offered: { readonly master: number; readonly setPrm: Uint8Array } | undefined;
  private accepted = new Map<string, number>();
  private errors: readonly string[] = [];
  private areInputsValid = true;
  private failures = 0;
  private lastRequest: Micros | undefined;
  private hasMissedStartUp = false;

  /** @param describe Gives what is known of this slave, if it has that ident number. */
  constructor(
    private readonly node: number,
    private readonly findings: Findings,
    private readonly describe: (ident: number | undefined) => SlaveDescription | undefined,
  ) {
    this.preset = new PresetWatch(node, findings);
  }

  get identity(): string {
    const { ident, serial, identifiers, description } = this;
    return [
      description
        ? printable(description.modelName)
        : this.isEncoder
          ? "an encoder, by its modules"
          : "of an unknown kind",
      ...(ident === undefined ? [] : [`ident ${hex(ident, 4)}h`]),
      ...(serial === undefined ? [] : [`serial ${serial}`]),
      ...(identifiers ? [`modules ${bytesToHex(identifiers)}`] : []),
    ].join(", ");
  }

  /** Only the owner's requests restart the watchdog. */
  request(master: number, time: Micros | undefined): void {
    this.checkWatchdog(time);
    if (master === (this.owner ?? master)) this.lastRequest = time;
  }

  answer(): void {
    [this.isHeard, this.failures] = [true, 0];
  }

  fail(cause: string): void {
    if (++this.failures >= MOST_FAILURES) this.leave(cause);
  }

  skipGap(): void {
    [this.lastRequest, this.failures] = [undefined, 0];
  }

  finish(time: Micros | undefined): void {
    this.checkWatchdog(time);
    this.preset.finish();
  }

  tellSetPrm(setPrm: Uint8Array): string {
    return tellSetPrm(setPrm, this.describe(identIn(setPrm)));
  }

  /** Where Chk_Cfg was missed, the outputs of an encoder are as wide as a position. */
  tellOutputs(outputs: Uint8Array): string {
    if (!this.identifiers && this.isEncoder) this.width ??= asWidth(outputs.length);
    return tellOutputs(outputs, this.width);
  }

  setPrm(master: number, setPrm: Uint8Array): void {
    if (setPrm.length < STANDARD_BYTES || (this.isExchanging && master !== this.owner)) return;
    if (byteAt(setPrm, 0) & StationStatus.unlock) {
      this.offered = undefined;
      this.leave(`master ${master} has unlocked it`, true);
    } else if (byteAt(setPrm, 0) & StationStatus.lock) this.offered = { master, setPrm };
  }

  chkCfg(master: number, identifiers: Uint8Array): void {
    if (this.isExchanging && master !== this.owner) return;
    this.seeModules(identifiers);
    if (!this.isExchanging) this.preset.startUp();
  }

  getCfg(identifiers: Uint8Array): void {
    this.seeModules(identifiers);
    this.read("modules", identifiers);
  }

  read(name: string, value: Value): void {
    this.findings.observe({ node: this.node, kind: "read", name, value });
  }

  refuseExchange(master: number): void {
    if (master === this.owner) this.leave("it refuses Data_Exchange");
  }

  tellDiagnosis(data: Uint8Array): TraceEntry {
    if (data.length >= DiagnosisLength.standard) this.ident = readBigEndian(data, 4, 2);
    return tellWholeDiagnosis(data, this.profileIn(data));
  }

  diagnosis(reader: number, data: Uint8Array): void {
    if (data.length < DiagnosisLength.standard) return;
    const [status, owner, profile] = [readBigEndian(data, 0, 2), byteAt(data, 3), this.profileIn(data)];
    const wasExchanging = this.isExchanging;
    if (status & Diagnosis.Prm_Fault) this.refuse("Prm_Fault");
    else if (status & Diagnosis.Cfg_Fault) this.refuse("Cfg_Fault");
    else if (status & Diagnosis.Prm_Req) this.leave("it asks for parameters, as after a loss of power");
    else if (status & Diagnosis.Station_Not_Ready) this.leave("it is not ready");
    else if (owner !== NO_MASTER) this.enter(owner);
    if (profile || (this.isExchanging && !(status & Diagnosis.Ext_Diag)))
      this.seeErrors(profile?.errors ?? []);
    this.areInputsValid = !(status & Diagnosis.Stat_Diag) && !profile?.errors.includes("position error");
    this.serial = profile?.serial ?? this.serial;
    this.preset.seeOffset(profile?.offset);
    // DP-V0 cannot read a parameter back, so a slave that is ready vouches for those that it has accepted.
    const shown = profile ? valuesInDiagnosis(profile, this.description ?? PROFILE) : [];
    for (const [name, value] of new Map([...this.accepted, ...shown])) this.read(name, value);
    this.read("diagnosis", data);
    // The profile has no acknowledgement but that the owner reads the diagnosis.
    if (wasExchanging && reader === this.owner)
      this.findings.observe({ node: this.node, kind: "acknowledge" });
  }

  tellInputs(inputs: Uint8Array): string {
    const slots = this.identifiers ? undefined : this.description?.slots;
    if (slots) this.width ??= asWidth(inputs.length / slots);
    const positions = this.positionsIn(inputs);
    const others = inputs.subarray(this.positionBytes ?? inputs.length);
    if (positions.length > 0)
      return `positions ${positions.join(", ")}${others.length > 0 ? `, then ${bytesToHex(others)}` : ""}`;
    return inputs.length > 0 ? `inputs ${bytesToHex(inputs)}` : "no inputs";
  }

  /** `outputs` is missing if the trace lacks the request. */
  exchange(
    master: number,
    outputs: Uint8Array | undefined,
    inputs: Uint8Array,
    diagnosisWaits: boolean,
  ): void {
    const { node, findings, width } = this;
    this.enter(master);
    if (!this.identifiers && width === undefined && !this.hasMissedStartUp) {
      this.hasMissedStartUp = true;
      findings.problem(node, "its start-up is not in the trace, so its data stay bytes; name its model");
    }
    const positions = this.positionsIn(inputs);
    findings.observe({ node, kind: "inputs", signals: signalsOf("position", positions) });
    this.read("inputs", inputs);
    const [position] = positions;
    // In a position error the inputs are 0 before the master has read why: the manual, 8.2.2.18.
    const isSuspect = diagnosisWaits && inputs.every((byte) => byte === 0);
    if (position !== undefined && this.areInputsValid && !isSuspect) {
      this.preset.seePosition(position);
      findings.observe({ node, kind: "position", position });
    }
    if (!outputs || !fits(outputs, width)) return;
    findings.observe({ node, kind: "outputs", signals: signalsOf("preset", wordsIn(outputs, width)) });
    this.read("outputs", outputs);
    this.preset.seeOutputs(presetIn(outputs, width));
  }

  private get description(): SlaveDescription | undefined {
    return this.describe(this.ident);
  }

  private get isEncoder(): boolean {
    return this.identifiers ? this.width !== undefined : this.description !== undefined;
  }

  private seeModules(identifiers: Uint8Array): void {
    const modules = this.description?.modules;
    this.identifiers = identifiers;
    this.width = widthIn(identifiers, modules);
    this.positionBytes = positionBytesIn(identifiers, modules);
  }

  private positionsIn(inputs: Uint8Array): number[] {
    const words = this.positionBytes === undefined ? inputs : inputs.subarray(0, this.positionBytes);
    return fits(words, this.width) ? positionsIn(words, this.width) : [];
  }

  private profileIn(diagnosis: Uint8Array): EncoderDiagnosis | undefined {
    return this.isEncoder ? readEncoderDiagnosis(diagnosis) : undefined;
  }

  private takeOffer(master?: number): Map<string, number> | undefined {
    const { offered } = this;
    this.offered = undefined;
    if (!offered || offered.master !== (master ?? offered.master)) return undefined;
    const { setPrm } = offered;
    const slave = this.describe(identIn(setPrm)) ?? (this.isEncoder ? PROFILE : undefined);
    return valuesInSetPrm(setPrm, slave, this.identifiers);
  }

  private enter(master: number): void {
    const { node, findings } = this;
    if (master !== this.owner) this.leave(`master ${master} has taken it over`);
    const values = this.takeOffer(master);
    for (const [name, value] of values ?? []) findings.observe({ node, kind: "write", name, value });
    this.accepted = values ?? this.accepted;
    if (!this.isExchanging) findings.observe({ node, kind: "connected" });
    [this.isExchanging, this.owner] = [true, master];
  }

  /** The slave does not say which value it refuses, so that is each that is new. The number is the fault's bit. */
  private refuse(fault: "Prm_Fault" | "Cfg_Fault"): void {
    const { node, findings } = this;
    const values = this.takeOffer();
    for (const [name, value] of values ?? [])
      if (value !== this.accepted.get(name))
        findings.observe({ node, kind: "write", name, value, refusal: Diagnosis[fault] >> 8 });
    if (values && !this.isExchanging) findings.problem(node, `its start-up fails with ${fault}`);
    this.leave(`it reports ${fault}`);
  }

  private leave(cause: string, isOrderly = false): void {
    if (!this.isExchanging) return;
    [this.isExchanging, this.owner] = [false, undefined];
    this.accepted.clear();
    this.preset.finish();
    this.findings.observe({ node: this.node, kind: "disconnected", cause });
    if (!isOrderly) this.findings.problem(this.node, `it has left data exchange: ${cause}`);
  }

  private checkWatchdog(time: Micros | undefined): void {
    const watchdog = this.accepted.get("watchdog");
    if (watchdog && time !== undefined && time - (this.lastRequest ?? time) > watchdog * MILLISECOND)
      this.leave(`its master was silent for longer than the watchdog's ${watchdog} ms`);
  }

  private seeErrors(errors: readonly string[]): void {
    const { node, findings, errors: before } = this;
    for (const text of new Set([...before, ...errors]))
      if (before.includes(text) !== errors.includes(text))
        findings.observe({
          node,
          kind: "alarm",
          appears: errors.includes(text),
          code: ERROR_CODES.get(text) ?? 0,
          text,
        });
    this.errors = errors;
  }
}
