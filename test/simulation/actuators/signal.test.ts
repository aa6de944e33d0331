import { describe, expect, onTestFinished, test } from "vitest";
import { createSimulation, startSimulator } from "../../../src/index.js";
import { execute } from "../../support/command.js";
import { mbpoll } from "../../support/prerequisites.js";
import { scratchFile } from "../../support/scratch.js";

function rig(actuator: object | string, settings: object = {}) {
  const warnings = [];
  const simulation = createSimulation({ log: { info() {}, warn: (message) => warnings.push(message) } });
  const node = simulation.addNode({ nodeId: 9, actuator, ...settings });
  const station = simulation.attach();
  /** Each step is a frame, or so many milliseconds. */
  const play = (...steps: (string | number)[]) => {
    for (const step of steps)
      if (typeof step === "number") simulation.advance(step);
      else station.send(step);
    return node.status();
  };
  return { simulation, node, warnings, play };
}

describe("a signal in a frame", () => {
  test.each([
    [{ frame: 0x201, scale: 0.1 }, "201#5802", 60],
    [{ frame: 0x201, byte: 6, order: "big" }, "201#000000000000FFC4", -60],
    [{ frame: 0x201, type: "u8", byte: 1 }, "201#00C4", 196],
    [{ frame: 0x201, type: "i8" }, "201#C4", -60],
    [{ frame: 0x201, type: "u16" }, "201#C4FF", 65476],
    [{ frame: 0x201, type: "i32", scale: -0.001 }, "201#A015FFFF", 60],
    [{ frame: 0x201, type: "u32", scale: 2 ** -31 }, "201#00000080", 1],
    [{ frame: 0x18ff0001, type: "f32" }, "18FF0001#00007042", 60],
    ["frame 0x201 extended true", "00000201#3C00", 60],
    [{ frame: 0x201 }, "201##03C00", 60],
  ])("%j takes %s for %f rpm", (actuator, frame, rpm) => {
    expect(rig(actuator).play(frame, 1000)).toMatchObject({
      speed: expect.closeTo(rpm),
      shaft: expect.closeTo(rpm / 60),
    });
  });

  test.each(["202#3C00", "00000201#3C00", "201#R2"])("is not in %s", (frame) => {
    expect(rig({ frame: 0x201 }).play(frame, 1000).shaft).toBe(0);
  });

  test.each([
    ["too short", "201#000070"],
    ["no number", "201#0000C07F"],
  ])("that is %s moves nothing, keeps no timeout away, and is warned of once", (flaw, frame) => {
    const { play, warnings } = rig({ frame: 0x201, type: "f32", timeout: 100 });
    expect(play("201#00007042", 50, frame, frame, 500).shaft).toBeCloseTo(0.1);
    expect(warnings).toEqual([expect.stringContaining(flaw), "the actuator has timed out"]);
  });

  test("moves an encoder of another bus, and one without power", () => {
    const { play, node } = rig({ frame: 0x201 }, { model: "tr-la-profibus" });
    node.power("off");
    expect(play("201#6400", 500)).toMatchObject({
      shaft: 50,
      actuator: { source: "frame 201h", value: 100 },
    });
  });

  test("of infinite torque leaves the position a number", () => {
    const { play } = rig({ frame: 0x201, type: "f32", sets: "torque" }, { mechanics: { inertia: 1e-9 } });
    expect(play("201#0000807F", 1000).shaft).toBe(1e9);
  });
});

describe("an actuator", () => {
  const E = Math.exp(-1);

  test.each([
    ["speed", "3C00", { speed: 60 * (1 - E), shaft: 0.5 * E }],
    ["position", "0200", { shaft: 2 * (1 - E), speed: 240 * E }],
    // The torque is 0.01 × (1 − e^−2t) N·m on 0.001 kg·m², so the speed is 10 × (t − (1 − e^−2t) / 2) rad/s.
    ["torque", "0100", { torque: 0.01 * (1 - E), speed: (5 * E * 30) / Math.PI }],
  ])("of %s has gone 63 %% of the way after its lag", (sets, data, expected) => {
    const status = rig({ frame: 1, sets, lag: 500, scale: sets === "torque" ? 0.01 : 1 }).play(
      `001#${data}`,
      250,
      `001#${data}`,
      250,
    );
    for (const [key, value] of Object.entries(expected)) expect(status[key], key).toBeCloseTo(value, 9);
  });

  test.each([
    ["speed", { shaft: expect.closeTo(0.15), speed: 0 }],
    ["position", { shaft: 60 }],
    ["torque", { torque: 0 }],
  ])("of %s times out, until the next value", (sets, status) => {
    const { play } = rig({ frame: 1, sets, timeout: 100 });
    expect(play("001#3C00", 50, "001#3C00", 99).actuator.timedOut).toBe(false);
    expect(play(1000)).toMatchObject({ ...status, actuator: { timedOut: true } });
    expect(play("001#3C00").actuator.timedOut).toBe(false);
  });

  test("that times out leaves a later motion command alone", () => {
    const { simulation, play } = rig({ frame: 1, timeout: 500 });
    play("001#3C00", 100);
    simulation.command("spin 120");
    expect(play(1000)).toMatchObject({ speed: 120, actuator: { timedOut: true } });
  });

  test.each(["speed", "torque"])("of %s still times out after new mechanics", (sets) => {
    const { simulation, play } = rig({ frame: 1, sets, timeout: 500 });
    play("001#0200", 100);
    simulation.command("mechanics friction 1");
    expect(play(10_000).speed).toBe(0);
  });

  test("of speed holds a load from the start, and one of torque lets it fall", () => {
    const mechanics = { load: 1, limits: [-1, 1] };
    expect(
      ["speed", "torque"].map((sets) => rig({ frame: 1, sets }, { mechanics }).play(1000).shaft),
    ).toEqual([0, -1]);
  });

  test("keeps its axis from following another", () => {
    const { simulation } = rig({ frame: 1 });
    simulation.addNode({ nodeId: 1 });
    expect(() => simulation.command("node 9 follow 1")).toThrow("node 9 is moved by an actuator");
  });

  test.each([
    [{}, "expected one of frame and register"],
    [{ frame: 1, register: 0 }, "expected one of frame and register"],
    [{ frame: 1, byte: 7 }, "its 2 bytes from byte 7 on end beyond the 8 of a frame"],
    [{ frame: 2 ** 29 }, "frame: expected"],
    [{ frame: 0x800, extended: false }, "has 29 bits"],
    [{ register: 0, byte: 1 }, "are for a frame"],
    [{ register: 0, type: "u8" }, "a register has 16 bits"],
    [{ register: 65535, type: "f32" }, "beyond the last"],
    [{ frame: 1, scale: 0 }, "other than 0"],
    [{ frame: 1, timeout: 0 }, "at least 1ms"],
    [{ frame: 1, set: "speed" }, 'unknown setting "set"'],
  ])("%j is refused", (actuator, message) => {
    expect(() => rig(actuator)).toThrow(message);
  });
});

test.each([
  [{ register: 7 }, [0xffc4], -60],
  [{ register: 7, type: "f32" }, [0x4270, 0], 60],
  [{ register: 7, type: "i32", order: "little", scale: 0.001 }, [0x86a0, 1], 100],
])("%j takes the registers %j for %f rpm", (actuator, words, rpm) => {
  const { simulation, node } = rig(actuator);
  simulation.writeRegisters(6, [0xffff, ...words]);
  simulation.writeRegisters(9, [1]);
  expect(node.shaft.speed).toBeCloseTo(rpm);
});

async function configured(yaml: string, ports: object) {
  const config = scratchFile("rig.yaml", yaml);
  const simulator = await startSimulator({ config, bus: "embedded", time: "virtual", httpPort: 0, ...ports });
  onTestFinished(() => simulator.close());
  return simulator;
}

describe("in a configuration", () => {
  test("a frame opens the CAN bus, whatever bus the encoder is on", async () => {
    const yaml =
      "model: tr-c582-profinet\nactuator: { frame: 0x201, byte: 0, type: i16, sets: speed, scale: 0.1, lag: 50ms, timeout: 100ms }";
    const simulator = await configured(yaml, { ethernetPort: 0, slcanPort: 0, socketcandPort: 0 });
    simulator.attach().send("201#5802");
    await simulator.advance(2000);
    expect([simulator.ports.slcan > 0, simulator.node(1).shaft.position]).toEqual([
      true,
      expect.closeTo(0.1, 6),
    ]);
  });

  test.each([
    ["nodes:\n- {}\n- { follow: 1, actuator: { frame: 1 } }", /rig.yaml:3:3: .*follow.*actuator/],
    ["nodes:\n- {}\n- actuator: { frame: 1, byte: 5, type: i32 }", /rig.yaml:3:13: actuator: its 4 bytes/],
    ["rpm: 1\nmechanics:\n  limits: [5, -1]", /rig.yaml:3:3: mechanics: limits: the first must be the lower/],
    ["mechanics: { inertia: 0 }", /rig.yaml:1:12: mechanics: inertia: expected/],
  ])("%j is refused, with its place", async (yaml, message) => {
    await expect(configured(yaml, {})).rejects.toThrow(message);
  });

  test.runIf(mbpoll())("mbpoll drives a rod into its limit, and reads where it truly is", async () => {
    const yaml =
      "model: tr-la-profibus\nmagnets: 2\nmechanics: { limits: [0, 12.5] }\nactuator: { register: 4 }";
    const simulator = await configured(yaml, { serialPort: 0, ioPort: 0 });
    const poll = async (flags: string, ...values: string[]) => {
      const args = `-0 -1 -o 9 -p ${simulator.ports.io} ${flags} 127.0.0.1`.split(" ");
      const { stdout, stderr } = await execute("mbpoll", [...args, ...values]);
      return stderr.trim() || [...stdout.matchAll(/^\[\d+\]:\s+(\S+)/gm)].map(([, value]) => Number(value));
    };
    await poll("-t 4 -r 4", "10");
    await simulator.advance(1000);
    expect([await poll("-t 4 -r 4"), await poll("-t 3 -r 200 -c 4")]).toEqual([[10], [0, 10_000, 10, 0]]);
    await simulator.advance(1000);
    expect([await poll("-t 3 -r 203"), await poll("-t 3:float -B -r 204 -c 2")]).toEqual([[2], [12.5, 0]]);
    expect(await poll("-t 3:int -B -r 208")).toEqual([100_000]);
    expect(await poll("-t 3 -r 0")).toContain("Illegal data address");
  });
});
