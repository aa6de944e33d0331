// Runs before each test file. It tells the switch, and so the processes that a test starts, which test is running.
import { writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { beforeEach } from "vitest";

const { readOrders } = createRequire(import.meta.url)("./switch.cjs");
const orders = JSON.parse(process.env.VENCODER_MUTATION);
let previous;

function enter(scope) {
  process.env.VENCODER_MUTATION = JSON.stringify({ ...orders, scope });
  readOrders();
}

beforeEach(({ task, skip, onTestFinished }) => {
  // Only the first failure counts.
  if (previous?.result.state === "fail") skip();
  previous = task;
  // Vitest's own reports are batched, and lost if the test never yields.
  writeFileSync(orders.progress, task.id);
  enter(task.id);
  onTestFinished(() => enter(orders.scope));
});
