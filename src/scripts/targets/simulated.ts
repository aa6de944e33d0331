import type { Simulation } from "../../simulation/simulation.js";
import type { Wiring } from "../../simulation/wiring.js";
import { attempt } from "../runner/attempt.js";
import type { TestTarget } from "../runner/outcome.js";
import type { Subject } from "../subject.js";
import { joinSimulation } from "./simulated-session.js";

export interface FreshRig {
  readonly simulation: Simulation;
  readonly wiringOf: (subject: Subject) => Wiring;
  readonly switchOn: () => void;
}

/** Each case gets fresh nodes, on virtual time. They come switched off, so that their boot-up can be heard. */
export function simulated(tested: Subject, fresh: () => FreshRig): TestTarget {
  return async (testCase) => {
    const rig = fresh();
    const session = joinSimulation(rig, tested, testCase.steps);
    rig.switchOn();
    return (await attempt(testCase, session, { place: 0, time: session.live.now() })).outcome();
  };
}
