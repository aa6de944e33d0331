/** Serves the routes that a bus adds for its nodes, through that bus's master. */
import { BusError } from "../fieldbus/master/error.js";
import type { Fields, NodeRoute } from "../fieldbus/routes.js";
import type { Master } from "../fieldbus/master/master.js";
import type { AnyNode } from "../simulation/node.js";
import type { Simulation } from "../simulation/simulation.js";
import { Mutex } from "../time/mutex.js";
import type { Task } from "../time/task.js";
import { VirtualClock } from "../time/virtual-clock.js";

/** While virtual time stands still, none of the master's own time limits can run out. */
const LONGEST_WAIT_MS = 1000;

/** A button may make several requests, and those of another button must not come between them. */
const mutexes = new WeakMap<AnyNode, Mutex>();

/** Unlike the library's master, this never advances virtual time, which is left to the user. */
export async function serveNodeRoute(
  simulation: Simulation,
  node: AnyNode,
  route: NodeRoute<Master, unknown>,
  fields: Fields,
  departure: AbortSignal,
): Promise<object> {
  const mutex = mutexes.get(node) ?? new Mutex();
  mutexes.set(node, mutex);
  function* serve(): Task<object> {
    return yield* route.serve(fields, node.target());
  }
  if (!(simulation.clock instanceof VirtualClock))
    return simulation.runner.run(mutex.run(serve()), departure);
  const timeLimit = new AbortController();
  let timeout: NodeJS.Timeout | undefined;
  const givenUp = new Promise<never>((_resolve, reject) => {
    timeout = setTimeout(() => {
      const error = new BusError("silent", "no answer yet; one that takes time needs an advance");
      timeLimit.abort(error);
      // The task may turn that into an answer of its own, or need more time to tidy up.
      setImmediate(reject, error);
    }, LONGEST_WAIT_MS);
  });
  const served = simulation.runner.run(mutex.run(serve()), AbortSignal.any([departure, timeLimit.signal]));
  return Promise.race([served, givenUp]).finally(() => clearTimeout(timeout));
}
