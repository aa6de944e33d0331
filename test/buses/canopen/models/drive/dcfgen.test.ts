/** The writes are those that dcfgen of lely-core 2.4.0 made from our EDS, in its order and with its sizes. */
import { expect, test } from "vitest";
import { driveRig, Mode, type DriveRig } from "../../../../support/drive.js";
import { le } from "../../../../support/rig.js";

type Write = readonly [object: string, size: number, value: number];

/** For the drive in the bus.yml of docs/drive.md. */
const EXAMPLE: Write[] = [
  ["1016:1", 4, 0x007f_012c],
  ["1017", 2, 100],
  ["1400:1", 4, 0x8000_0201],
  ["1400:2", 1, 1],
  ["1600:0", 1, 0],
  ["1600:1", 4, 0x6040_00_10],
  ["1600:2", 4, 0x6060_00_08],
  ["1600:3", 4, 0x607a_00_20],
  ["1600:0", 1, 3],
  ["1400:1", 4, 0x201],
  ["1401:1", 4, 0x8000_0301],
  ["1402:1", 4, 0x8000_0401],
  ["1800:1", 4, 0x8000_0181],
  ["1800:2", 1, 1],
  ["1A00:0", 1, 0],
  ["1A00:1", 4, 0x6041_00_10],
  ["1A00:2", 4, 0x6061_00_08],
  ["1A00:0", 1, 2],
  ["1800:1", 4, 0x181],
  ["1801:1", 4, 0x8000_0281],
  ["60C2:1", 1, 10],
];

/** As Lely's master boots a node: it resets the communication, downloads, and starts it. */
function booted(writes: readonly Write[]): DriveRig {
  const drive = driveRig();
  drive.send("000#8200");
  for (const [object, size, value] of writes) expect(drive.write(object, value, size), object).toBe("ok");
  drive.send("000#0101");
  return drive;
}

/** One cycle of 10 ms. Gives the PDOs and EMCYs in it. */
function cycle(drive: DriveRig, controlWord: number, target: number): string[] {
  const rpdo = `201#${le(controlWord, 2)}${le(Mode.cyclicPosition, 1)}${le(target, 4)}`;
  const frames = [...drive.send("77F#05", rpdo, "080#"), ...drive.wait(10)];
  return frames.filter((frame) => !frame.startsWith("701#"));
}

function enabled(): DriveRig {
  const drive = booted(EXAMPLE);
  for (const controlWord of [0x06, 0x07, 0x0f]) cycle(drive, controlWord, 0);
  return drive;
}

test("the example's RPDO enables and moves the drive, and its TPDOs answer each SYNC", () => {
  const drive = enabled();
  for (let n = 0; n < 50; n++)
    expect(cycle(drive, 0x0f, 10 * (n + 1))).toEqual([
      "181#371208",
      `381#${le(10 * n, 4)}${le(n > 0 ? 1000 : 0, 4)}`,
    ]);
});

test("the RPDOs that the example disables have no effect", () => {
  const drive = enabled();
  drive.send(`301#${le(Mode.velocity, 1)}`, `401#${le(100, 4)}`, "080#");
  expect([drive.read("6060"), drive.read("607A")]).toEqual([Mode.cyclicPosition, 0]);
});

test("with the example the drive trips once the master has missed three heartbeats", () => {
  const drive = enabled();
  drive.wait(280);
  expect(drive.node.status().drive.state).toBe("operation enabled");
  drive.wait(20);
  expect(drive.node.status().drive).toMatchObject({ state: "fault" });
  expect(drive.read("603F")).toBe(0x8100);
});

test("it takes the `sdo` entries of ros2_canopen's robot_control example, which end in mode 7", () => {
  const drive = booted([
    ["60C2:1", 1, 50],
    ["60C2:2", 1, -3],
    ["6081", 4, 1000],
    ["6083", 4, 2000],
    ["6060", 1, 7],
  ]);
  expect(drive.node.status().drive.mode).toBe("interpolated position");
});
