/** Runs cases against a recording. */
import { attempt } from "../runner/attempt.js";
import type { Start } from "../runner/conversation.js";
import { notRun, type TestTarget } from "../runner/outcome.js";
import type { Subject } from "../subject.js";
import { measuresTime, outOfReach, steers } from "./needs.js";
import { someFrame, type RecordedChannel } from "./recording.js";

/** How many places in a recording are tried as the start of one case. */
const MOST_STARTS = 1000;

/** The cases follow each other through the recording. */
export function recorded({ dialect }: Subject, recording: RecordedChannel): TestTarget {
  const { frames, hasTimes } = recording;
  const atFrame = (place: number): Start => ({ place, time: frames.at(place)?.time ?? recording.end });
  let start: Start = { place: 0, time: recording.start };
  /** After a case that was left out or failed, it is unknown how many frames were its own. */
  let lost = false;
  let hasChanges: boolean | undefined;
  const run: TestTarget = async (testCase) => {
    if (steers(testCase)) return notRun("it steers the simulation, which a recording does not show");
    if (!hasTimes && measuresTime(testCase))
      return notRun("it measures time, and the recording has no time stamps; record with candump -L");
    const rules = testCase.declaresChanges ? dialect.frames : undefined;
    if (rules && !(hasChanges ??= someFrame(frames, (text) => rules.lasts(text))))
      return notRun("it changes the device for good, and the recording shows no such change");
    const obstacle = outOfReach(testCase);
    if (obstacle !== undefined) return notRun(obstacle);
    // Any time may lie between two cases, so one begins with its first frame, unless that leaves it too little.
    const late = start.place === 0 ? start : atFrame(start.place);
    let first = await attempt(testCase, recording, late);
    if (first.failure?.evidence.cutShort && start.time < late.time)
      first = await attempt(testCase, recording, start);
    let latest = first;
    for (
      let tries = 0;
      lost && latest.failure && !latest.failure.evidence.final && tries < MOST_STARTS;
      tries++
    ) {
      const retryFrom = latest.conversation.afterFirstFound;
      if (retryFrom === undefined) break;
      latest = await attempt(testCase, recording, atFrame(retryFrom));
    }
    if (latest.failure) return first.outcome();
    start = latest.conversation.end;
    return latest.outcome();
  };
  return async (testCase) => {
    const outcome = await run(testCase);
    lost ||= outcome.status !== "passed";
    return outcome;
  };
}
