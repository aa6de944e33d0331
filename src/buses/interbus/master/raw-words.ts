/** OUT words as a user has typed them, right or wrong. */
import { sleep, type Task } from "../../../time/task.js";
import type { Signal } from "../../../time/signal.js";
import { has } from "../description/codes.js";
import { Control, numberIn, Status } from "../description/k3.js";
import { ID_WORDS } from "../description/profiles.js";
import { Bit } from "../description/tr.js";
import type { RemoteCoupler, Slot } from "./coupler.js";
import { POLL_INTERVAL } from "./handshake.js";

interface Words {
  readonly outputs: number;
  readonly inputs: number;
}

export function* readInputs(coupler: RemoteCoupler, slot: Slot): Task<number> {
  const inputs = yield* coupler.inputs(slot);
  yield* coupler.checkRunning();
  return inputs;
}

/** Gives the IN word that follows. A word that the device ignores has no answer, so only one that stores is waited for. */
export function* sendWord(
  coupler: RemoteCoupler,
  slot: Slot,
  outputs: number,
  reactions: Signal<void>,
): Task<number> {
  const { context } = coupler;
  const before = { outputs: yield* coupler.outputs(slot), inputs: yield* coupler.exchange(slot, outputs) };
  if (context.timeLimit(0) > 0) yield* sleep(context.clock, context.timeLimit(0));
  for (const deadline = context.clock.now() + context.timeLimit(); ;) {
    const inputs = yield* readInputs(coupler, slot);
    if (!isStoring(slot, before, { outputs, inputs }) || context.clock.now() > deadline) return inputs;
    yield* reactions.first(POLL_INTERVAL, () => true);
  }
}

function isStoring({ idWord }: Slot, before: Words, { outputs, inputs }: Words): boolean {
  const risen = outputs & ~before.outputs;
  if (idWord === ID_WORDS.tr) return has(risen & ~inputs, Bit.service);
  if (numberIn(outputs) > 0) return false;
  if (has(outputs, Control.enable)) return has(risen, Control.enable) && has(inputs, Status.parameters);
  const showsPosition = numberIn(inputs) === 0 && !has(inputs | before.inputs, Status.parameters);
  return has(risen, Control.zeroShift) && showsPosition;
}
