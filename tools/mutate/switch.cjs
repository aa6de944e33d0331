// What the mutated code asks, in whichever process or thread it runs. Its orders are in the environment:
//   limits  the mutants that are on, each with the number of hits that means an endless loop
//   trail   a folder in which to note the mutants that are reached
//   scope   the test to which they are credited
const { writeFileSync } = require("node:fs");

let orders, hits;

function readOrders() {
  orders = JSON.parse(process.env.VENCODER_MUTATION ?? "{}");
  hits = [];
}

/** At once, since a test may end its process with SIGKILL. */
function note(id, count) {
  try {
    writeFileSync(`${orders.trail}/${orders.scope} ${id} ${count}`, "");
  } catch {
    // Some tests leave the process no descriptor. The code under test must not hear of ours.
  }
}

function isOn(id) {
  const count = (hits[id] = (hits[id] ?? 0) + 1);
  const isPowerOfTwo = (count & (count - 1)) === 0;
  if (isPowerOfTwo && orders.trail) note(id, count);
  const limit = orders.limits?.[id];
  if (count > limit) throw new Error(`Mutant ${id} loops without end.`);
  return limit !== undefined;
}

readOrders();
module.exports = { isOn, readOrders };
