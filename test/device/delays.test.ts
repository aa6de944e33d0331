import { describe, expect, test } from "vitest";
import { rig as interbus } from "../buses/interbus/rig.js";
import { rig as profibus } from "../buses/profibus/rig.js";
import { rig as profinet } from "../buses/profinet/rig.js";
import { SAP } from "../support/profibus.js";
import { dcp } from "../support/profinet.js";
import { rig } from "../support/rig.js";

const READ = "601#4004600000000000";
const IDENTIFY = dcp(5, [["FFFF", ""]]);

describe("while it boots", () => {
  test("a CANopen node is deaf and silent, after power and after both resets", () => {
    const { bootUp, exchange, timeline, wait } = rig({ bootTime: 800, operational: true });
    expect([bootUp, wait(799)]).toEqual([[], []]);
    exchange(READ);
    expect(timeline(1)).toEqual(["800 701#00", "800 181#00000000"]);
    for (const reset of ["000#8101", "000#8201"]) {
      exchange(reset);
      exchange("000#0101");
      exchange("7E5#5E00000000000000");
      expect([wait(799), wait(1)]).toEqual([[], ["701#00"]]);
    }
  });

  test("a loss of power begins the time anew", () => {
    const { steer, timeline, wait } = rig({ bootTime: 800 });
    wait(500);
    steer("power off");
    expect(wait(500)).toEqual([]);
    steer("power on");
    expect(timeline(2000)).toEqual(["1800 701#00"]);
  });

  test("a PROFIBUS slave does not answer", () => {
    const { diagnosis, state, wait } = profibus({ bootTime: 50 });
    wait(49);
    expect([state(), diagnosis()]).toEqual(["booting", "nothing"]);
    wait(1);
    expect([state(), diagnosis()]).toEqual(["wait-prm", "020500FFAAAC"]);
  });

  test("a PROFINET device is not found", () => {
    const { bootUp, send, state, wait } = profinet({ bootTime: 50 });
    expect([bootUp, send(IDENTIFY), wait(49), state()]).toEqual([[], [], [], "booting"]);
    wait(1);
    expect(send(IDENTIFY).map(({ frameId }) => frameId)).toEqual(["FEFF"]);
  });

  test("an INTERBUS device breaks the ring", () => {
    const { read, simulation } = interbus({ bootTime: 50 });
    simulation.advance(49);
    expect(read(7997, 2)).toBe("00840100");
    simulation.advance(1);
    expect([read(7997), read(8000, 2)]).toEqual(["00E0", "00002800"]);
  });
});

describe("an answer is late", () => {
  test.each([
    [READ, "581#4304600000000000"],
    ["701#R", "701#05"],
    ["181#R", "181#00000000"],
  ])("to %s, with the data of the moment it was asked", (request, answer) => {
    const { exchange, steer, timeline } = rig({ answerTime: 2, operational: true });
    exchange(request);
    steer("set 1");
    expect(timeline(10)).toEqual([`2 ${answer}`]);
  });

  test("to an LSS request", () => {
    const { exchange, timeline } = rig({ answerTime: 2 });
    exchange("7E5#0401000000000000");
    exchange("7E5#5E00000000000000");
    expect(timeline(10)).toEqual(["2 7E4#5E01000000000000"]);
  });

  test("but a PDO follows its SYNC at once, and a reset takes the answer with it", () => {
    const { exchange, wait } = rig({ answerTime: 2, operational: true });
    exchange(READ);
    exchange("080#", "281#00000000");
    exchange("000#8101", "701#00");
    expect(wait(10)).toEqual([]);
  });

  test("on PROFIBUS", () => {
    const { ask, wait } = profibus({ answerTime: 2 });
    expect([ask(SAP.diag), wait(1.999), wait(0.001)]).toEqual([
      "nothing",
      [],
      [expect.stringContaining("020500FFAAAC")],
    ]);
  });

  test("on PROFINET", () => {
    const { send, wait } = profinet({ answerTime: 2 });
    expect([send(IDENTIFY), wait(1.999), wait(0.001)]).toMatchObject([[], [], [{ frameId: "FEFF" }]]);
  });

  test("on INTERBUS, where the position still comes at once", () => {
    const { answers, simulation } = interbus({ answerTime: 2 });
    answers("0207A120", "00002800");
    simulation.advance(2);
    answers("0207A120", "C207A120");
  });
});

test.each([-1, 60_001, "5"])("a boot time of %j is refused", (bootTime) => {
  expect(() => rig({ bootTime })).toThrow(/boot-?time/i);
});
