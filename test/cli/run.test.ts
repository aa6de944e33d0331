import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { execute, slcanMaster, vencoder } from "../support/command.js";
import { scratchFile, simulator } from "../support/scratch.js";

describe("vencoder run", () => {
  test("frames flow with no master, and the trace has candump's form", async () => {
    const running = await simulator(
      "--node-id",
      "1-2,9",
      "--shaft",
      "2.5",
      "--set",
      "6200=5",
      "--operational",
      "--trace",
    );
    expect(running).toMatchObject({ bus: "embedded", nodes: [1, 2, 9] });
    await expect.poll(() => running.output.stdout.match(/ 189#00280000\n/g)?.length).toBeGreaterThan(3);
    expect(running.output.stdout).toMatch(/^\(\d{10}\.\d{6}\) can0 701#00\n/);
  });

  test("the first PDO of a turning shaft has the position that it was started at", async () => {
    const { output } = await simulator("--shaft", "2.5", "--rpm", "6000", "--operational", "--trace");
    await expect.poll(() => /181#\w+/.exec(output.stdout)?.[0]).toBe("181#00280000");
  });

  test.each(["SIGINT", "SIGTERM"])("%s ends it cleanly, with clients still connected", async (signal) => {
    const running = await simulator("--set", "1017=1");
    await slcanMaster(running.ports.slcan);
    await fetch(`${running.panel}api/events`);
    const { code, stdout, stderr } = await running.stop(signal);
    expect([
      code,
      stdout,
      stderr
        .trim()
        .split("\n")
        .map((line) => JSON.parse(line).msg),
    ]).toEqual([0, "", ["ready"]]);
  });

  test("it obeys stdin, survives a slip there, and outlives its end", async () => {
    const running = await simulator();
    running.child.stdin.end("spn 5\r\nset 1\nread 6004");
    await expect
      .poll(() => running.output)
      .toMatchObject({ stdout: "4096\n", stderr: expect.stringContaining("unknown command") });
    expect(await (await slcanMaster(running.ports.slcan)).ask("601#4004600000000000")).toBe(
      "581#4304600000100000",
    );
  });

  test("a reader of the trace that stalls or leaves does not hold the node up", async () => {
    const running = await simulator("--trace");
    const master = await slcanMaster(running.ports.slcan);
    for (const act of ["pause", "destroy"]) {
      running.child.stdout[act]();
      master.peer.socket.write("t12381122334455667788\r".repeat(20_000));
      for (let i = 0; i < 5; i++)
        expect(await master.ask("601#4000100000000000")).toBe("581#4300100096010200");
    }
  });

  test("a repeated warning is counted, not repeated", async () => {
    const running = await simulator();
    const master = await slcanMaster(running.ports.slcan);
    master.peer.socket.write("t080101\r".repeat(1000));
    await master.ask("601#4000100000000000");
    const warnings = (await running.stop()).stderr
      .split("\n")
      .filter((line) => line.includes("SYNC"))
      .map((line) => JSON.parse(line));
    expect(warnings.length).toBeLessThan(50);
    expect(warnings.reduce((sum, { repeatsNotShown = 1 }) => sum + repeatsNotShown, 0)).toBe(1000);
  });

  test("--motion plays a file", async () => {
    const running = await simulator(
      "--motion",
      scratchFile("a.csv", "0;90\n1;180"),
      "--motion-unit",
      "deg",
      "--motion-time-unit",
      "ms",
    );
    const master = await slcanMaster(running.ports.slcan);
    await expect.poll(() => master.ask("601#4004600000000000")).toBe("581#4304600000080000");
  });
});

test.each([
  [["--node-id", "128"], /--node-id: expected node-IDs from 1 to 127/],
  [["--node-id", "4-2"], /--node-id/],
  [["--node-id", "1,1"], /node-ID 1 is given twice/],
  [["--bus", "nosuch0"], /nosuch0.*(ip link add|--bus embedded)/],
  [["--bus", "tcp://x"], /expected a bus URL/],
  [["--bus", "slcan://127.0.0.1:1"], /cannot join slcan:\/\/127.0.0.1:1: ECONNREFUSED/],
  [["--rpm", "fast"], /--rpm: expected a number/],
  [["--rmp", "5"], /unknown option '--rmp'.*--rpm/],
  [["strat"], /expected run, describe, eds, ctl, master, test or decode/],
  [["--set", "6004=1"], /06010002h \(object is read-only\)/],
  [["--eds", "missing.eds"], /cannot read missing.eds: there is no such file/],
  [["--eds", "package.json"], /package.json: it is not a CANopen EDS/],
  [["--motion-loop"], /needs a file/],
  [["--http-host", "0.0.0.0"], /needs a token/],
  [["test"], /name a script/],
  [["ctl", "spn"], /unknown command "spn"/],
  [["ctl", "--http-port", "1", "status"], /no vencoder answers at 127.0.0.1:1/],
])("vencoder %j gives one line, and exit code 2", async (args, message) => {
  const onOwnBus = args[0].startsWith("--") && args[0] !== "--bus" ? ["--bus", "embedded"] : [];
  const { code, stdout, stderr } = await vencoder([...onOwnBus, ...args]);
  expect([code, stdout, stderr]).toEqual([2, "", expect.stringMatching(/^vencoder: .*\n$/)]);
  expect(stderr).toMatch(message);
});

test(
  "vencoder ctl steers, takes negative numbers and stdin, and reports a refusal",
  { tags: "slow" },
  async () => {
    const { ports } = await simulator("--node-id", "1,2");
    const ctl = (args, input = "") =>
      vencoder(["ctl", "--http-port", String(ports.http), ...args], { input });
    await ctl(["--node", "2", "set", "-0.25"]);
    expect(await ctl(["-"], "node 1 set 1\nread 6004\n")).toMatchObject({
      code: 0,
      stdout: "node 1: 4096\nnode 2: 16776192\n",
    });
    expect(JSON.parse((await ctl(["status", "--json", "--node", "2"])).stdout)).toMatchObject({
      nodeId: 2,
      shaft: -0.25,
    });
    expect(await ctl(["--node", "3", "stop"])).toMatchObject({
      code: 2,
      stderr: "vencoder: there is no node 3; expected 1 or 2\n",
    });
  },
);

test("vencoder eds prints the shipped file", async () => {
  expect((await vencoder(["eds"])).stdout).toBe(readFileSync("eds/tr-c582.eds", "ascii"));
});

test("importing the library opens nothing, loads no addon, and exports only what is documented", async () => {
  const program = `const library = await import("vencoder");
    const addons = process.report.getReport().sharedObjects.filter((name) => name.endsWith(".node"));
    console.log(JSON.stringify([Object.keys(library), addons, process.getActiveResourcesInfo().filter((name) => !/Req|Pipe/.test(name))]));`;
  const { stdout } = await execute(process.execPath, ["--input-type=module", "-e", program]);
  expect(JSON.parse(stdout)).toEqual([
    [
      "BusError",
      "UsageError",
      "createSimulation",
      "formatFrame",
      "openMaster",
      "parseFrame",
      "readMotion",
      "startSimulator",
    ],
    [],
    [],
  ]);
});
