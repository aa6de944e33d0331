import { describe, expect, test } from "vitest";
import { execute } from "../../support/command.js";
import { python } from "../../support/prerequisites.js";
import { scratchFile, simulator } from "../../support/scratch.js";

describe.runIf(python())("python-can", () => {
  // A second node keeps the bus busy while the client connects.
  const busy = () =>
    simulator("--config", scratchFile("bus.yaml", "nodes: [{node-id: 1}, {node-id: 2, set: [1017=5]}]"));

  test("runs the manual's example over socketcand", async () => {
    const { ports } = await busy();
    const result = await execute(python(), ["docs/examples/read_position.py", ports.socketcand, ports.http]);
    expect(result).toMatchObject({ code: 0, stdout: "by SDO: 10240\non SYNC: 12288\n" });
  });

  test("loses no frame when more come than one read takes", async () => {
    const { ports } = await simulator("--node-id", "1-127", "--operational");
    expect(await execute(python(), ["test/buses/canopen/burst.py", ports.socketcand])).toMatchObject({
      code: 0,
      stdout: "2540\n",
    });
  });

  test("goes on after a remote frame that socketcand cannot carry", async () => {
    const { ports } = await busy();
    expect(await execute(python(), ["test/buses/canopen/refused.py", ports.socketcand])).toMatchObject({
      code: 0,
      stdout: "4300100096010200\n",
    });
  });

  test("guards the node over SLCAN", async () => {
    const { ports } = await busy();
    expect(await execute(python(), ["test/buses/canopen/guarding.py", ports.slcan])).toMatchObject({
      code: 0,
      stdout: "7f\nff\n7f\n",
    });
  });
});
