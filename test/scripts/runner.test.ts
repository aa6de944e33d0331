// @module-tag slow
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { vencoder } from "../support/command.js";
import { savedForms, scratchFile, simulator } from "../support/scratch.js";
import { inLog, run, statuses } from "./support.js";

const CORE = "# Gerätetyp\n> 601#4000100000000000\n< 581#430010009601??00\n";

describe("the shipped suite", () => {
  test.each([
    ["tr-c582", []],
    ["generic", ["--model", "cia406"]],
    ["generic", ["--model", "linear", "--magnets", "4"]],
    ["generic", ["--eds", "eds/cia406.eds", "--node-id", "100"]],
    ["tr-c582", ["--eds", "eds/tr-c582.eds", "--node-id", "33"]],
  ])("%s passes on virtual time with %j", async (suite, args) => {
    expect(await vencoder(["test", "--suite", suite, ...args])).toMatchObject({
      code: 0,
      stdout: expect.stringContaining(" 0 failed, 0 not run"),
    });
  });

  test("fails on a running simulator that was given a fault", async () => {
    const { ports } = await simulator();
    const args = ["test", "test/scripts/generic/2-sdo.cantest", "--bus", `slcan://127.0.0.1:${ports.slcan}`];
    expect((await vencoder(args)).code).toBe(0);
    await vencoder(["ctl", "--http-port", String(ports.http), "fault", "sdo-abort", "08000000", "1018"]);
    expect(await vencoder(args)).toMatchObject({
      code: 1,
      stdout: expect.stringContaining("got abort 08000000h (general error)"),
    });
  });
});

describe("a script", () => {
  test("runs however it was saved", async () => {
    const files = Object.values(savedForms(CORE)).map((form) => scratchFile("a.cantest", form));
    expect((await vencoder(["test", ...files])).stdout).toContain("8 passed (8 checks), 0 failed");
  });

  test("each kind of check can hold, and can fail", async () => {
    const pairs = [
      ["> 000#0101\n< 181#00*", "> 000#0101\n< 181#00"],
      ["> 000#0101\n< 181\nsilence 1s", "> 000#0101\nsilence 1s"],
      [
        "write 1017 = 9\nwait 1s\nwrite 1017 = 0\nsilence 1s 701",
        "write 1017 = 900\nwait 10ms\nsilence 1s 701#7F",
      ],
      ["fault sdo-delay 50ms\nread 1000 within 50ms", "fault sdo-delay 51ms\ntimeout 50ms\nread 1000"],
      ["write 1017 = 100\nperiod 701 95ms tolerance 6%", "write 1017 = 100\nperiod 701 95ms tolerance 4ms"],
      ["write 1017 = 100\ncount 701 11 in 1s", "write 1017 = 100\ncount 701 1..10 in 1s"],
      ["spin -60\nwait 1s\nread 6030:1 in -4..-4\nread 6030:1 = 0xFFFC", "read 6030:1 in 1..9"],
      ['write 2751 = "a # b"\nread 2751 = "a # b" # text', 'read 1008 = "other"'],
      ["read 1000 mask FFFF = 406", "read 1000 = 406"],
      ["write 6004 = 0 aborts any", "write 6004 = 0 aborts 06010000"],
      ["read 5000 aborts 06020000", "read 1000 aborts any"],
      ["read 6001 as $A\nread 2003 = $A", "read 6001 as $A\nread 2004 = $A"],
      ["read 1021", "fault sdo-toggle\nread 1021"],
    ];
    const { code, stdout } = await run(
      pairs
        .flat()
        .map((steps, i) => `case ${i}\n${steps}\n`)
        .join(""),
    );
    expect([code, statuses(stdout)]).toEqual([1, pairs.flatMap(() => ["ok", "FAILED"])]);
  });

  test("a failure shows its place, both frames decoded, and what came before", async () => {
    const { stdout } = await run("case position\nset 1\n> 601#4004600000000000\n< 581#4304600000200000\n");
    expect(stdout.replace(/ +/g, " ")).toContain(`a.cantest:4: < 581#4304600000200000
 no such frame within 1000 ms
 expected 581#4304600000200000 node 1 SDO 6004h Position value = 8192 (00002000h)
 nearest 0 ms 581#4304600000100000 node 1 SDO 6004h Position value = 4096 (00001000h)
 before 0 ms 701#00 node 1 boot-up ready
 0 ms 601#4004600000000000 node 1 SDO read 6004h Position value`);
  });

  test.each([
    ["read 1000\n> 601#123", ":2: expected a frame"],
    ["> 601#??", ":1: expected a whole frame"],
    ["< 581#$SERIAL", 'unknown variable "$SERIAL"'],
    ["receive 581", ':1: unknown step "receive"; expected >, <, silence'],
    ["wait 5", "expected a time"],
    ["write 5FFF = 1", "the type of 5FFFh is not known"],
    ["write 1017 = 70000", "0 to 65535"],
    ["spin fast", "spin RPM"],
    ['read 1008 = "open', "never closed"],
  ])("%j is refused with its line", async (script, message) => {
    expect(await run(script)).toMatchObject({
      code: 2,
      stdout: "",
      stderr: expect.stringContaining(message),
    });
  });

  test.each(["", "> 080#\nwait 1s"])("%j checks nothing, and fails", async (script) => {
    expect(await run(script)).toMatchObject({
      code: 1,
      stdout: expect.stringContaining("nothing was checked"),
    });
  });

  test("its JUnit report counts, and keeps names as text", async () => {
    const report = scratchFile("report.xml", "");
    const { stdout } = await run(
      'case <a> & "b" \x1b[2J\nread 1000 = 1\ncase idle\nwait 1s\ncase good\nread 1000\n',
      "--junit",
      report,
    );
    const xml = readFileSync(report, "utf8");
    expect(xml).toContain('tests="3" failures="1" errors="0" skipped="1"');
    expect(xml).toContain('name="&#60;a&#62; &#38; &#34;b&#34; \\x1b[2J"');
    expect(xml + stdout).not.toContain("\x1b");
  });
});

test("on a bus, a case is not run without what it needs", async () => {
  const { ports } = await simulator();
  const script = `case plain\n${CORE}case steers\nset 1\nread 6004 = 4096\ncase presets\n> 601#2303600000000000\n< 581#60*\ncase guards\n> 701#R\n< 701\n`;
  const bare = await run(script, "--bus", `socketcand://127.0.0.1:${ports.socketcand}/can0`);
  expect(statuses(bare.stdout)).toEqual(["ok", "not run", "not run", "not run"]);
  const full = await run(
    script,
    "--bus",
    `slcan://127.0.0.1:${ports.slcan}`,
    "--http-port",
    String(ports.http),
    "--allow-changes",
  );
  expect(statuses(full.stdout)).toEqual(["ok", "ok", "ok", "ok"]);
});

describe("against a recording", () => {
  const [REQUEST, ANSWER] = ["can0 601#4000100000000000\n", "can0 581#4300100096010200\n"];

  test.each([
    ["in order and in time", `(5.0) ${REQUEST}(5.1) can0 080#\n(5.9) ${ANSWER}`, 0],
    [
      "without time stamps",
      "  can0  601   [8]  40 00 10 00 00 00 00 00\n  can0  581   [8]  43 00 10 00 96 01 02 00\n",
      0,
    ],
    ["too late", `(5.0) ${REQUEST}(6.1) ${ANSWER}`, 1],
    [
      "too late, by differences",
      " (000.000000)  can0  080   [0]\n (009.000000)  can0  601   [8]  40 00 10 00 00 00 00 00\n" +
        " (000.600000)  can0  080   [0]\n (000.600000)  can0  581   [8]  43 00 10 00 96 01 02 00\n",
      1,
    ],
    ["in the wrong order", `(5.0) ${ANSWER}(5.1) ${REQUEST}`, 1],
    ["without the request", `(5.0) ${ANSWER}`, 1],
    ["that is none", "hello\n", 2],
  ])("a log %s", async (_what, log, code) => {
    expect((await inLog(CORE, log)).code).toBe(code);
  });

  test("a PLC's write without a size counts as the write, and stdin serves as the log", async () => {
    const input = "(1.0) can0 601#221710006400\n(1.1) can0 581#6017100000000000\n";
    expect(
      (await vencoder(["test", scratchFile("a.cantest", "write 1017 = 100"), "--log", "-"], { input })).code,
    ).toBe(0);
  });

  test("steering, and time without time stamps, are not run", async () => {
    const { code, stdout } = await inLog("case a\nspin 1\nread 1000\ncase b\nsilence 1s\n", REQUEST + ANSWER);
    expect([code, statuses(stdout)]).toEqual([1, ["not run", "not run"]]);
  });
});
