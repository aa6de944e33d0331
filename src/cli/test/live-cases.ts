/** Runs cases on a wire outside the process. */
import { UsageError } from "../../base/errors.js";
import { attempt } from "../../scripts/runner/attempt.js";
import type { Start } from "../../scripts/runner/conversation.js";
import { notRun, type TestTarget } from "../../scripts/runner/outcome.js";
import { hasOverlongRow, undoing } from "../../scripts/runner/rows.js";
import type { Case } from "../../scripts/syntax/script.js";
import { JOB_NAME, LiveSession, type OutsideBus } from "./live-session.js";
import { changesDevice, measuresTime, outOfReach, patternsOf, steers } from "../../scripts/targets/needs.js";

export interface LiveRules {
  readonly allowChanges: boolean;
  /** The simulator is on virtual time, so its clock does not advance while a script waits. */
  readonly standsStill: boolean;
}

export function live(outside: OutsideBus, rules: LiveRules): TestTarget {
  /** These commands undo what a case has left. They wait here if the bus was lost. */
  let leftOver: string[] = [];
  const clearUp = async (session: LiveSession): Promise<Start> => {
    const { begin, settled = 0 } = await session.play({
      steps: leftOver.map((command) => ({ command })),
      skipsWaiting: true,
    });
    if (leftOver.splice(0).length === 0) return { ...begin, place: Math.max(begin.place, settled) };
    return clearUp(session); // Its own frames, such as the end of an EMCY, are from before the next case too.
  };
  /** It has a session of its own, which no interruption ends. */
  const undo = async (): Promise<void> => {
    const session = new LiveSession(outside, []);
    await clearUp(session).catch(() => {}); // The next case tries again, and says why.
    session.close();
  };
  return async (testCase, interruption) => {
    const obstacle = obstacleTo(testCase, outside, rules);
    if (obstacle !== undefined) return notRun(obstacle);
    const [first] = testCase.steps;
    if (!first) return notRun("it checks nothing");
    const session = new LiveSession(outside, testCase.steps, interruption);
    let isUndoDue = false;
    try {
      // Frames of the case before may still be on their way.
      const start = outside.steering ? await clearUp(session) : await session.present();
      const result = await attempt(testCase, session, start);
      leftOver = undoing(result.reached, JOB_NAME);
      isUndoDue = true;
      return result.outcome();
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
      return {
        status: "failed",
        step: first,
        message: `the case cannot begin: ${error.message}`,
        details: [],
      };
    } finally {
      session.close();
      if (leftOver.length > 0 && (isUndoDue || interruption?.aborted)) await undo();
      // The faults are gone by now, so the device hears its master leave.
      await session.disconnect();
    }
  };
}

function obstacleTo(
  testCase: Case,
  { name, tested: { dialect }, steering }: OutsideBus,
  { allowChanges, standsStill }: LiveRules,
): string | undefined {
  if (steers(testCase) && !steering) return "it steers the simulation; give the simulator's --http-port";
  if (standsStill && measuresTime(testCase))
    return "it measures time, and the simulator's stands still; use advance, or real time";
  if (standsStill && dialect.hasConnections && testCase.steps.some(({ action }) => action.observes))
    return "it needs cyclic data, and the simulator's time stands still; use real time";
  if (!standsStill && dialect.barrier && hasOverlongRow(testCase.steps))
    return "it has more frames and commands in a row than can act at one moment; part them with a wait";
  if (changesDevice(testCase) && !allowChanges)
    return "it changes the device for good; allow that with --allow-changes";
  return (
    outOfReach(testCase) ??
    dialect.frames?.obstacle(name, patternsOf(testCase, "send"), patternsOf(testCase, "count"))
  );
}
