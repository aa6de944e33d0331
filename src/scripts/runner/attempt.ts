/** One run of a case, in whichever place. */
import { UsageError } from "../../base/errors.js";
import { BusError } from "../../fieldbus/master/error.js";
import { Mismatch } from "../../fieldbus/script/step.js";
import type { Variables } from "../../fieldbus/script/variables.js";
import { checkAlive, startController } from "../steps/controller.js";
import type { RunContext, Step } from "../steps/step.js";
import { bindNodeId } from "../subject.js";
import { placeOf } from "../syntax/lines.js";
import type { Case } from "../syntax/script.js";
import { Connections } from "./connections.js";
import { Conversation, type Start } from "./conversation.js";
import { explain } from "./evidence.js";
import { NoEvidence, StepFailure } from "./failure.js";
import { notRun, type Outcome } from "./outcome.js";
import { rowAt } from "./rows.js";
import { expectedNext } from "./look-ahead.js";
import { framesLike } from "./search.js";
import type { Session } from "./session.js";

/** A device that has gone is not asked again and again. */
const MOST_FAILED_TIDYING = 10;

export interface Attempt {
  readonly conversation: Conversation;
  readonly failure?: StepFailure;
  /** The steps that may have acted. */
  readonly reached: readonly Step[];
  outcome(): Outcome;
}

export async function attempt(testCase: Case, session: Session, start: Start): Promise<Attempt> {
  const run = new CaseRun(testCase.steps, new Conversation(session, start));
  const { conversation } = run;
  try {
    const stop = await run.runFrom(0);
    if (!stop)
      return { conversation, reached: testCase.steps, outcome: () => outcomeOfWhole(testCase, session) };
    const failure = failureOf(stop.error, conversation);
    const tell = (): Outcome => outcomeOfStop(stop, failure, conversation);
    const tidying = session.live ? tidyingOf(testCase, stop) : undefined;
    if (tidying === undefined)
      return { conversation, failure, reached: testCase.steps.slice(0, stop.reached), outcome: tell };
    // The frames that explain the failure would be forgotten meanwhile.
    const told = tell();
    const left = await run.tidyUp(tidying);
    return { conversation, failure, reached: testCase.steps, outcome: () => withTidying(told, left) };
  } finally {
    run.connections.stopPolling();
  }
}

/** Where a case has ended early. */
interface Stop {
  readonly error: unknown;
  readonly step: Step;
  /** The number of steps that have acted before it. */
  readonly reached: number;
}

class CaseRun {
  readonly connections: Connections;
  private readonly variables: Variables = new Map();

  constructor(
    private readonly steps: readonly Step[],
    readonly conversation: Conversation,
  ) {
    this.connections = new Connections(conversation.session.live);
  }

  async runFrom(first: number): Promise<Stop | undefined> {
    const { steps, conversation } = this;
    for (let index = first; index < steps.length;) {
      const [row, step] = [rowAt(steps, index), steps[index] as Step];
      try {
        if (!step.action.isOffWire || step.action.isWait) await startController(this.contextOf(step, index));
        if (row.length === 0) await step.action.run(this.contextOf(step, index));
        else {
          const refusal = await conversation.play(
            row.flatMap((each) => each.action.rowStep?.(this.boundFor(each)) ?? []),
          );
          if (refusal)
            return {
              error: new StepFailure(refusal.message),
              step: row[refusal.step] ?? step,
              reached: index + refusal.step,
            };
        }
        checkAlive(conversation.session.bench);
      } catch (error) {
        return { error, step, reached: index + row.length };
      }
      index += row.length || 1;
    }
    return undefined;
  }

  /** Tries each step from there on, and returns the first that did not hold. */
  async tidyUp(from: number): Promise<Step | undefined> {
    let first: Stop | undefined;
    for (let [index, left] = [from, MOST_FAILED_TIDYING]; left > 0; left--) {
      this.conversation.catchUp();
      const stop = await this.runFrom(index);
      if (!stop) break;
      failureOf(stop.error, this.conversation);
      first ??= stop;
      index = this.steps.indexOf(stop.step, index) + 1;
    }
    return first?.step;
  }

  private boundFor({ subject }: Step): Variables {
    bindNodeId(this.variables, subject);
    return this.variables;
  }

  private contextOf(step: Step, index: number): RunContext {
    const { conversation, connections, steps, variables } = this;
    const { subject, timeout } = step;
    return {
      subject,
      timeout,
      conversation,
      connections,
      bench: conversation.session.bench,
      isCondition: step.need !== undefined,
      variables: this.boundFor(step),
      isLive: conversation.session.live !== undefined,
      expectedNext: () => expectedNext(steps, index, variables),
      async exchange(request, answer, within) {
        await conversation.send(framesLike(request, subject), subject, undefined);
        return (await conversation.expectAnswer(framesLike(answer, subject), within)).text;
      },
    };
  }
}

function outcomeOfWhole({ steps }: Case, { live }: Session): Outcome {
  const checks = steps.filter(
    ({ action, need }) => !need && (!action.checks || (action.checks === "only in a recording" && !live)),
  ).length;
  return checks > 0 ? { status: "passed", checks } : notRun("it checks nothing");
}

function outcomeOfStop({ error, step }: Stop, failure: StepFailure, conversation: Conversation): Outcome {
  if (error instanceof NoEvidence) return notRun(error.message);
  if (step.need && failure.evidence.differs)
    return notRun(`it ${step.need.reason ? `needs ${step.need.reason}` : step.text}: ${failure.message}`);
  return {
    status: "failed",
    step,
    message: failure.message,
    details: explain(failure, conversation, step.subject),
  };
}

/** Where the steps begin that put the device back. A case that has stopped before any change needs none. */
function tidyingOf({ steps, declaresChanges }: Case, { step }: Stop): number | undefined {
  const [start, stopped] = [steps.findIndex(({ action }) => action.isFinally), steps.indexOf(step)];
  // A condition may probe with a write. If the case gets no further than its conditions, it has kept nothing to put back.
  const changes = ({ action, need }: Step): boolean =>
    need
      ? !step.need && action.changesDevice === true
      : (action.changesDevice || action.setsParameter) === true;
  const hasChanged = steps.slice(0, stopped + 1).some(changes) || (declaresChanges && !step.need);
  return start >= 0 && hasChanged ? Math.max(start, stopped) + 1 : undefined;
}

function withTidying(outcome: Outcome, left: Step | undefined): Outcome {
  const remark = left
    ? `the device may not be as it was: ${placeOf(left)}: ${left.text} did not hold`
    : "the steps after finally have run";
  if (outcome.status === "failed") return { ...outcome, details: [...outcome.details, remark] };
  return left && outcome.status === "not-run" ? notRun(`${outcome.reason}; ${remark}`) : outcome;
}

function failureOf(error: unknown, { latest }: Conversation): StepFailure {
  if (error instanceof StepFailure) return error;
  if (error instanceof Mismatch || error instanceof BusError)
    return new StepFailure(error.message, { offendingFrame: latest, differs: error instanceof Mismatch });
  if (error instanceof UsageError || error instanceof NoEvidence) return new StepFailure(error.message);
  throw error;
}
