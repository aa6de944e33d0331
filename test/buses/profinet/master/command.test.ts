import { expect, onTestFinished, test } from "vitest";
import { startSimulator } from "../../../../src/index.js";
import { vencoder } from "../../../support/command.js";

test("the flags of a connection reach the start-up", { tags: "slow" }, async () => {
  const simulator = await startSimulator({
    bus: "embedded",
    model: "tr-c582-profinet",
    shaft: 2.5,
    ethernetPort: 0,
  });
  onTestFinished(() => simulator.close());
  const flags = "--module tr --parameters range=1000 --parameters numerator=10,denominator=1 --ip 10.0.0.2/8";
  const wire = `ethernet://127.0.0.1:${simulator.ports.ethernet}`;
  const { stdout, stderr } = await vencoder(
    `master watch --bus ${wire} --count 1 --json ${flags}`.split(" "),
  );
  // 1000 steps in 10 revolutions.
  expect(stdout, stderr).toContain('"position":250,');
});
