/** The services of TR's profile, as a third party sees them. An answer repeats its request, so IN tells all: the manual, 4.1. */
import type { Findings } from "../../../fieldbus/tracing/findings.js";
import { fromGray, has } from "../description/codes.js";
import {
  Bit,
  DATA_BITS,
  GRAY_BYTE,
  keyOfService,
  Service,
  serviceIn,
  type TrKey,
} from "../description/tr.js";
import { StandingError, type ProfileWatch } from "./profile-watch.js";

/** The bit has no number. Only a data check tells its cause. */
const ERROR = { code: 0, text: "the error bit stands" };

export class TrWatch implements ProfileWatch {
  private readonly error: StandingError;
  /** Their result comes with the data check: the manual, 4.2.5. */
  private readonly written = new Map<TrKey, number>();
  private code: number | undefined;
  private latest = 0;
  private hasAssumedCode = false;

  constructor(
    private readonly node: number,
    private readonly findings: Findings,
  ) {
    this.error = new StandingError(node, findings);
  }

  inputs(word: number): number | undefined {
    const [isAnswer, hasError, data] = [has(word, Bit.service), has(word, Bit.error), word & DATA_BITS];
    if (isAnswer && has(word ^ this.latest, ~Bit.error)) this.answer(word, hasError && !this.error.stands);
    this.latest = word;
    this.error.set(hasError ? ERROR : undefined);
    if (isAnswer || hasError) return undefined;
    this.hasAssumedCode ||= this.code === undefined;
    return has(this.code ?? 0, GRAY_BYTE) ? fromGray(data) : data;
  }

  reset(): void {
    this.latest = 0;
    this.written.clear();
  }

  finish(): void {
    const { node, findings } = this;
    if (this.hasAssumedCode && this.code === undefined)
      findings.problem(node, "its code is not in the trace, so positions were taken as binary");
    for (const name of this.written.keys())
      findings.problem(node, `${name} was written, but no data check followed`);
    this.hasAssumedCode = false;
    this.written.clear();
  }

  private answer(word: number, hasFailed: boolean): void {
    const { node, findings, written } = this;
    const [service, value, isWrite] = [serviceIn(word), word & DATA_BITS, has(word, Bit.write)];
    const name = keyOfService(service);
    if (service === Service.dataCheck && !isWrite) return this.check(value);
    if (service === Service.preset && isWrite && !hasFailed)
      return findings.observe({ node, kind: "preset", value });
    if (!name) return;
    if (isWrite) return void written.set(name, value);
    // A value that reads back is stored, though not yet in effect.
    const stored = written.get(name);
    if (written.delete(name)) findings.observe({ node, kind: "write", name, value: stored });
    else if (name === "code") this.code = value;
    findings.observe({ node, kind: "read", name, value });
  }

  private check(status: number): void {
    const { node, findings, written } = this;
    for (const [name, value] of written)
      findings.observe({ node, kind: "write", name, value, ...(status !== 0 && { refusal: status }) });
    if (status === 0) this.code = written.get("code") ?? this.code;
    written.clear();
    // The manual, 5.1.2.
    findings.observe({ node, kind: "acknowledge" });
  }
}
