import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { driveRig, Mode, REV } from "../../../../support/drive.js";
import { runs } from "../../../../support/fuzz-runs.js";
import { le } from "../../../../support/rig.js";

const UNWATCHED = "6065=0xFFFFFFFF";
const FOLLOWING_ERROR = "081#1186210000000000";

test("6077h is the torque that inertia, load, friction and damping take", () => {
  const drive = driveRig({ mechanics: { inertia: 0.01, load: 0.2, friction: 0.1, damping: 0.01 } });
  drive.enable(Mode.position);
  drive.moveTo(10 * REV);
  drive.wait(250);
  // 0.01 × 2π × 20 + 0.2 + 0.1 + 0.01 × 2π × 5
  expect([drive.signed("6077"), drive.signed("60F4")]).toEqual([1871, 0]);
});

describe("an axis that is too heavy for its profile", () => {
  // 3 N·m give it 10 rev/s², and the profile has 20. So it lags by 5 t², which is one revolution after 447 ms.
  const mechanics = { inertia: 0.3 / (2 * Math.PI) };

  test("lags, shows that, and trips after the time of 6066h", () => {
    const drive = driveRig({ mechanics });
    drive.enable(Mode.position);
    drive.moveTo(10 * REV);
    drive.wait(400);
    expect([drive.signed("60F4"), drive.signed("6077"), drive.status()]).toEqual([3277, 3000, 0x0a37]);
    expect(drive.timeline(60)).toEqual(["448 181#372A", `458 ${FOLLOWING_ERROR}`, "458 181#1F0A"]);
  });

  test("still arrives if nobody watches", () => {
    const drive = driveRig({ mechanics, set: [UNWATCHED] });
    drive.enable(Mode.position);
    drive.moveTo(10 * REV);
    drive.wait(5000);
    expect([drive.node.shaft.position, drive.status()]).toEqual([10, 0x0637]);
  });
});

test.each([
  ["a limit", "mechanics limits -1 2", 2],
  ["friction", "mechanics friction 5", 0],
])("an axis that %s blocks gives a following error", (_cause, command, place) => {
  const drive = driveRig();
  drive.steer(command);
  drive.enable(Mode.position);
  drive.moveTo(10 * REV);
  expect(drive.wait(1000)).toContain(FOLLOWING_ERROR);
  expect([drive.node.shaft.position, drive.node.status().drive.state]).toEqual([place, "fault"]);
});

test("a load beyond the motor pulls the axis down with what is left over", () => {
  const drive = driveRig({ set: [UNWATCHED] });
  drive.enable(Mode.position);
  drive.steer("mechanics inertia 1 load 4");
  drive.wait(1000);
  expect(drive.node.shaft.position).toBeCloseTo(-0.5 / (2 * Math.PI), 9);
});

describe("a user's command", () => {
  test("moves a disabled drive's axis like any other", () => {
    const drive = driveRig();
    drive.steer("spin 60");
    drive.wait(2000);
    expect([drive.position(), drive.velocity()]).toEqual([2 * REV, REV]);
  });

  test.each(["set 0.5", "spin 600", "torque 1", "mechanics load 2"])(
    "%s is fought by an enabled drive",
    (command) => {
      const drive = driveRig();
      drive.enable(Mode.position);
      drive.steer(command);
      drive.wait(500);
      expect([drive.node.shaft.position, drive.status()]).toEqual([0, 0x0637]);
    },
  );

  test("that puts the axis beyond the window trips it", () => {
    const drive = driveRig();
    drive.enable(Mode.position);
    drive.steer("set 3");
    expect(drive.wait(20)).toContain(FOLLOWING_ERROR);
  });

  test("cannot make it follow another", () => {
    const { simulation } = driveRig();
    simulation.addNode();
    expect(() => simulation.command("node 1 follow 2")).toThrow("node 1 is moved by its own motor");
  });
});

test("a drive that holds a load needs no servo cycle", () => {
  const drive = driveRig({ mechanics: { load: 1 } });
  drive.enable(Mode.position);
  drive.moveTo(REV);
  drive.wait(1000);
  const { clock } = drive.simulation;
  const serve = clock.serve;
  let timers = 0;
  clock.serve = (action) => [timers++, serve(action)];
  drive.wait(60_000);
  expect([timers, drive.position()]).toEqual([0, REV]);
});

describe("whatever the master and the user do", () => {
  const frame = (id: string, size: number) => (value: number) => `${id}#${le(value, size)}`;
  const input = fc.oneof(
    fc.constantFrom(0x0f, 0x0f, 0x1f, 0x3f, 0x7f, 0x10f, 0x02, 0x06, 0x80).map(frame("201", 2)),
    fc.constantFrom(0, ...Object.values(Mode)).map(frame("301", 1)),
    fc.integer({ min: -5 * REV, max: 5 * REV }).map(frame("401", 4)),
    fc.integer().map(frame("401", 4)),
    fc.integer().map(frame("501", 4)),
    fc.constantFrom(
      "mechanics load 2",
      "mechanics inertia 0.05",
      "mechanics friction 1",
      "mechanics damping 1",
    ),
  );
  const story = fc.array(fc.tuple(input, fc.integer({ min: 0, max: 60 })), { minLength: 5, maxLength: 20 });

  function play(steps: [string, number][], parts: number[]) {
    const drive = driveRig({ mechanics: { limits: [-3, 3] }, set: [UNWATCHED, "6071=2000", "6098=17"] });
    drive.enable(Mode.cyclicPosition);
    return steps.map(([action, time]) => {
      const frames = action.includes("#") ? drive.send(action) : drive.steer(action);
      for (const part of parts) frames.push(...drive.timeline(time * part));
      return { frames, shaft: drive.node.shaft.position, torque: drive.node.status().drive.torque };
    });
  }

  test("the limits of travel and torque hold, and it does not matter how time is cut", () => {
    fc.assert(
      fc.property(story, (steps) => {
        const whole = play(steps, [1]);
        expect(play(steps, [0.125, 0.5, 0.375])).toEqual(whole);
        expect(whole.filter(({ shaft, torque }) => !(Math.abs(shaft) <= 3 && Math.abs(torque) <= 3))).toEqual(
          [],
        );
      }),
      runs(25),
    );
  });
});
