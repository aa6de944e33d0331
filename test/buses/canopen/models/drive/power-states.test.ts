import { describe, expect, test } from "vitest";
import { driveRig, Mode, REV, type DriveRig } from "../../../../support/drive.js";

/** CiA 402's coding of the states in the status word. */
const STATES = {
  disabled: [0x4f, 0x40],
  ready: [0x6f, 0x21],
  on: [0x6f, 0x23],
  enabled: [0x6f, 0x27],
  "quick stop": [0x6f, 0x07],
  reacting: [0x4f, 0x0f],
  fault: [0x4f, 0x08],
};
const stateOf = (drive: DriveRig) =>
  Object.keys(STATES).find((name) => (drive.status() & STATES[name][0]) === STATES[name][1]);

/** At 10 revolutions a second, which takes it 0.5 s and 2.5 revolutions. */
function running(...writes: [string, number][]) {
  const drive = driveRig();
  drive.configure(["60FF", 10 * REV], ...writes);
  drive.enable(Mode.velocity);
  drive.wait(500);
  return drive;
}

describe("each command leads where the standard's table says", () => {
  const COMMANDS = {
    shutdown: 0x06,
    switchOn: 0x07,
    enable: 0x0f,
    noVoltage: 0x0d,
    quickStop: 0x0b,
    reset: 0x80,
  };
  test.each([
    ["disabled", [], ["ready", "disabled", "disabled", "disabled", "disabled", "disabled"]],
    ["ready", [6], ["ready", "on", "enabled", "disabled", "disabled", "ready"]],
    ["on", [6, 7], ["ready", "on", "enabled", "disabled", "disabled", "on"]],
    ["enabled", [6, 7, 15], ["ready", "on", "enabled", "disabled", "quick stop", "enabled"]],
    [
      "quick stop",
      [6, 7, 15, 2],
      ["quick stop", "quick stop", "enabled", "disabled", "quick stop", "quick stop"],
    ],
    ["fault", [], ["fault", "fault", "fault", "fault", "fault", "disabled"]],
  ])("from %s", (from, way, expected) => {
    const reached = Object.values(COMMANDS).map((command) => {
      const drive = driveRig({ set: ["605A=6"] });
      if (from === "fault") drive.simulation.command("fault overcurrent for 1ms");
      drive.control(...way);
      drive.wait(5);
      expect(stateOf(drive)).toBe(from);
      drive.control(command);
      drive.wait(5);
      return stateOf(drive);
    });
    expect(reached).toEqual(expected);
  });
});

test("TPDO1 tells each change of the status word at once, and nothing else", () => {
  const { exchange, wait } = driveRig();
  exchange("201#0600", "181#3102");
  exchange("201#0600");
  exchange("201#0700", "181#3302");
  exchange("201#0F00", "181#3706");
  exchange("301#03", "181#3716", "281#03");
  expect(wait(1000)).toEqual([]);
});

describe("a quick stop", () => {
  // From 10 rev/s, 100 rev/s² takes 0.1 s and 0.5 revolutions, and 20 rev/s² takes 0.5 s and 2.5.
  test.each([
    [1, 500, 5, "disabled"],
    [2, 100, 3, "disabled"],
    [5, 500, 5, "quick stop"],
    [6, 100, 3, "quick stop"],
  ])("with option %i takes %i ms, ends at %i revolutions, and is then in %s", (option, time, end, state) => {
    const drive = running(["605A", option]);
    drive.control(0x02);
    drive.wait(time - 1);
    expect([stateOf(drive), drive.velocity() > 0]).toEqual(["quick stop", true]);
    drive.wait(2);
    expect([stateOf(drive), drive.velocity(), drive.position()]).toEqual([state, 0, end * REV]);
  });

  test("with option 0 lets the axis coast", () => {
    const drive = running(["605A", 0]);
    drive.control(0x02);
    drive.wait(1000);
    expect([stateOf(drive), drive.velocity()]).toEqual(["disabled", 10 * REV]);
  });

  test("that ends by itself cannot be called off", () => {
    const drive = running();
    drive.control(0x02, 0x0f);
    expect(stateOf(drive)).toBe("quick stop");
  });
});

describe("the axis coasts", () => {
  // A load of 2π mN·m on 0.001 kg·m² gives 1 rev/s², so it falls half a revolution in a second.
  const lift = () => {
    const drive = driveRig({ mechanics: { load: 0.002 * Math.PI } });
    drive.enable(Mode.position);
    drive.wait(1000);
    expect([drive.node.shaft.position, drive.signed("6077")]).toEqual([0, 6]);
    return drive;
  };

  test.each<[string, (drive: DriveRig) => unknown]>([
    ["when operation is disabled", ({ control }) => control(0x07)],
    ["after a shutdown", ({ control }) => control(0x06)],
    ["without voltage", ({ control }) => control(0x00)],
    ["without power", ({ steer }) => steer("power off")],
    ["after a reset of the node", ({ send }) => send("000#8101")],
    ["after an overcurrent", ({ steer }) => steer("fault overcurrent")],
  ])("%s", (_when, action) => {
    const drive = lift();
    action(drive);
    drive.wait(1000);
    expect(drive.node.shaft.position).toBeCloseTo(-0.5, 9);
  });
});

describe("a fault", () => {
  test.each([
    ["overcurrent", "081#1023030000000000", 0x2310, 10 * REV],
    ["undervoltage", "081#2032050000000000", 0x3220, 10 * REV],
    ["overtemperature", "081#1043090000000000", 0x4310, 0],
    ["position-error", "081#2073210000000000", 0x7320, 10 * REV],
  ])(
    "%s sends its EMCY, and stands until its cause is gone and it is reset",
    (name, emcy, code, velocity) => {
      const drive = running();
      expect(drive.steer(`fault ${name}`)[0]).toBe(emcy);
      drive.wait(200);
      drive.control(0x80);
      expect([stateOf(drive), drive.read("603F"), drive.velocity()]).toEqual(["fault", code, velocity]);
      drive.steer("clear");
      expect([drive.control(0x80), stateOf(drive)]).toEqual([[], "fault"]);
      expect(drive.control(0x00, 0x80)).toEqual(["081#0000000000000000", "181#5002"]);
      expect(drive.read("603F")).toBe(0);
    },
  );

  test("brakes in the fault reaction, with the quick stop's ramp", () => {
    const drive = running();
    drive.steer("fault overtemperature");
    drive.wait(50);
    expect([stateOf(drive), drive.velocity()]).toEqual(["reacting", 5 * REV]);
  });

  test("ends its reaction although the load is too heavy to brake", () => {
    const drive = running();
    drive.steer("mechanics load -4");
    drive.steer("fault overtemperature");
    drive.wait(2);
    expect(stateOf(drive)).toBe("fault");
  });

  test("whose cause persists outlasts a power cycle, and another does not", () => {
    const drive = driveRig();
    drive.steer("fault overcurrent");
    expect(drive.steer("power cycle")).toContain("081#1023030000000000");
    expect(stateOf(drive)).toBe("fault");
    drive.steer("clear");
    drive.steer("power cycle");
    expect([stateOf(drive), drive.read("1001")]).toEqual(["disabled", 0]);
  });

  test("of the voltage clears the status word's bit for it", () => {
    const drive = driveRig();
    expect(drive.steer("fault undervoltage")[1]).toBe("181#0802");
  });
});

describe.each<[string, (drive: DriveRig) => unknown]>([
  ["NMT stop", ({ send }) => send("000#0201")],
  ["a reset of the communication", ({ send }) => send("000#8201")],
  ["a lost heartbeat", ({ send, wait }) => [send("77F#05"), wait(100)]],
  ["bus-off", ({ steer }) => steer("fault bus-off for 10ms")],
])("after %s", (_event, cutOff) => {
  test.each([
    [0, "enabled", 10 * REV],
    [1, "fault", 0],
    [2, "disabled", 10 * REV],
    [3, "disabled", 0],
  ])("6007h = %i leaves a running drive %s", (option, state, velocity) => {
    const drive = running(["6007", option], ["1016:1", 0x7f_0064]);
    cutOff(drive);
    drive.wait(200);
    drive.send("000#8001");
    expect([stateOf(drive), drive.velocity()]).toEqual([state, velocity]);
  });

  test("a drive that is not enabled has no fault", () => {
    const drive = driveRig({ set: ["1016:1=0x7F0064"] });
    cutOff(drive);
    drive.wait(200);
    drive.send("000#8001");
    expect(stateOf(drive)).toBe("disabled");
  });
});

test("it runs on in PRE-OPERATIONAL, and obeys SDOs there", () => {
  const drive = running();
  drive.send("000#8001");
  drive.configure(["60FF", 5 * REV]);
  drive.wait(250);
  expect([stateOf(drive), drive.velocity()]).toEqual(["enabled", 5 * REV]);
});
