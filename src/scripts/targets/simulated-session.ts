import { TOKEN_SIZE, type Perform } from "../../fieldbus/script/row.js";
import type { Port } from "../../fieldbus/wire.js";
import type { Simulation } from "../../simulation/simulation.js";
import type { Wiring } from "../../simulation/wiring.js";
import { RunningTask, valueOf, type Outcome, type Task } from "../../time/task.js";
import type { VirtualClock } from "../../time/virtual-clock.js";
import { Hearing } from "../runner/hearing.js";
import { playInTurn } from "../runner/rows.js";
import type { Live, Session } from "../runner/session.js";
import type { Step } from "../steps/step.js";
import type { Subject } from "../subject.js";
import { needsDecoding, subjectsOf } from "./needs.js";

const TOKEN = "00".repeat(TOKEN_SIZE);

/** Joins the wires that the steps need. A row is played as a running simulator plays it, so the verdicts agree. */
export function joinSimulation(
  {
    simulation,
    wiringOf,
  }: { readonly simulation: Simulation; readonly wiringOf: (subject: Subject) => Wiring },
  tested: Subject,
  steps: readonly Step[],
): Session & { readonly live: Live } {
  const clock = simulation.clock as VirtualClock;
  const subjects = [...new Set([tested, ...subjectsOf(steps)])];
  const hearing = new Hearing(subjects, (subject) => needsDecoding(steps, subject, true), true);
  const ports = new Map<string, Port<unknown>>();
  for (const subject of subjects)
    if (!ports.has(subject.wire))
      ports.set(
        subject.wire,
        wiringOf(subject).wire.attach((frame) => hearing.hear(subject, frame, clock.now())),
      );
  const portOf = ({ wire }: Subject): Port<unknown> => ports.get(wire) as Port<unknown>;
  const perform: Perform = (command) => simulation.command(command, tested.id);
  const live: Live = {
    clock,
    now: () => clock.now(),
    master: (subject) => wiringOf(subject).master,
    send(subject, text) {
      const frame = subject.bus.parseFrame(text);
      hearing.sent(subject, frame, clock.now());
      portOf(subject).send(frame);
    },
    listen: (deadline) => clock.step(deadline),
    complete: (task) => complete(task, clock),
    async play(row) {
      const { barrier } = tested.dialect;
      if (!barrier) return playInTurn(row, { live, frames: hearing.frames }, tested, perform);
      const marked = hearing.awaitRow(TOKEN, row);
      const refusal = await barrier.play(row, TOKEN, portOf(tested), perform);
      const span = marked();
      if (!span) throw new Error("a row left no marks");
      return { ...span, refusal };
    },
  };
  return { frames: hearing.frames, gaps: [], end: Infinity, live };
}

/** Each wait of a master has a deadline, so this ends. */
function complete<T>(task: Task<T>, clock: VirtualClock): T {
  let outcome: Outcome<T> | undefined;
  clock.atomically(() => new RunningTask(task, (result) => (outcome = result)));
  while (!outcome) if (!clock.step(Infinity)) throw new Error("a master waits without a deadline");
  return valueOf(outcome);
}
