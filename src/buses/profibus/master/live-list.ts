/** Finds the slaves of a segment by their FDL status. */
import { clamp, sequence } from "../../../base/math.js";
import { SECOND, type Clock } from "../../../time/clock.js";
import { sleep, type Task } from "../../../time/task.js";
import { BROADCAST } from "../wire/frame.js";
import type { Link } from "./link.js";

/** Downwards, so that slaves at the usual low addresses have found the bit rate when their turn comes. */
const ADDRESSES = sequence(0, BROADCAST - 1).reverse();
/** As many passes are allowed as come nearest to this time, but always one. */
const TIME_FOR_PASSES = 4 * SECOND;
const MOST_PASSES = 4;

/**
 * A slave in a process may be held up for longer than a slot. It then answers late, which still counts, or not at
 * all, as the next request has come. So the silent addresses are asked again, until a later pass has gone smoothly.
 * @param checkAlone Throws if another master has been heard.
 */
export function* liveList(link: Link, clock: Clock, checkAlone: () => void): Task<number[]> {
  const slot = link.statusSlot;
  const passes = clamp(Math.round(TIME_FOR_PASSES / (ADDRESSES.length * slot)), 1, MOST_PASSES);
  const stations = new Map<number, boolean>();
  const stopListening = link.statuses.listen(({ address, isSlave }) => stations.set(address, isSlave));

  /** Returns whether this process was held up, as then others on the machine are too. */
  function* probe(address: number): Task<boolean> {
    const start = clock.now();
    yield* link.answersStatus(address);
    return clock.now() - start > 2 * slot;
  }

  try {
    for (let pass = 1; pass <= passes; pass++) {
      const known = stations.size;
      let wasHeldUp = false;
      for (const address of ADDRESSES) {
        if (address === link.address || stations.has(address)) continue;
        if (yield* link.turn.run(probe(address))) wasHeldUp = true;
        checkAlone();
      }
      if (known > 0 && stations.size === known && !wasHeldUp) break;
    }
    // The last addresses have had no later slot in which to answer.
    yield* sleep(clock, slot);
  } finally {
    stopListening();
  }
  return ADDRESSES.filter((address) => stations.get(address)).reverse();
}
