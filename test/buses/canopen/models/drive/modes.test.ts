/** By default a profile has 10 rev/s and 20 rev/s², so a ramp takes 0.5 s and 2.5 revolutions. */
import { describe, expect, test } from "vitest";
import { driveRig, Mode, REV, type DriveRig } from "../../../../support/drive.js";
import { le } from "../../../../support/rig.js";

const [IMMEDIATELY, RELATIVE, HALT] = [0x20, 0x40, 0x100];
const [REACHED, LIMIT, BIT_12, BIT_13] = [0x400, 0x800, 0x1000, 0x2000];

function enabled(mode: number, settings: Parameters<typeof driveRig>[0] = {}) {
  const drive = driveRig(settings);
  drive.enable(mode);
  return drive;
}

/** Position and velocity in revolutions, and the mode's bits of the status word, after so many more ms. */
function after(drive: DriveRig, milliseconds: number) {
  drive.wait(milliseconds);
  return [drive.position() / REV, drive.velocity() / REV, drive.status() & 0x3c00];
}

test("6502h names the modes, and another is refused", () => {
  const { read, write } = driveRig();
  expect([read("6502"), write("6060", 2), write("6060", 10)]).toEqual([
    0b1_1110_1101,
    "06090030",
    "06090030",
  ]);
});

describe("profile position", () => {
  test("goes along a trapezium, with its own rate for each ramp", () => {
    const drive = enabled(Mode.position, { set: [`6084=${10 * REV}`] });
    drive.moveTo(10 * REV);
    expect([250, 250, 250, 500, 500].map((time) => after(drive, time))).toEqual([
      [0.625, 5, 0],
      [2.5, 10, 0],
      [5, 10, 0],
      [8.75, 5, 0],
      [10, 0, REACHED],
    ]);
  });

  test("has no time for its top speed on a short way", () => {
    const drive = enabled(Mode.position);
    drive.moveTo(-1.25 * REV);
    expect([after(drive, 250), after(drive, 250)]).toEqual([
      [-0.625, -5, 0],
      [-1.25, 0, REACHED],
    ]);
  });

  test("acknowledges a set-point until the master takes back its bit, and tells when it is there", () => {
    const { exchange, timeline } = enabled(Mode.position);
    exchange(`401#${le(10 * REV, 4)}`);
    exchange("201#1F00", "181#3712");
    exchange("201#0F00", "181#3702");
    expect(timeline(2000)).toEqual(["1500 181#3706"]);
  });

  test("takes the target that comes behind the control word in one PDO", () => {
    const drive = enabled(Mode.position);
    drive.configure(["1400:1", 0x8000_0201], ["1600:0", 0], ["1600:2", 0x607a_0020], ["1600:0", 2]);
    drive.configure(["1400:1", 0x201]);
    drive.send(`201#1F00${le(REV, 4)}`);
    expect(after(drive, 1000)[0]).toBe(1);
  });

  test("takes the target that comes in a later PDO of one SYNC", () => {
    const drive = enabled(Mode.position);
    drive.configure(["1400:2", 1], ["1402:2", 1]);
    drive.send("201#1F00", `401#${le(REV, 4)}`, "080#");
    expect(after(drive, 1000)[0]).toBe(1);
  });

  test("keeps one set-point until the running one is done, and has no room for a third", () => {
    const drive = enabled(Mode.position);
    for (const target of [10, 0, 99]) drive.moveTo(target * REV);
    expect([1000, 500, 500, 1000].map((time) => after(drive, time))).toEqual([
      [7.5, 10, BIT_12],
      [10, 0, 0],
      [7.5, -10, 0],
      [0, 0, REACHED],
    ]);
    expect(drive.warnings).toEqual(["a set-point was ignored, as one is running and another is waiting"]);
  });

  test("turns round for a set-point that is to hold immediately", () => {
    const drive = enabled(Mode.position, { set: [`6084=${40 * REV}`] });
    drive.moveTo(10 * REV);
    drive.wait(500);
    drive.moveTo(0, IMMEDIATELY);
    expect([250, 500, 250].map((time) => after(drive, time))).toEqual([
      [3.75, 0, 0],
      [1.25, -10, 0],
      [0, 0, REACHED],
    ]);
  });

  test("counts a relative set-point from the target before", () => {
    const drive = enabled(Mode.position, { shaft: 1 });
    drive.moveTo(2 * REV, RELATIVE);
    drive.wait(100);
    drive.moveTo(3 * REV, RELATIVE | IMMEDIATELY);
    expect(after(drive, 2000)).toEqual([6, 0, REACHED]);
  });

  test("brakes for a halt, and then goes on to its target", () => {
    const drive = enabled(Mode.position);
    drive.moveTo(10 * REV);
    drive.wait(500);
    drive.control(0x0f | HALT);
    expect(after(drive, 1000)).toEqual([5, 0, REACHED]);
    drive.control(0x0f);
    expect([after(drive, 500), after(drive, 500)]).toEqual([
      [7.5, 10, 0],
      [10, 0, REACHED],
    ]);
  });

  test("never arrives at a profile velocity of 0", () => {
    const drive = enabled(Mode.position, { set: ["6081=0"] });
    drive.moveTo(REV);
    expect(after(drive, 1000)).toEqual([0, 0, 0]);
  });

  test("counts on where 6064h wraps", () => {
    const drive = enabled(Mode.position, { shaft: 2 ** 31 / REV - 1 });
    drive.moveTo(2 * REV, RELATIVE);
    expect(after(drive, 1000)).toEqual([1 - 2 ** 31 / REV, 0, REACHED]);
    drive.moveTo(3 * REV - 2 ** 31);
    drive.wait(1000);
    expect(drive.node.shaft.position).toBe(2 ** 31 / REV + 3);
  });
});

describe("profile velocity", () => {
  test("brakes with 6084h and gains speed with 6083h on its way through 0", () => {
    const drive = enabled(Mode.velocity, { set: [`6084=${40 * REV}`] });
    drive.configure(["60FF", 10 * REV]);
    expect(after(drive, 1000)).toEqual([7.5, 10, REACHED]);
    drive.configure(["60FF", -5 * REV]);
    expect([after(drive, 250), after(drive, 250)]).toEqual([
      [8.75, 0, BIT_12],
      [8.125, -5, REACHED],
    ]);
  });

  test("stands during a halt", () => {
    const drive = enabled(Mode.velocity);
    drive.configure(["60FF", 10 * REV]);
    drive.wait(500);
    drive.control(0x0f | HALT);
    expect(after(drive, 600)).toEqual([5, 0, REACHED | BIT_12]);
    drive.control(0x0f);
    expect(after(drive, 500)).toEqual([7.5, 10, REACHED]);
  });

  test("is no faster than 6080h", () => {
    const drive = enabled(Mode.velocity, { set: ["6080=300"] });
    drive.configure(["60FF", 10 * REV]);
    expect(after(drive, 1000)[1]).toBe(5);
  });

  test("hands a turning axis over to another mode, which brakes it", () => {
    const drive = enabled(Mode.velocity);
    drive.configure(["60FF", 10 * REV]);
    drive.wait(500);
    drive.configure(["6060", Mode.position]);
    expect(after(drive, 500)).toEqual([5, 0, REACHED]);
  });
});

describe("profile torque", () => {
  const mechanics = { inertia: 0.01 };

  test("gives inertia 0.01 under 0.1 N·m 20 rad in 2 s", () => {
    const drive = enabled(Mode.torque, { mechanics, set: ["6087=0"] });
    drive.configure(["6071", 100]);
    drive.wait(2000);
    expect([drive.signed("6077"), drive.status() & 0x3c00]).toEqual([100, REACHED]);
    expect(drive.node.shaft.position).toBeCloseTo(20 / (2 * Math.PI), 9);
  });

  test("follows the slope of 6087h, up and for a halt down again", () => {
    const drive = enabled(Mode.torque, { mechanics: { friction: 1 }, set: ["6087=1000"] });
    const torqueAfter = (time: number) => [after(drive, time)[2], drive.signed("6077")];
    drive.configure(["6071", -500]);
    expect([torqueAfter(200), torqueAfter(400)]).toEqual([
      [0, -200],
      [REACHED, -500],
    ]);
    drive.control(0x0f | HALT);
    expect(torqueAfter(100)).toEqual([0, -400]);
  });

  test("is no faster than 6080h, and no stronger than 6072h", () => {
    const drive = enabled(Mode.torque, { set: ["6080=600", "6072=50", "6087=0"] });
    drive.configure(["6071", 1000]);
    expect(drive.signed("6077")).toBe(50);
    expect(after(drive, 3000).slice(1)).toEqual([10, LIMIT]);
  });
});

describe("homing", () => {
  test.each([35, 37])("by method %i gives the present position the home offset", (method) => {
    const drive = enabled(Mode.homing, { shaft: 3.3, set: [`6098=${method}`, "607C=100"] });
    expect(drive.status() & 0x3c00).toBe(REACHED);
    drive.control(0x1f);
    expect([drive.position(), drive.status() & 0x3c00]).toEqual([100, REACHED | BIT_12]);
    drive.control(0x0f);
    drive.configure(["6060", Mode.position]);
    drive.moveTo(100 + REV);
    drive.wait(1000);
    expect(drive.node.shaft.position).toBeCloseTo(4.3, 3);
  });

  // At 1 rev/s, after a ramp that costs 25 ms.
  test.each([
    [17, -1, 0b01],
    [18, 2, 0b10],
  ])("by method %i finds the limit at %i", (method, limit, inputs) => {
    const drive = enabled(Mode.homing, { mechanics: { limits: [-1, 2] }, set: [`6098=${method}`] });
    drive.control(0x1f);
    expect(after(drive, 1000 * Math.abs(limit) + 24).slice(1)).toEqual([Math.sign(limit), 0]);
    expect(after(drive, 2)).toEqual([0, 0, REACHED | BIT_12]);
    expect([drive.node.shaft.position, drive.read("60FD")]).toEqual([limit, inputs]);
  });

  test.each([0x0f, 0x1f | HALT])("is interrupted by the control word %i", (word) => {
    const drive = enabled(Mode.homing, { mechanics: { limits: [-1, 2] }, set: ["6098=18"] });
    drive.control(0x1f);
    drive.wait(500);
    drive.control(word);
    expect(after(drive, 100)).toEqual([0.5, 0, REACHED]);
  });

  test("fails on an axis without limits, and says why", () => {
    const drive = enabled(Mode.homing, { set: ["6098=17"] });
    drive.control(0x1f);
    expect([after(drive, 10), drive.warnings]).toEqual([
      [0, 0, REACHED | BIT_13],
      [expect.stringContaining("no limit")],
    ]);
  });

  test("is lost with the power", () => {
    const drive = enabled(Mode.homing, { shaft: 3 });
    drive.control(0x1f);
    drive.steer("power cycle");
    expect([drive.position(), drive.node.status().drive.homed]).toEqual([3 * REV, false]);
  });
});

describe("interpolated position", () => {
  const INTERPOLATE = 0x1f;
  const interpolating = (settings: Parameters<typeof driveRig>[0] = {}) => {
    const drive = enabled(Mode.interpolated, { set: ["60C2:1=100"], ...settings });
    drive.control(INTERPOLATE);
    return drive;
  };

  test("goes evenly to the position of 60C1h, and takes no notice of 607Ah", () => {
    const drive = interpolating();
    drive.configure(["60C1:1", REV / 8]);
    expect(after(drive, 50)).toEqual([expect.closeTo(1 / 16, 3), 1.25, BIT_12]);
    drive.configure(["607A", REV]);
    expect(after(drive, 200)).toEqual([1 / 8, 0, BIT_12 | REACHED]);
  });

  test("takes no position until bit 4 is set", () => {
    const drive = enabled(Mode.interpolated, { shaft: 5 });
    drive.configure(["60C1:1", 5.125 * REV]);
    expect(after(drive, 100)).toEqual([5, 0, REACHED]);
    drive.control(INTERPOLATE);
    expect(after(drive, 100)).toEqual([5, 0, BIT_12 | REACHED]);
  });

  test.each([
    ["bit 4 is cleared", 0x0f],
    ["it is halted", INTERPOLATE | HALT],
  ])("brakes with 6084h when %s", (_when, controlWord) => {
    const drive = interpolating();
    drive.configure(["60C1:1", REV / 8]);
    drive.wait(50);
    drive.control(controlWord);
    // From 1.25 rev/s, braking at 20 rev/s² takes 5/128 of a revolution.
    expect(after(drive, 200)).toEqual([expect.closeTo(1 / 16 + 5 / 128, 3), 0, REACHED]);
  });

  test("has not reached a position that the axis is blocked from", () => {
    const drive = interpolating({ mechanics: { friction: 100 } });
    drive.configure(["60C1:1", REV / 8]);
    expect(after(drive, 200)).toEqual([0, 0, BIT_12 | LIMIT]);
  });

  test("interpolates linearly and in no other way", () => {
    const { write } = driveRig();
    expect([write("60C0", 0), write("60C0", -1)]).toEqual(["ok", "06090030"]);
  });
});

describe("cyclic position", () => {
  test.each([1, 10])("is at each target one cycle of %i ms later", (cycle) => {
    const drive = enabled(Mode.cyclicPosition, { set: ["1402:2=1", `60C2:1=${cycle}`] });
    for (let n = 1, target = 0; n <= 50; n++) {
      const shown = `381#${le(target, 4)}${le(((n - 1) * 1000) / cycle, 4)}`;
      expect(drive.send(`401#${le((target += n), 4)}`, "080#")).toEqual([shown]);
      drive.wait(cycle);
    }
    expect(drive.status() & 0x3c00).toBe(BIT_12);
  });

  test("comes to rest at the last target when no more come", () => {
    const drive = enabled(Mode.cyclicPosition, { set: ["60C2:1=100"] });
    drive.configure(["607A", REV / 8]);
    expect(after(drive, 50)[0]).toBeCloseTo(1 / 16, 3);
    expect(after(drive, 200)).toEqual([1 / 8, 0, BIT_12]);
  });

  test("does not go for a target from before it began", () => {
    const drive = enabled(Mode.cyclicPosition, { shaft: 5 });
    expect(after(drive, 100)).toEqual([5, 0, BIT_12]);
  });

  test("takes no target during a halt", () => {
    const drive = enabled(Mode.cyclicPosition);
    drive.control(0x0f | HALT);
    drive.configure(["607A", 100]);
    expect(after(drive, 100)).toEqual([0, 0, REACHED]);
  });
});

test("cyclic velocity has no ramp but that of its torque", () => {
  // 3 N·m on 0.1 kg·m² are 30 rad/s².
  const drive = enabled(Mode.cyclicVelocity, { mechanics: { inertia: 0.1 } });
  drive.configure(["60FF", 5 * REV]);
  expect(after(drive, 1000).slice(1)).toEqual([expect.closeTo(30 / (2 * Math.PI), 3), BIT_12 | LIMIT]);
  expect(after(drive, 100).slice(1)).toEqual([5, BIT_12]);
});

describe("cyclic position with a master that is not exact", () => {
  // The target moves at 1 increment a millisecond.
  test.each([
    ["has jitter", [0.7, 1.3, 1, 1.4, 0.6], []],
    ["takes two periods", [2], []],
    ["takes ten periods", [10], []],
    ["has set a period of 1 µs", [0.5], ["60C2:2=-6"]],
  ])("stays close behind one that %s", (_how, cycles, set) => {
    const drive = enabled(Mode.cyclicPosition, { set });
    const lags = [];
    for (let n = 0, time = 0; time < 300; n++) {
      drive.send(`401#${le(Math.round(time), 4)}`);
      const sent = time;
      drive.wait(cycles[n % cycles.length]);
      time += cycles[n % cycles.length];
      lags.push(Math.abs(drive.position() - sent));
    }
    expect(Math.max(...lags)).toBeLessThan(10);
    expect(drive.node.status().drive.state).toBe("operation enabled");
  });

  test("a halt right after a step brakes from the true speed, and not from that of the step", () => {
    const drive = enabled(Mode.cyclicPosition);
    drive.configure(["607A", REV / 2]);
    drive.control(0x0f | HALT);
    expect(after(drive, 500)).toEqual([0, 0, REACHED]);
  });
});
