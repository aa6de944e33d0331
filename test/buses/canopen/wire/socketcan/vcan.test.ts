// @module-tag slow
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { createSimulation } from "../../../../../src/index.js";
import { execute, vencoder } from "../../../../support/command.js";
import { anyVcan, guestVcan, hostVcan, tshark } from "../../../../support/prerequisites.js";
import { scratchFile } from "../../../../support/scratch.js";

const seen = {};

async function play(runner: string[], parts: string) {
  const folder = mkdtempSync(join(tmpdir(), "vencoder-"));
  const [command, ...args] = [
    ...runner,
    process.execPath,
    "test/buses/canopen/wire/socketcan/scenarios.js",
    folder,
    parts,
  ];
  try {
    expect(await execute(command, args)).toMatchObject({ code: 0, stderr: "" });
    Object.assign(seen, JSON.parse(readFileSync(join(folder, "results.json"), "utf8")));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

// The host's own interface is used if it has one, but never taken down.
beforeAll(async () => {
  if (hostVcan()) await play([], "bus");
  if (guestVcan()) await play(["tools/with-vcan"], hostVcan() ? "interface" : "bus,interface");
});

const decoded = async (log: string) => {
  const { stdout, stderr } = await vencoder(["decode", "--json"], { input: log });
  expect(stderr).toBe("");
  return stdout
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line))
    .filter(({ frame }) => frame && frame !== "7FF#");
};

describe.runIf(anyVcan())("on a real vcan0", () => {
  test("the manual's script with cansend and candump passes", () => {
    expect(seen.bus.example).toMatchObject({ code: 0, stdout: expect.stringMatching(/^(ok \S+\n){5}$/) });
  });

  test("with wire timing, frames last the bits that canbusload -e counts", () => {
    const simulation = createSimulation({ wireTiming: true, bitRate: 1000 });
    let endMs = 0;
    simulation.attach((_frame, timeMs) => (endMs = timeMs));
    const sender = simulation.attach();
    for (const frame of seen.exact.frames) sender.send(frame);
    simulation.advance(1000);
    expect(Math.round(1000 * endMs)).toBe(seen.exact.bits);
  });

  test("the node takes vcan0 by itself, and ends cleanly", () => {
    expect([seen.bus.chosenBus, seen.bus.end.code]).toEqual(["vcan0", 0]);
  });

  test("an interface that is not there gets the commands that make it", () => {
    expect(seen.bus.missing).toMatchObject({
      code: 2,
      stderr: expect.stringContaining("sudo ip link add dev vcan9 type vcan && sudo ip link set vcan9 up"),
    });
  });

  test("29-bit and short FD frames get no answer, and an error frame raises 8100h", () => {
    expect(seen.bus.foreign.match(/ [05]81#\w+/g)).toEqual([
      " 081#0081110000000000",
      " 581#4F01100011000000",
      " 081#0000000000000000",
    ]);
  });

  test.each(["os", "standIn", "picked"])("each driver serves, and stands in for the other: %s", (start) => {
    expect(seen.drivers[start]).toMatchObject({
      code: 0,
      heard: ["081#0081110000000000", "581#4300100096010200"],
    });
    expect(seen.drivers[start].stderr.includes("the socketcan package serves")).toBe(start === "standIn");
  });

  test("a driver that does not load is named with the remedy", () => {
    expect([seen.drivers.pickedInVain, seen.drivers.neither]).toMatchObject([
      { code: 2, stderr: expect.stringMatching(/koffi is not installed.*leave out --can-driver\n$/) },
      {
        code: 2,
        stderr: expect.stringMatching(/koffi.*npm approve-scripts socketcan.*use --bus embedded\n$/),
      },
    ]);
  });

  test("a flood of foreign frames does not crowd out a request", () => {
    expect(seen.bus.afterFlood).toContain("581#431810015C020000");
  });

  test("the panel's trace shows foreign frames too", () => {
    expect(seen.bus.watched).toContain('"00000601#4000100000000000"');
  });

  test("the shipped suite passes", () => {
    expect(seen.bus.suite.stdout).toMatch(/\n\d+ passed .*, 0 failed, 0 not run\n$/);
  });

  test("a script that was held up goes by the kernel's stamps", () => {
    expect(seen.stalled).toMatchObject({ code: 0, stdout: expect.stringContaining("1 passed") });
  });

  test("candump's recording of that run passes too, but for the cases that steer", async () => {
    const { code, stdout } = await vencoder([
      "test",
      "--suite",
      "tr-c582",
      "--log",
      scratchFile("run.log", seen.bus.recording),
    ]);
    expect(stdout.match(/^ {2}(FAILED|not run) .*/gm).filter((line) => !line.includes("it steers"))).toEqual(
      [],
    );
    expect(code).toBe(0);
  });

  test("the decoder reads every layout of the real candump", async () => {
    const sent = [
      "601#4000102741422027",
      "080#",
      "701#R",
      "701#R1",
      "12345678#AB",
      "123##1112233445566778899AABBCC",
      "123##0AA",
      "20000004#0004000000000000",
    ];
    for (const [layout, text] of seen.bus.layouts) {
      const lines = await decoded(text);
      // Only -L and -x show the bit rate switch, and newer kernels add a flag 4 of their own.
      const shown = /-L|-x/.test(layout) ? 3 : 0;
      const masked = (frame) => frame.replace(/##(\d)/, (_, flags) => `##${flags & shown}`);
      expect(
        lines.map(({ frame }) => masked(frame)),
        layout,
      ).toEqual(sent.map(masked));
      expect(lines[0].time !== undefined, layout).toBe(/-L|-t/.test(layout));
    }
  });

  test.runIf(tshark())("the decoder agrees with tshark on index, sub-index and abort code", async () => {
    const log =
      seen.bus.recording
        .split("\n")
        .filter((line) => / (581|601|5FE|67E)#/.test(line))
        .join("\n") + "\n";
    const fields = ["main_idx", "sub_idx", "abort_code"].flatMap((name) => ["-e", `canopen.sdo.${name}`]);
    const { stdout } = await execute(tshark(), [
      "-r",
      scratchFile("run.log", log),
      "-d",
      "can.subdissector,canopen",
      "-T",
      "fields",
      ...fields,
    ]);
    const theirs = stdout
      .split("\n")
      .slice(0, -1)
      .map((line) => line.split("\t").map((field) => (field ? Number(field) : undefined)));
    const ours = (await decoded(log)).map(({ index, subIndex, abortCode }) => [index, subIndex, abortCode]);
    // tshark names no entry for a segment, where we name that of the transfer, nor for a command that CiA 301 lacks.
    const named = (_fields, i: number) => theirs[i][0] !== undefined;
    expect([ours.length, ours.filter(named).length > 300]).toEqual([theirs.length, true]);
    expect(ours.filter(named)).toEqual(theirs.filter(named));
  });
});

describe.runIf(guestVcan())("with trouble on the interface", () => {
  const DRIVERS = ["os", "socketcan"];

  test.each(DRIVERS)(
    "with %s it answers again after down and up, deletion, and a full send queue",
    (driver) => {
      expect(seen.interface.outages[driver].answers).toEqual(Array(3).fill("581#4300100096010200"));
    },
  );

  test.each(DRIVERS)(
    "with %s a full send queue blocks nothing, and what was dropped is counted",
    (driver) => {
      expect(seen.interface.outages[driver].whileFull.ok).toBe(true);
      expect(seen.interface.outages[driver].end).toMatchObject({
        code: 0,
        stderr: expect.stringMatching(/"dropped":[1-9]\d*,"msg":"not every frame was sent"/),
      });
    },
  );

  test("an interface is judged in the process's own network namespace", () => {
    expect(seen.interface.upInside).toMatchObject({ code: 0, stderr: expect.stringContaining("ready") });
    expect(seen.interface.downInside).toMatchObject({
      code: 2,
      stderr: expect.stringContaining("vcan0 is down"),
    });
  });

  test("an interface that is down, or not CAN, is named with the remedy", () => {
    expect(seen.interface.down).toMatchObject({
      code: 2,
      stderr: expect.stringContaining("sudo ip link set vcan0 up"),
    });
    expect(seen.interface.notCan).toMatchObject({
      code: 2,
      stderr: expect.stringContaining("not a CAN interface"),
    });
  });
});
