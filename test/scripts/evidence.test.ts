// @module-tag slow
import { once } from "node:events";
import { createServer } from "node:net";
import { describe, expect, onTestFinished, test } from "vitest";
import { execute, MAIN } from "../support/command.js";
import { scratchFile, simulator } from "../support/scratch.js";
import { dropped, inLog, logOf, run, statuses } from "./support.js";

const [READ, FIVE, SEVEN] = ["601#4004600000000000", "581#4304600005000000", "581#4304600007000000"];
const BEAT = "701#7F";

describe("channels", () => {
  const both = logOf(`1 ${READ}`, `1.0005 can1 ${SEVEN}`, `1.001 ${FIVE}`);

  test("are kept apart", async () => {
    expect((await inLog("read 6004 = 5", both, "--channel", "can0")).code).toBe(0);
    expect((await inLog("read 6004 = 7", both, "--channel", "can0")).stdout).toContain("expected 7, got 5");
  });

  test("the only one with the node is chosen, and named", async () => {
    const log = logOf("0.5 can1 702#05", `1 ${READ}`, `1.001 ${FIVE}`);
    expect(await inLog("read 6004 = 5", log)).toMatchObject({
      code: 0,
      stderr: expect.stringContaining("channel can0"),
    });
  });

  test.each([
    [both, [], '"can0" or "can1" with --channel'],
    [logOf("1 702#05", "2 can1 703#05"), [], "none with frames of node 1"],
    [both, ["--channel", "can2"], 'no frame on the channel "can2"'],
    ["", [], "holds no frame"],
    [logOf("# a remark", dropped()), [], "holds no frame"],
  ])("%j with %j is refused", async (log, args, message) => {
    expect(await inLog("silence 1ms", log, ...args)).toMatchObject({
      code: 2,
      stderr: expect.stringContaining(message),
    });
  });

  test("exist only in a recording", async () => {
    expect((await run("read 1000", "--channel", "can0")).stderr).toContain("give --log");
  });
});

describe("in a recording", () => {
  const short = [`5 ${BEAT}`, `5.1 ${BEAT}`];
  const around = (line: string) => [`5 ${BEAT}`, line, `5.5 ${BEAT}`, `6 ${BEAT}`, `9 ${BEAT}`];

  test.each([
    ["silence 1h 081", short, "the recording ends 3599900 ms before"],
    ["count 701 2 in 1s", short, "the recording ends"],
    ["wait 1s\n< 701", short, "before the wait"],
    ["wait 1s\n> 701#7F", short, "before the wait"],
    ["case a\n< 701\n< 701\ncase b\nsilence 1s", short, "the recording ends"],
    ["silence 1s 081", around(dropped()), "candump dropped frames"],
    ["count 701 3 in 1s", around(dropped()), "candump dropped frames"],
    ["period 701 500ms over 2", around(dropped()), "candump dropped frames"],
    ["silence 1s 081", around("(5.200000) can0 081#30811"), "damaged line"],
    ["silence 1s 081", [`9 ${BEAT}`, `1 ${BEAT}`, `11 ${BEAT}`], "clock steps back"],
    ["read 6004", [`9 ${READ}`, `1 ${FIVE}`], "clock steps back"],
    ["read 6004", [`1 ${READ}`, "1.001 581##04304600005000000"], "no such frame"],
    ["< 181", ["1 181#R", "1 181##0AA"], "no such frame"],
    ["silence 1s 181#0011223344556677_9", ["1 181#0011223344556677_9", `3 ${BEAT}`], "broke the silence"],
    [
      "write 1017 = 1",
      ["1 601#2B17100001000000", "1.1 601#2B17100002000000", "1.2 581#6017100000000000"],
      "another request",
    ],
  ])("%j fails on %j", async (script, lines, message) => {
    expect(await inLog(script, logOf(...lines))).toMatchObject({
      code: 1,
      stdout: expect.stringContaining(message),
    });
  });

  test.each([
    ["silence 100ms 081", short],
    ["silence 1s 081", [...short, "5.2 can1 082#00", "6 can1 702#05"]],
    ["< 701\nwait 1h", short],
    ["case a\n< 701\ncase b\nsilence 1s", [`5 ${BEAT}`, "9 080#"]],
    ["wait 600ms\nsilence 1s 081", around(dropped())],
    ["wait 1s\n< 701\n< 701", around(dropped())],
    ["silence 1s 081", around(dropped("can1"))],
    ["silence 1s 081", around("the motor was started here")],
    ["silence 1s 081", [dropped(), `5 ${BEAT}`, `6 ${BEAT}`]],
    ["read 6004 = 5", [`100 ${READ}`, `99.99999 ${FIVE}`]],
    ["read 6004 = 5", [`9 ${BEAT}`, `1 ${READ}`, `1.1 ${FIVE}`]],
    ["read 6004 = 5", [`1 ${READ}`, `1.1 ${READ}`, `1.2 ${FIVE}`]],
    ["< 123##0AA\n< 123##1AA\n< 123##?AA", ["1 123##1AA", "1 123##0AA", "1 123##5AA"]],
  ])("%j passes on %j", async (script, lines) => {
    expect(await inLog(script, logOf(...lines))).toMatchObject({
      code: 0,
      stdout: expect.stringContaining("0 failed, 0 not run"),
    });
  });

  test("a wait cannot be seen without stamps", async () => {
    expect(statuses((await inLog("wait 1s\n< 701", `can0 ${BEAT}\n`)).stdout)).toEqual(["not run"]);
  });
});

test("a read is not answered by what came before it", async () => {
  expect((await run(`> ${READ}\nset 1\nread 6004 = 4096`)).code).toBe(0);
});

test("a mask holds for a variable, and must select a bit of the value", async () => {
  const script = "case a\nread 6004 as $A\nset 1\nread 6004 mask FF = $A\ncase b\nread 1001 mask FF00 = 0";
  expect(statuses((await run(script)).stdout)).toEqual(["ok", "FAILED"]);
});

describe("on a bus", () => {
  test("a lost connection is no silence", async () => {
    // An SLCAN adapter that goes away for good at the first frame.
    const server = createServer((socket) =>
      socket
        .on("error", () => {})
        .on("data", (text) => {
          if (!text.includes("t080")) return void socket.write(String(text).replace(/[^\r]/g, ""));
          server.close();
          socket.destroy();
        }),
    );
    onTestFinished(() => void server.close());
    await once(server.listen(0, "127.0.0.1"), "listening");
    const script = "case a\n> 080#\nsilence 3s 081\ncase b\n> 080#\nsilence 1ms";
    const { stdout } = await run(script, "--bus", `slcan://127.0.0.1:${server.address().port}`);
    expect(statuses(stdout)).toEqual(["FAILED", "FAILED"]);
    expect(stdout).toMatch(/the bus was lost in that time.*cannot be sent: the bus was lost/s);
  });

  test("frames that the connection cannot carry prove nothing", async () => {
    const { ports } = await simulator();
    const script = ["> 601##04000100000000000\nsilence 1ms", "silence 1ms 701#R", "count 20000040 0 in 1ms"]
      .map((steps) => `case\n${steps}\n`)
      .join("");
    const { stdout } = await run(script, "--bus", `socketcand://127.0.0.1:${ports.socketcand}/can0`);
    expect(statuses(stdout)).toEqual(["not run", "not run", "not run"]);
  });
});

describe("a long case", () => {
  const inLittleMemory = (script: string, ...args: string[]) =>
    execute(process.execPath, [
      "--max-old-space-size=48",
      MAIN,
      "test",
      scratchFile("a.cantest", script),
      ...args,
    ]);
  const FAST = "setup\nwrite 6200 = 1\n> 000#0101\n";

  test.each([
    "wait 1h\nread 6004",
    "wait 10min\nwait 10min\n< 181\n< 181",
    "silence 20min 081",
    "count 181 1200000..1200001 in 20min",
  ])("%j keeps no frame that it cannot use", async (steps) => {
    expect((await inLittleMemory(`${FAST}case\n${steps}`)).code).toBe(0);
  });

  test("still matches, in order, what came early in a wait", async () => {
    const early = `> ${READ}\n> 601#4000100000000000\nwait 5s\n`;
    const [position, type] = ["< 581#430460*\n", "< 581#430010*\n"];
    const cases = [
      `${position}wait 5s\n${type}`,
      type + position,
      `silence 1ms 081\n${position}`,
      "< 581#4304600001000000\n",
    ];
    const { stdout } = await run(FAST + cases.map((steps) => `case\n${early}${steps}`).join(""));
    expect(statuses(stdout)).toEqual(["ok", "FAILED", "FAILED", "FAILED"]);
    expect(stdout).toMatch(/581#4304600001000000 .*\n +nearest +0 ms +581#4304600000000000/);
  });

  test("a recording takes little room", async () => {
    const frames = Array.from({ length: 600_000 }, (_, i) => `(${i}.0) can0 181#00280000\n`);
    const log = scratchFile("a.log", frames.join(""));
    expect((await inLittleMemory("count 181#00280000 600000 in 599999s", "--log", log)).code).toBe(0);
  });
});
