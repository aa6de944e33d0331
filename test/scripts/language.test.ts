// What docs/scripts.md says of values, patterns, timing and structure, on virtual time.
import { describe, expect, test } from "vitest";
import { readScripts } from "../../src/cli/test/files.js";
import { linesOf, placeOf } from "../../src/scripts/syntax/lines.js";
import { scratchFile } from "../support/scratch.js";
import { expectPassed, expectTelling, outcomesOf } from "./twins.js";

const ASK = "> 601#4004600000000000";
const CYCLIC = "write 6200 = 10; > 000#0101";
const PROFINET = { model: "tr-c582-profinet" };

describe("a script passes, and each near twin fails:", () => {
  test.each([
    ["products bind before sums", "preset 14; position = {2 + 3 * 4,(2 + 3) * 4}"],
    ["differences run from the left", "preset 5; position = {10 - 3 - 2,10 - (3 - 2)}"],
    ["whole numbers stay whole", "preset 6; position = {7 / 2 * 2,7 / 2.0 * 2}"],
    ["a remainder wraps as a position does", "preset 7; position = {-3 % 10,3 % 10}"],
    [
      "a sum is exact beyond 2^53",
      "preset 1; position = 0x20000000000001 - {0x20000000000000,0x20000000000001}",
    ],
    ["a large position equals no fraction", "preset 9000000; position = {9000000.0,9000000.25}"],
    ["a constant works in commands", "let $T = 2; set $T; position = $t * {4096,4095}"],
    [
      "a constant is a text or a time",
      'let $N = "C__582 CANopen"; let $T = 5ms; wait $T; read 1008 {=,!=} $N',
    ],
    ["a kept value is a number", "preset 9; position as $P; write 6200 = $P + 1; read 6200 = {10,9}"],
    ["!= is the opposite of =", "preset 5; read 6004 != {4,5}; position != {6,5}"],
    ["!= holds in the masked bits", "preset 0x105; read 6004 mask FF != {6,5}"],
    ["a number does not differ from a text", 'position != {1,"0"}; read 1008 != {"other",5}'],
    ["a zero does not differ from a shorter zero", "read 1001 as $A; preset 0; read 6004 != {1,$A}"],
    ["a range has both its ends", "preset 5; position in {5..6,6..7}; position in {4..5,3..4}"],
    ["a range may be of sums", "preset 5; position as $P; position in $P {-,+} 1..$P + 1"],
    ["a field has its low byte first", `preset 0x1234; ${ASK}; < 581#43046000[????]* = {0x1234,0x3412}`],
    ["a field has a sign if its check has", `preset 255; ${ASK}; < 581#43046000[??]* in {-1..0,0..254}`],
    ["a field is no text", `${ASK}; < 581#43046000[????????] != {1,"00000000"}`],
    [
      "a kept field stands for its bytes",
      `preset 0x1234; ${ASK}; < 581#43046000[????]* as $P; ${ASK}; < 581#43046000{$P.00,00$P.}00`,
    ],
    ["a variable may be given a size", `let $X = 0x1234; preset $X; ${ASK}; < 581#43046000$X:{4,2}`],
    ["any alternative matches", `${ASK}; < 581#80* | 581#{43,4B}*; ${ASK}; < 581#(80|{43,4B}|4F)0460*`],
    ["the field is that of the alternative", `${ASK}; < 581#80????[??]*|581#43[??]* = {4,0}`],
    ["any alternative breaks a silence", `${ASK}; silence 1s 123|{582,581}`],
    [
      "any of the codes is a refusal",
      "read 2FFF aborts 06010002|{06020000,06090011}; read {2FFF,1000} aborts any",
    ],
    ["a preset may be refused", "preset {0x7FFFFFFF,5} aborts any"],
    ["a window has an end", "write 1017 = 100; < 701#7F; < 701#7F within 90ms..{100ms,99ms}"],
    ["a window has a beginning", "write 1017 = 100; < 701#7F; < 701#7F within {100ms,101ms}..110ms"],
    [
      "a frame of a wait is before the window",
      "write 1017 = 100; < 701#7F; wait 150ms; < 701#7F within {0ms,1ms}..1s",
    ],
    // At 60 rpm, 4096 steps take a second.
    [
      "a position comes in its window",
      "connect; spin 60; position in 2048..4000 within {450ms,550ms}..600ms",
    ],
    ["a position comes in time", "connect; spin 60; position in 2048..4000 within {550ms,450ms}"],
    ["a position holds for a time", "connect; spin 60; position in 0..2048 for {450ms,550ms}"],
    [
      "one wrong cycle is enough",
      `${CYCLIC}; after 50ms fault jump 1 count 1; pdo 6004 = 0 for {30ms,100ms}`,
    ],
    ["a PDO holds for a time", `${CYCLIC}; spin 60; pdo 6004 in 0..2048 for {450ms,550ms}`],
    [
      "a PDO that has stopped does not hold",
      `${CYCLIC}; fault freeze; pdo 6004 = 0 for 50ms; > 000#0201; {silence 1s 181,pdo 6004}`,
    ],
    ["a PDO has only its objects", `${CYCLIC}; pdo {6004,6500}`],
    [
      "a PDO follows the mapping that the case has written",
      "write 1800:1 = 0x80000181; write 1A00:0 = 0; write 1A00:1 = 0x65030010; write 1A00:2 = 0x60040020; write 1A00:0 = 2; " +
        `write 1800:1 = 0x181; preset 77; ${CYCLIC}; pdo 6004 = {77,0}; pdo 6503 = {0,77}`,
    ],
    ["a position is not trusted under an error", "fault position-error; {diagnosis any,position}"],
    ["an alarm has its code", "fault position-error; alarm 1000|{5000,5001}; clear; alarm gone {5000,5001}"],
    ["an alarm is not its end", "fault position-error; alarm {,gone}; clear; alarm {gone,}"],
    ["alarms are counted", "fault position-error; count alarm {1,0} in 1s; clear; silence 1s alarm"],
    [
      "an alarm during a check of cycles counts",
      "connect; fault position-error; diagnosis any for 50ms; alarm; {,alarm}",
    ],
  ])("%s", (_title, script) => expectTelling(script));

  test.each([
    ["a start-up keeps its time limit", "connect within {2s,10ms}", PROFINET],
    ["a silent device is tried again", "fault mute for 4s; connect within {10s,1s}", PROFINET],
    ["a read keeps its time limit", "connect; read 65000 within {1s,1us}", { ...PROFINET, answerTime: 2 }],
    [
      "a start-up takes parameters",
      "set 1; connect scaling=1 units=3600 range=57600; position = {3600,8192}",
      PROFINET,
    ],
    [
      "a word has its sign",
      "connect telegram=83; spin -60; word nist-b in {-9999999..-1,0..0xFFFFFFFF} within 1s for 1s",
      PROFINET,
    ],
    [
      "a word needs a connection",
      "connect; word G1_ZSW; disconnect; {silence 1s position,word G1_ZSW}",
      PROFINET,
    ],
    [
      "a silence of alarms needs a master",
      "connect; silence 1ms alarm; disconnect; {,silence 1s alarm}; {,count alarm 0 in 1s}",
      PROFINET,
    ],
    [
      "a silence of alarms needs the master until its end",
      "connect; after 500ms fault connection-abort; silence {100ms,1s} alarm",
      PROFINET,
    ],
    [
      "a broken ring has no word",
      "connect; word IN = 0; set 1; word IN; fault mute; {,word IN = 0}",
      { model: "tr-ze-interbus" },
    ],
  ])("%s", (_title, script, flags) => expectTelling(script, flags));

  test("`node` leads from bus to bus in a mixed rig", () =>
    expectTelling(
      "node 1 set 0; preset 11; node 2; preset 22; node 5 preset 55; position = {22,55}; node 4 preset 44; " +
        "node 1; position = {11,22}; node 4 position = {44,11}; node 5 position = {55,44}; " +
        "node 2; fault position-error; node 3 diagnosis {none,any}; diagnosis {any,none}",
      { config: "docs/examples/machine.yaml", nodeId: 1 },
    ));

  test("$NODEID follows the node of the step", () =>
    expectTelling("node 2; > 600+$NODEID#4000100000000000; < {582,581}#43*", {
      config: scratchFile("rig.yaml", "node-id: 1-2\n"),
    }));
});

test.each([
  ["position = 1 / 0", /:1: it divides by 0/],
  ["let $Z = 0; position = 1 % $Z", /:2: it divides by 0/],
  ["word G1_ZSW", /:1: on CANopen cyclic data is checked with "pdo"/],
  ["position = (1", /:1: expected a number/],
  ["position = 5 6", /:1: expected a number/],
  ["position = $NONE", /:1: unknown variable "\$NONE"/],
  ["case a; let $X = 1; case b; position = $X", /:4: unknown variable/],
  ['let $T = "a"; position = $T + 1', /:2: .* no number/],
  ["let $NODEID = 1", /:1: expected a name of your own/],
  ["position in 5..4", /:1: expected .* range/],
  ["position within 2s..1s", /:1: .*a window such as/],
  ["let $B = 0x100; position mask FF = $B", /:2: \$B has bits outside the mask/],
  ["< 181#* = 5", /:1: put the bytes of the value in brackets/],
  ["< 181#[??]*|281#* = 5", /:1: put the bytes/],
  ["< 181#0[0]0", /:1: expected a frame/],
  [`< 181#${"(00|01|02|03|04)".repeat(4)}`, /:1: .*more than 256 alternatives/],
  ["> 181#00|181#01", /:1: expected a whole frame/],
  ["let $X = 256; > 181#$X:1", /:2: .*fits 8 bits/],
  ['alarm ""', /:1: expected a code/],
  ["alarm #5000", /:1: .*taken as a comment/],
  ["position #= 5", /:1: .*taken as a comment/],
  ["output X = 1", /:1: CANopen has no output words/],
  ["needs wait 1s", /:1: expected "changes", or a step that checks/],
  ['ruling "a"', /:1: a ruling stands in a case/],
  ['case; ruling "a"; ruling "b"', /:3: a ruling stands in a case/],
  ["repeat 0; end", /:1: expected a whole number from 1 to 100000/],
  ["repeat 100001; end", /:1: expected a whole number from 1 to 100000/],
  ["let $N = 2; read 6004 as $N; repeat $N; end", /:3: expected a number, or a constant/],
  ["case a; let $N = 2; case b; repeat $N; end", /:4: expected a number, or a constant/],
  ["let $N = 1 + 1; repeat $N; end", /:2: expected a number, or a constant/],
  ["position; repeat 2; position", /:2: the loop has no "end"/],
  ["position; end", /:2: this "end" has no/],
  ["for $X in; end", /:1: expected "in" and the values/],
  ["for $X in 1 x; repeat 2; preset $X; end; end", /^a\.cantest:3 \(round 1; \$X = x\): /],
])("%s is refused", (script, message) => expect(outcomesOf(script)).rejects.toThrow(message));

describe("loops and includes", () => {
  const expand = (files: Record<string, string>) =>
    linesOf("a", { read: (file) => files[file], beside: (_path, name) => name });
  const nested = (depth: number) => "repeat 1\n".repeat(depth) + "position\n" + "end\n".repeat(depth);

  test("each round is played, and a failure names its round", async () => {
    const count = "let $N = 0; repeat 3; for $X in 1 10; let $N = $N + $X; end; end; preset $N";
    await expectTelling(`${count}; position = {33,32}`);
    const [{ step }] = await outcomesOf("repeat 2; for $X in 0 1; position = $X; end; end");
    expect(placeOf(step)).toBe("a.cantest:3 ($X = 1; round 1)");
  });

  test("each case begins with the constants above the first", async () => {
    const rounds = "repeat $N; position; end";
    expect(await outcomesOf(`let $N = 2; case a; let $N = 3 # more; ${rounds}; case b; ${rounds}`)).toEqual([
      { status: "passed", checks: 3 },
      { status: "passed", checks: 2 },
    ]);
  });

  test("the manual's loop of cases passes", () =>
    expectPassed(`let $START = 1000; for $TURNS in 3 -3; case $TURNS turns; read 6001 as $STEPS; read 6002 as $RANGE
      preset $START; move $TURNS; position = ($START + $TURNS * $STEPS) % $RANGE within 2s for 100ms; end`));

  test("an included line knows its file, and who included it", () => {
    const lines = expand({
      a: "\nfor $X in 5\ninclude b # why\nend",
      b: 'include "c d"',
      "c d": "\n\npreset $X",
    });
    expect(lines.map((line) => [placeOf(line), line.text])).toEqual([
      ["c d:3 (from b:1; from a:3; $X = 5)", "preset 5"],
    ]);
  });

  test("the limits themselves are allowed", () => {
    expect(expand({ a: nested(16) })).toHaveLength(1);
    expect(expand({ a: "repeat 100000\nposition\nend" })).toHaveLength(100_000);
  });

  test.each([
    ["a circle", { a: "include b", b: "\ninclude a" }, /^b:2 \(from a:1\): a would include itself/],
    [
      "a loop that ends in another file",
      { a: "repeat 2\ninclude b", b: "end" },
      /^a:1: the loop has no "end"/,
    ],
    ["a depth of 17", { a: "include b", b: nested(16) }, /^b:16 .*more than 16 deep/],
    ["40 MB of text", { a: `repeat 4000\nlet $X = "${"x".repeat(10_000)}"\nend` }, /^a:2 .*or 32 MiB/],
  ])("%s is refused at its line", (_what, files, message) => expect(() => expand(files)).toThrow(message));

  test("10^10 empty rounds are refused", { tags: "slow" }, () =>
    expect(() => expand({ a: "repeat 100000\nrepeat 100000\nend\nend" })).toThrow(/more than 1000000 lines/),
  );

  test("a file is found beside the including one, and a missing one is named with the line", () => {
    const included = scratchFile("b.inc", "position\n");
    const script = scratchFile("a.cantest", `include ${included}\ninclude b.inc\n`);
    expect(() => readScripts([script], undefined)).toThrow(
      `${script}:2: cannot read ${script.replace("a.cantest", "b.inc")}`,
    );
  });
});

describe("`needs`", () => {
  test.each([
    ["read 6004 = 0", "passed"],
    ["read 6004 = 5", "not-run"],
    ["read 2FFF", "not-run"],
    ["position in 5..6 within 50ms", "not-run"],
    ["silence 1s 701", "not-run"],
    ["count 701 2..3 in 1s", "not-run"],
    ["< 701#00 within 5ms..10ms", "not-run"],
    ["count 181 2..3 in 1s", "failed"],
    ["< 181", "failed"],
  ])("%s leaves its case %s", async (step, status) => {
    expect(await outcomesOf(`needs ${step}; read 1000`)).toMatchObject([{ status }]);
  });

  test.each(["read 6004 = 5", "position = 5"])("%s fails on a silent device", async (step) => {
    expect(await outcomesOf(`fault mute; needs ${step}`)).toMatchObject([{ status: "failed" }]);
  });

  test("gives its reason, and is no check by itself", async () => {
    expect(await outcomesOf('case; needs position = 5 because "a preset"; case; needs position = 0')).toEqual(
      [
        { status: "not-run", reason: "it needs a preset: expected 5, got 0" },
        { status: "not-run", reason: "it checks nothing" },
      ],
    );
  });
});
