import type { Log } from "../../../base/log.js";
import { ACCESS_POINT, type Place } from "../stack/application.js";
import { Usi, type Diagnosis, type Finding } from "../stack/diagnosis.js";

export type ErrorName = "position" | "memory" | "parameter" | "preset" | "command" | "signOfLife";

/** The form that an error takes on the alarm channel. */
export type AlarmForm = Omit<Finding, keyof Place>;

/** The way in which the plugged module reports errors. */
export interface Reporting {
  alarmsFor(name: ErrorName): readonly AlarmForm[];
}

/** Latches the device's errors. An error outlasts its cause and any connection, until it is acknowledged. */
export class Errors {
  /** The oldest comes first. */
  latched: readonly ErrorName[] = [];
  /** Where the controller has no way to acknowledge, an error ends with its cause. */
  endWithTheirCause = false;
  /** It is true while an error is reported as an alarm. */
  alarming = false;
  /** Alarms come from this submodule. */
  source: Place = ACCESS_POINT;
  private readonly causes = new Set<ErrorName>();
  /** The extended types of the position error. Each stays, as the error does, until it is acknowledged. */
  private details: { readonly present: readonly number[]; readonly latched: readonly number[] } = {
    present: [],
    latched: [],
  };
  /** While the module cannot acknowledge, this holds what was latched before, for the next one that can (TR 8.3.6.1). */
  private setAside:
    { readonly errors: readonly ErrorName[]; readonly details: readonly number[] } | undefined;
  private suspended = false;
  private reporting: Reporting = { alarmsFor: () => [] };

  constructor(private readonly diagnosis: Diagnosis) {}

  /** Is called when a module is plugged. */
  reportAs(reporting: Reporting, canBeAcknowledged: boolean): void {
    this.reporting = reporting;
    this.endWithTheirCause = !canBeAcknowledged;
    if (!canBeAcknowledged) {
      this.setAside ??= { errors: this.latched, details: this.details.latched };
      return this.acknowledge();
    }
    const { errors = [], details = [] } = this.setAside ?? {};
    this.setAside = undefined;
    this.details = { ...this.details, latched: [...new Set([...details, ...this.details.latched])] };
    this.update([...errors, ...this.latched]);
  }

  hasCause(name: ErrorName): boolean {
    return this.causes.has(name);
  }

  /** Returns the latched errors whose cause still lasts. */
  get caused(): ErrorName[] {
    return this.latched.filter((name) => this.causes.has(name));
  }

  setCause(name: ErrorName, present: boolean): void {
    if (present === this.causes.has(name)) return;
    if (present) this.causes.add(name);
    else this.causes.delete(name);
    this.update(this.endWithTheirCause ? this.caused : this.latched);
  }

  /** The details are reported only while there is a position error. */
  setDetails(present: readonly number[]): void {
    const kept = this.endWithTheirCause || !this.latched.includes("position") ? [] : this.details.latched;
    this.details = { present, latched: [...new Set([...kept, ...present])] };
    this.update();
  }

  acknowledge(): void {
    this.details = { ...this.details, latched: this.details.present };
    this.update(this.caused);
  }

  /** Ends errors together with their causes, so that they need no acknowledgement. */
  withdraw(...names: ErrorName[]): void {
    for (const name of names) this.causes.delete(name);
    const stays = (name: ErrorName): boolean => !names.includes(name);
    this.setAside &&= { ...this.setAside, errors: this.setAside.errors.filter(stays) };
    this.update(this.latched.filter(stays));
  }

  /** Ends every error and its cause, as power-on does. */
  reset(): void {
    this.setAside = undefined;
    this.withdraw(...this.latched);
    this.suspend(false);
  }

  /** While errors are suspended, none is latched. Afterwards, a cause that persists raises its error anew. */
  suspend(suspended: boolean): void {
    this.suspended = suspended;
    this.details = { ...this.details, latched: this.details.present };
    this.update([]);
  }

  /** Must also be called when the parameters change which alarms are sent. */
  update(kept = this.latched): void {
    this.latched = this.suspended ? [] : [...new Set([...kept, ...this.causes])];
    const findings = this.latched
      .flatMap((name) => this.reporting.alarmsFor(name))
      .flatMap((form) =>
        form.usi === Usi.extendedChannel
          ? this.details.latched.map((extendedType) => ({ ...form, extendedType }))
          : form,
      )
      .map((form) => ({ ...this.source, ...form }));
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

export function reportIgnoredPreset(log: Log, cause: string): void {
  log.warn("a preset was not carried out", { cause });
}
