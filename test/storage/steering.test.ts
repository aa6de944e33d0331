// A steering command is answered only once what it stores is on the disk, and a store that fails is its error.
import { cpSync, mkdirSync } from "node:fs";
import { join } from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import { describe, expect, onTestFinished, test } from "vitest";
import { createSimulation, startSimulator } from "../../src/index.js";
import { verdicts } from "../scripts/support.js";
import { connection, until } from "../support/command.js";
import { memory } from "../support/memory.js";
import { scratchFolder } from "../support/scratch.js";

function onDisk(...nodes: object[]) {
  const disk = memory();
  const simulation = Object.assign(createSimulation(), { openStore: disk.open });
  for (const settings of nodes) simulation.addNode({ shaft: 2.5, ...settings });
  disk.held = [];
  const release = () => {
    while (disk.held.length > 0) disk.held.shift()();
  };
  /** Gives a function that says how the command stands. */
  const give = (line: string) => {
    let outcome = "waiting";
    simulation.commandAsync(line).then(
      () => (outcome = "done"),
      (error) => (outcome = error.message),
    );
    return () => nextTurn().then(() => outcome);
  };
  return { disk, simulation, release, give };
}

describe.each([
  ["tr-c582", "write 6003 0", "6003h"],
  ["cia406", "write 1010:1 save", "1010h:1"],
  ["cia402-drive", "write 1011:1 load", "1011h:1"],
  ["tr-c582-profinet", "write 971 1", "PNU 971"],
  ["heidenhain-profinet", "write 971 1", "PNU 971"],
])("%s, %s", (model, line, place) => {
  test("is answered when the disk has it", async () => {
    const { give, release } = onDisk({ model });
    const outcome = give(line);
    expect(await outcome()).toBe("waiting");
    release();
    expect(await outcome()).toBe("done");
  });

  test("fails with the disk's cause", async () => {
    const { disk, give, release } = onDisk({ model });
    const outcome = give(line);
    disk.full = true;
    release();
    expect(await outcome()).toMatch(new RegExp(`^node 1, ${place}: .*ENOSPC`));
  });

  test("throws at once where the store refuses at once", () => {
    const { simulation } = onDisk({ model });
    simulation.command("fault eeprom-error");
    expect(() => simulation.command(line)).toThrow(new RegExp(`^node 1, ${place}: .*EEPROM is defective`));
  });
});

test("a write to all nodes waits for the others, even if one has failed", async () => {
  const { give, release, simulation } = onDisk({}, {});
  simulation.command("node 1 fault eeprom-error");
  const outcome = give("write 6003 0");
  expect(await outcome()).toBe("waiting");
  release();
  expect(await outcome()).toMatch(/^node 1, 6003h/);
  expect(simulation.command("read 6004")).toBe("node 1: 10240\nnode 2: 0");
});

test.each([
  [false, /^done$/],
  [true, /ENOSPC/],
])("a write that the power cuts short still waits for the disk (full: %s)", async (full, wanted) => {
  const { disk, give, release, simulation } = onDisk({});
  const outcome = give("write 6003 0");
  simulation.command("power cycle");
  expect(await outcome()).toBe("waiting");
  disk.full = full;
  release();
  expect(await outcome()).toMatch(wanted);
});

test("a pulse on a preset input is answered when its preset is in effect", async () => {
  const { give, release, simulation } = onDisk({});
  const outcome = give("input 1");
  expect(await outcome()).toBe("waiting");
  release();
  expect([await outcome(), simulation.command("read 6004")]).toEqual(["done", "0"]);
});

describe("with a state folder", () => {
  async function running(state = scratchFolder(), settings = {}) {
    const ports = { socketcandPort: 0, slcanPort: 0, httpPort: 0, controlPort: 0 };
    const simulator = await startSimulator({ bus: "embedded", state, shaft: 2.5, ...ports, ...settings });
    onTestFinished(() => simulator.close());
    const post = async (route: string, body: object) => {
      const url = `http://127.0.0.1:${simulator.ports.http}/api/${route}`;
      const response = await fetch(url, { method: "POST", body: JSON.stringify(body) });
      return `${response.status} ${await response.text()}`;
    };
    // The draft of the state file cannot be made where a folder has its name.
    const spoilDisk = () => mkdirSync(join(state, "node-1.json.new"));
    return { simulator, state, post, spoilDisk };
  }

  test.each(["real", "virtual"])("on %s time the next command reads the new value", async (time) => {
    const { simulator, post } = await running(undefined, { time });
    expect(await post("commands", { commands: ["write 6003 7", "read 6004"] })).toContain('{"output":"7"}');
    const peer = await connection(simulator.ports.control);
    onTestFinished(() => void peer.socket.destroy());
    peer.socket.write("write 6003 8\nread 6004\n");
    await until(() => peer.received.split("\n").length > 2);
    expect(peer.received).toContain('{"output":"8"}');
  });

  test("the folder holds the value at the moment of the answer", async () => {
    const { simulator, state } = await running();
    await simulator.commandAsync("write 6003 7");
    const copy = scratchFolder();
    cpSync(join(state, "node-1.json"), join(copy, "node-1.json"));
    expect((await running(copy)).simulator.command("read 6004")).toBe("7");
  });

  test("a disk that fails is an error over HTTP, and fails a live script", async () => {
    const { simulator, post, spoilDisk } = await running(undefined, { time: "virtual" });
    await simulator.commandAsync("write 6003 1"); // No draft of the start is left after this.
    spoilDisk();
    expect(await post("command", { command: "write 6003 7" })).toMatch(/^400 .*6003h: .*EISDIR/);
    const flags = { bus: `slcan://127.0.0.1:${simulator.ports.slcan}`, httpPort: simulator.ports.http };
    const cases = { "node 1 write 6003 7\nfault mute\n> 080#\nclear\nread 1000": "failed" };
    expect(await verdicts(Object.keys(cases), flags)).toEqual(cases);
  });

  test("a script's row still acts at one moment", async () => {
    const { simulator } = await running(undefined, { set: ["6200=1"], operational: true });
    const flags = { bus: `slcan://127.0.0.1:${simulator.ports.slcan}`, httpPort: simulator.ports.http };
    const cases = { [`${"node 1 write 6003 7\n".repeat(20)}fault mute\nsilence 20ms`]: "passed" };
    expect(await verdicts(Object.keys(cases), { ...flags, allowChanges: true })).toEqual(cases);
  });
});
