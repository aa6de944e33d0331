// @module-tag slow
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { execute, slcanMaster, until, vencoder } from "../support/command.js";
import { python, tshark } from "../support/prerequisites.js";
import { le } from "../support/rig.js";
import { scratchFile, scratchFolder, simulator } from "../support/scratch.js";

/** Frames 10 ms apart, as candump logs them. */
const logOf = (frames: string[], channel = "can0") =>
  frames.map((frame, i) => `(${(1678881600 + i / 100).toFixed(6)}) ${channel} ${frame}\n`).join("");
const sdo = (object: string, value: number, size = 4, verb = "read") => {
  const sized = 3 | ((4 - size) << 2);
  return verb === "read"
    ? [`605#40${object}00000000`, `585#${le(0x40 | sized, 1)}${object}${le(value, 4)}`]
    : [`605#${le(0x20 | sized, 1)}${object}${le(value, 4)}`, `585#60${object}00000000`];
};
const positions = (...values: number[]) => values.map((value) => `185#${le(value, 4)}`);

/** 3600 steps in each of 2 revolutions, and a position that wraps. */
const RECORDING = [
  "705#00",
  ...sdo("016000", 3600),
  ...sdo("026000", 7200),
  "000#0105",
  ...positions(7000, 7100, 0, 101),
  "705#R",
  "705#05",
  "18FF1234#01",
];

async function playing(file: string, ...args: string[]) {
  const running = await simulator("--motion", file, "--motion-node", "5", ...args);
  const status = async () => (await fetch(`${running.panel}api/nodes/1`)).json();
  await until(async () => (await status()).speed === 0);
  const told = JSON.parse(
    running.output.stderr.split("\n").find((line) => line.includes("playing a motion")),
  );
  return { ...(await status()), told };
}

describe.runIf(python() && tshark())("one recording, as python-can and tshark write it", () => {
  const NAMES = ["a.asc", "a.blf", "a.csv", "a.txt", "a.pcapng", "a.pcap", "a.blf.gz"];

  test("gives the same in decode, test --log and --motion", { timeout: 180_000 }, async () => {
    const [folder, log] = [scratchFolder(), scratchFile("a.log", logOf(RECORDING))];
    const files = NAMES.map((name) => join(folder, name));
    expect(
      await execute(python(), ["test/buses/canopen/wire/logs/convert.py", log, ...files.slice(0, 4)]),
    ).toMatchObject({
      code: 0,
    });
    for (const [i, type] of ["pcapng", "pcap"].entries())
      await execute(tshark(), ["-r", log, "-F", type, "-w", files[4 + i]]);
    writeFileSync(files[6], gzipSync(readFileSync(files[1])));
    const script = scratchFile("a.cantest", "< 185#BC1B0000\n< 185#00000000 within 15ms\n");
    const results = [];
    for (const file of [log, ...files]) {
      const lines = (await vencoder(["decode", "--json", file])).stdout
        .trim()
        .split("\n")
        .map((line) => JSON.parse(line));
      const { shaft, told } = await playing(file);
      results.push({
        decoded: lines.map(({ time, frame, text }) => [
          Math.round(1e6 * (time - lines[0].time)),
          frame,
          text,
        ]),
        tested: (await vencoder(["test", script, "--node-id", "5", "--log", file])).code,
        played: [Math.round(shaft * 3600), told.rows, told.seconds],
      });
    }
    expect([results[0].decoded.map(([, frame]) => frame), results[0].tested, results[0].played]).toEqual([
      RECORDING,
      0,
      [7301, 4, 0.03],
    ]);
    NAMES.forEach((name, i) => expect(results[i + 1], name).toEqual(results[0]));
  });

  test.each(["SIGINT", "SIGKILL"])(
    "run --capture writes what tshark reads, also after %s",
    async (signal) => {
      const file = join(scratchFolder(), "can.pcapng");
      const running = await simulator("--capture", file, "--shaft", "2.5");
      const master = await slcanMaster(running.ports.slcan);
      master.peer.socket.write("r7011\rT1234567810A\r");
      await master.ask("601#4004600000000000");
      await until(() => readFileSync(file).includes(Buffer.from("43046000", "hex")));
      await running.stop(signal);
      const fields = ["can.id", "can.flags.rtr", "can.flags.xtd", "can.len", "canopen.sdo.main_idx"].flatMap(
        (name) => ["-e", name],
      );
      expect(
        await execute(tshark(), [
          "-r",
          file,
          "-d",
          "can.subdissector,canopen",
          "-T",
          "fields",
          "-E",
          "separator=,",
          ...fields,
        ]),
      ).toMatchObject({
        code: 0,
        stdout:
          "1793,0,0,1,\n1793,1,0,1,\n1793,0,0,1,\n305419896,0,1,1,\n1537,0,0,8,0x6004\n1409,0,0,8,0x6004\n",
      });
    },
  );
});

describe("decode", () => {
  test("gives the whole frames of a gzip that is cut off, with a warning, and refuses one that is damaged", async () => {
    const packed = gzipSync(logOf(positions(...Array.from({ length: 5000 }, (_, i) => i * 7919))));
    const { code, stdout, stderr } = await vencoder(["decode"], {
      input: packed.subarray(0, packed.length / 2),
    });
    const count = stdout.split("\n").length - 1;
    expect([code, count > 1000, stderr]).toEqual([
      0,
      true,
      `vencoder: stdin: it is cut off; its ${count} whole frames were read\n`,
    ]);
    expect(stdout.trim().endsWith(`= ${(count - 1) * 7919}`)).toBe(true);
    expect(await vencoder(["decode"], { input: packed.fill(0xff, 10, 20) })).toMatchObject({
      code: 2,
      stderr: expect.stringContaining("it cannot be unpacked"),
    });
  });

  test("counts the events that it skips", async () => {
    const { stderr } = await vencoder(["decode"], {
      input: "base hex\n0.0 Start of measurement\n0.1 1 80 Rx d 0\n",
    });
    expect(stderr).toBe("vencoder: stdin: skipped 1 event that is no CAN frame\n");
  });
});

describe("a trace as a motion", () => {
  const file = (frames: string[]) => scratchFile("a.log", logOf(frames));

  test("gives back the positions that were sent, under the same scaling, and the log says whose that is", async () => {
    const { position, told } = await playing(file(RECORDING), "--set", "6001=3600", "--set", "6002=7200");
    expect([position, told]).toMatchObject([
      101,
      {
        scaling: "3600 steps a revolution in a range of 7200",
        scalingFrom: "the trace's 6001h, 6002h; else the model",
      },
    ]);
  });

  test("takes the model's scaling where the trace shows none", async () => {
    const trace = file(positions(100, 2 ** 24 - 2048));
    expect(await playing(trace)).toMatchObject({ shaft: -0.5, told: { scalingFrom: "the model" } });
    expect(await playing(trace, "--set", "6000=5")).toMatchObject({ shaft: 0.5, position: 2 ** 24 - 2048 });
  });

  test("follows a scaling, a direction and a mapping that are written on the way, and takes SDO answers", async () => {
    const remapped = [
      ...sdo("001A00", 0, 1, "write"),
      ...sdo("001A01", 0x60300110, 4, "write"),
      ...sdo("001A02", 0x60040020, 4, "write"),
      ...sdo("001A00", 2, 1, "write"),
    ];
    const frames = [
      ...sdo("046000", 4096),
      ...sdo("016000", 100, 4, "write"),
      ...sdo("006000", 5, 2, "write"),
      ...remapped,
      "185#000096000000",
    ];
    expect(await playing(file(frames))).toMatchObject({ shaft: -1.5, told: { rows: 2 } });
  });

  test.each([
    [[], "Time (s),ID,Data\n0,181,00\n1,181,01\n", /it is CSV with time, .*--motion-node/],
    [[], logOf(RECORDING), /it is candump, and no table of positions; .*--motion-node/],
    [
      ["--motion-node", "4"],
      logOf(RECORDING),
      /fewer than two positions of node 4; vencoder decode --summary/,
    ],
    [["--motion-node", "5"], logOf(["185#0000", "185#0100"]), /do not fit the model's mapping; .*--eds/],
    [
      ["--motion-node", "5"],
      logOf(RECORDING) + logOf(RECORDING, "can1"),
      /choose "can0" or "can1" with --motion-channel/,
    ],
    [["--motion-node", "5", "--motion-channel", "x"], logOf(RECORDING), /it has no channel "x"/],
    [["--motion-node", "5"], positions(1, 2).join("\n"), /it has no time stamps/],
    [["--motion-node", "5", "--motion-unit", "deg"], logOf(RECORDING), /--motion-unit is for a table/],
  ])("with %j is refused in one line: %#", async (args, text, message) => {
    const { code, stderr } = await vencoder([
      "--bus",
      "embedded",
      "--motion",
      scratchFile("a.log", text),
      ...args,
    ]);
    expect([code, stderr.split("\n")]).toEqual([2, [expect.stringMatching(message), ""]]);
  });
});
