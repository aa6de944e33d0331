/** One run of a case, in whichever place. */
import { UsageError } from "../../base/errors.js";
import { BusError } from "../../fieldbus/master/error.js";
import { Mismatch } from "../../fieldbus/script/step.js";
import type { Variables } from "../../fieldbus/script/variables.js";
import { checkAlive, startController } from "../steps/controller.js";
import type { RunContext, Step } from "../steps/step.js";
import { bindNodeId } from "../subject.js";
import type { Case } from "../syntax/script.js";
import { Connections } from "./connections.js";
import { Conversation, type Start } from "./conversation.js";
import { explain } from "./evidence.js";
import { NoEvidence, StepFailure } from "./failure.js";
import { notRun, type Outcome } from "./outcome.js";
import { rowAt } from "./rows.js";
import { framesLike, type Sought } from "./search.js";
import type { Session } from "./session.js";

export interface Attempt {
  readonly conversation: Conversation;
  readonly failure?: StepFailure;
  /** The steps that may have acted. */
  readonly reached: readonly Step[];
  outcome(): Outcome;
}

export function attempt({ steps }: Case, session: Session, start: Start): Promise<Attempt> {
  const connections = new Connections(session.live);
  return runSteps(steps, new Conversation(session, start), connections).finally(() =>
    connections.stopPolling(),
  );
}

async function runSteps(
  steps: readonly Step[],
  conversation: Conversation,
  connections: Connections,
): Promise<Attempt> {
  const { session } = conversation;
  const variables: Variables = new Map();
  const bound = ({ subject }: Step): Variables => (bindNodeId(variables, subject), variables);
  const contextOf = (step: Step, index: number): RunContext => {
    const { subject, timeout } = step;
    return {
      subject,
      timeout,
      conversation,
      connections,
      bench: session.bench,
      isCondition: step.need !== undefined,
      variables: bound(step),
      isLive: session.live !== undefined,
      expectedNext: () => expectedNext(steps, index, variables),
      async exchange(request, answer, within) {
        await conversation.send(framesLike(request, subject), subject, undefined);
        return (await conversation.expectAnswer(framesLike(answer, subject), within)).text;
      },
    };
  };

  for (let index = 0; index < steps.length;) {
    const row = rowAt(steps, index);
    let step = steps[index] as Step;
    try {
      if (!step.action.isOffWire || step.action.isWait) await startController(contextOf(step, index));
      if (row.length === 0) await step.action.run(contextOf(step, index));
      else {
        const refusal = await conversation.play(
          row.flatMap((each) => each.action.rowStep?.(bound(each)) ?? []),
        );
        if (refusal) {
          step = row[refusal.step] ?? step;
          row.length = refusal.step;
          throw new StepFailure(refusal.message);
        }
      }
      index += row.length || 1;
      checkAlive(session.bench);
    } catch (error) {
      const failure = failureOf(error, conversation);
      const outcome = (): Outcome =>
        error instanceof NoEvidence
          ? notRun(error.message)
          : step.need && failure.evidence.differs
            ? notRun(`it ${step.need.reason ? `needs ${step.need.reason}` : step.text}: ${failure.message}`)
            : {
                status: "failed",
                step,
                message: failure.message,
                details: explain(failure, conversation, step.subject),
              };
      return { conversation, failure, reached: steps.slice(0, index + row.length), outcome };
    }
  }
  const checks = steps.filter(
    ({ action, need }) =>
      !need && (!action.checks || (action.checks === "only in a recording" && !session.live)),
  ).length;
  return {
    conversation,
    reached: steps,
    outcome: () => (checks > 0 ? { status: "passed", checks } : notRun("it checks nothing")),
  };
}

function failureOf(error: unknown, { latest }: Conversation): StepFailure {
  if (error instanceof StepFailure) return error;
  if (error instanceof Mismatch || error instanceof BusError)
    return new StepFailure(error.message, { offendingFrame: latest, differs: error instanceof Mismatch });
  if (error instanceof UsageError || error instanceof NoEvidence) return new StepFailure(error.message);
  throw error;
}

/**
 * What the steps after that one wait for, up to the first that discards the frames before it. One whose pattern has a
 * variable that has yet to get its value cannot be sought ahead.
 */
function expectedNext(steps: readonly Step[], index: number, variables: Variables): Sought[] {
  const [sought, changing, own]: [Sought[], Set<string>, Variables] = [[], new Set(), new Map(variables)];
  const isKnown = (text = ""): boolean => ![...changing].some((name) => text.toUpperCase().includes(name));
  for (let i = index; ; i++) {
    const step = steps[i];
    if (!step || (i > index && !step.action.keepsFrames)) return sought;
    bindNodeId(own, step.subject);
    if (isKnown(step.text) && assigns(step, own)) continue;
    if (i > index && step.action.sought) {
      if (!isKnown(step.action.pattern?.source)) return sought;
      sought.push(step.action.sought(own, step.subject));
    }
    const name = /\b(?:AS|LET) (\$\w+)/.exec(step.text.toUpperCase())?.[1];
    if (name) changing.add(name);
  }
}

/** A sum that cannot be worked out fails in its own turn. */
function assigns({ action: { assign } }: Step, variables: Variables): boolean {
  try {
    assign?.(variables);
    return assign !== undefined;
  } catch (error) {
    if (error instanceof UsageError) return false;
    throw error;
  }
}
