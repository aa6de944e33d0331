import type { Log } from "../../../base/log.js";
import type { Place } from "../stack/application.js";
import type { Diagnosis, Finding } from "../stack/diagnosis.js";

export type ErrorName = "position" | "memory" | "parameter" | "preset" | "signOfLife";

/** How one error is told over the alarm channel. */
export type AlarmForm = Omit<Finding, keyof Place>;

/** The submodule that alarms come from. */
const SOURCE = { slot: 1, subslot: 1 };

/** An error stays after its cause has gone, until it is acknowledged. */
export class Errors {
  /** Oldest first. */
  latched: readonly ErrorName[] = [];
  /** Where the controller has no way to acknowledge, an error ends with its cause. */
  endWithTheirCause = false;
  /** Whether one of them stands as an alarm. */
  alarming = false;
  private readonly causes = new Set<ErrorName>();
  private suspended = false;

  constructor(
    private readonly diagnosis: Diagnosis,
    private readonly api: number,
    private readonly alarmsFor: (name: ErrorName) => readonly AlarmForm[],
  ) {}

  has(name: ErrorName): boolean {
    return this.latched.includes(name);
  }

  /** Those whose cause lasts. */
  get caused(): ErrorName[] {
    return this.latched.filter((name) => this.causes.has(name));
  }

  setCause(name: ErrorName, present: boolean): void {
    if (present === this.causes.has(name)) return;
    if (present) this.causes.add(name);
    else this.causes.delete(name);
    this.update(this.endWithTheirCause ? this.caused : this.latched);
  }

  acknowledge(): void {
    this.update(this.caused);
  }

  /** While it lasts there are none. A cause that persists then raises its error anew. */
  suspend(suspended: boolean): void {
    this.suspended = suspended;
    this.update([]);
  }

  /** Also for when the parameters have changed which alarms there are. */
  update(kept = this.latched): void {
    this.latched = this.suspended ? [] : [...new Set([...kept, ...this.causes])];
    const findings = this.latched
      .flatMap(this.alarmsFor)
      .map((form) => ({ api: this.api, ...SOURCE, ...form }));
    this.alarming = findings.length > 0;
    this.diagnosis.replace(findings);
  }
}

/** The record itself is acknowledged, so only the log can say what was wrong with it. */
export function reportBadParameters(log: Log, flaw: string): void {
  log.warn("there is a parameter error, and the defaults apply", {
    cause: `${flaw}; change that in the PLC's project`,
  });
}
