// The shipped scripts hold the manuals' examples. Here they run on the source, where the command's tests run the build.
import { describe, expect, onTestFinished, test } from "vitest";
import { readScripts } from "../../src/cli/test/files.js";
import { buildTestRig, planTestRig, subjectsOf } from "../../src/cli/test/rig.js";
import { parseScript } from "../../src/scripts/syntax/script.js";
import { steers } from "../../src/scripts/targets/needs.js";
import { simulated } from "../../src/scripts/targets/simulated.js";
import { linesIn, shortfalls, UNTIDY } from "./support.js";

test.each(["cia406", "linear"])("the suite %s passes on its own model", async (suite) =>
  expect(await shortfalls(suite)).toEqual({ failed: [], "not-run": [] }),
);

test.each(["tr-c582", "cia402-drive"])(
  "the suite %s passes on its own model",
  { tags: "slow" },
  async (suite) => expect(await shortfalls(suite)).toEqual({ failed: [], "not-run": [] }),
);

/** One node meets all the cases, as a device on a bench does. So it keeps what is stored, and what a case leaves. */
async function bench(model: string, flags = {}) {
  const plan = await planTestRig({ model, ...flags });
  const subjects = subjectsOf(plan, true);
  const rig = buildTestRig(plan);
  onTestFinished(() => rig.simulation.close());
  rig.switchOn();
  const run = simulated(subjects.tested, () => ({ ...rig, switchOn() {} }));
  const node = rig.simulation.node(subjects.tested.id);
  return {
    node,
    async play(script: string) {
      const [only] = parseScript("a", linesIn(script), subjects);
      expect(await run(only)).toMatchObject({ status: "passed" });
    },
    /** Nobody turns a real shaft, so the cases that steer are left out. */
    async suite(name = model, caseName = "") {
      const cases = readScripts([], name).all.flatMap(({ file, lines }) =>
        parseScript(file, lines, subjects),
      );
      const found = { passed: [], failed: [], "not-run": [] };
      for (const testCase of cases.filter((each) => !steers(each) && each.name.includes(caseName))) {
        const outcome = await run(testCase);
        found[outcome.status].push(`${testCase.name}: ${outcome.message ?? outcome.reason}`);
      }
      return found;
    },
  };
}

const COMMUNICATION = [
  ...["1005=0x90", "1014=0x800000F0", "1014=0xF0", "1017=35", "1016:1=0x00050064", "1029:1=2", "1029:2=0"],
  ...["1800:1=0x80000333", "1800:2=5", "1800:3=9000"],
];
/** The two PDOs change places, and the second no longer begins with the position. */
const swappedPdos = (nodeId: number) => [
  ...[`1801:1=${0x80000180 + nodeId}`, "1801:2=254", "1801:3=5000", "1801:5=30"],
  ...["1A01:0=0", "1A01:1=0x60300110", "1A01:2=0x60040020", "1A01:0=2"],
  ...[`1801:1=${0x40000180 + nodeId}`, `1800:1=${0x280 + nodeId}`],
];
const GUARDING = ["100C=15", "100D=2"];

/** Each has the reasons for which cases may be left out. The nameplate and the shaft come first, then what the owner wrote. */
const OWNED: [string, string, object, string[], RegExp][] = [
  [
    "tr-c582",
    "set up for another network",
    { nodeId: 77, shaft: 1234.567 },
    [...COMMUNICATION, ...swappedPdos(77), "1F80=8", "2101=2", "6200=20"],
    /as delivered|no cyclic timer|predefined identifier/,
  ],
  [
    "tr-c582",
    "scaled, reversed and preset",
    { nodeId: 127, shaft: -3.21 },
    [...GUARDING, "6401:1=5000", "6402:1=900000", "6000=5", "6001=360", "6002=3600", "6003=3599", "2005=200"],
    /as delivered/,
  ],
  [
    "tr-c582",
    "with TR's gear and change of state",
    { nodeId: 126, resolution: 32768, shaft: 4000.9, options: "none" },
    ["2000=1", "2001=1", "2002=0", "2003=777", "2004=13", "6003=4000000000", "2010=3", "2007=1000", "6200=7"],
    /as delivered|no cyclic timer|no vendor's mode|no change of state|other than 126|a display/,
  ],
  [
    "tr-c582",
    "single-turn, coarse and with switches",
    { singleTurn: true, resolution: 1000, dipSwitches: true, shaft: 7.9999 },
    ["6002=16", "6003=15"],
    /as delivered|switches|steps|multi-turn/,
  ],
  [
    "cia406",
    "set up for another machine",
    { nodeId: 9, resolution: 1024, shaft: -77.7 },
    [
      ...[...COMMUNICATION, ...swappedPdos(9), "1015=50000", "1019=4", "6200=15"],
      ...["6301:1=255", "6302:1=15", "6401:1=700", "6000=5", "6001=360", "6002=1000", "6003=999"],
    ],
    /$^/,
  ],
  ["cia406", "single-turn", { singleTurn: true, shaft: 0.3 }, [...GUARDING, "6000=1"], /4 revolutions/],
  [
    "cia406",
    "with 40 bits",
    { resolution: 2 ** 24, revolutions: 2 ** 16, shaft: 60000.5 },
    ["6009=1000000000000"],
    /that fits/,
  ],
  [
    "linear",
    "with four magnets, reversed and preset",
    { nodeId: 20, magnets: 4, length: 2500, shaft: 700 },
    [...COMMUNICATION, "6000=12", "6005:1=50000", "6005:2=7", "6010:1=-300", "6010:4=12345"],
    /$^/,
  ],
  [
    "cia402-drive",
    "set up for cyclic position",
    { nodeId: 3, resolution: 65536, shaft: -12.5 },
    [...COMMUNICATION, "1400:2=1", "6060=8", "6007=0", "605A=5", "605E=0", "6081=5", "6098=18", "607C=-9"],
    /$^/,
  ],
];

/** The operating time goes on. A preset can put back the position, but its own objects then tell of that preset. */
const MAY_DIFFER = /^(6508|6003|6009|6010|6509|650C)/;

describe.each(OWNED)("a %s that is %s", { tags: "slow" }, (model, _how, flags, settings, reasons) => {
  const unexplained = (found) => [
    ...found.failed,
    ...found["not-run"].filter((each) => !reasons.test(each) || each.includes(UNTIDY)),
  ];

  test("passes its suite with those settings from --set", async () => {
    expect(unexplained(await shortfalls(model, { ...flags, set: settings }))).toEqual([]);
  });

  test("passes it on a bench with those settings stored, and has them afterwards", async () => {
    const { node, play, suite } = await bench(model, flags);
    const writes = settings.map((setting) => `write ${setting.replace("=", " = ")}\n`).join("");
    const restart = "power cycle\n< 700+$NODEID#00\n";
    const values = () =>
      node.dictionary().flatMap(({ object, value }) => (MAY_DIFFER.test(object) ? [] : `${object} ${value}`));
    await play(`${writes}write 1010:1 = save\n${restart}`);
    const before = values();
    expect(unexplained(await suite())).toEqual([]);
    // A drive's axis has moved.
    const kept = (all: string[]) => all.filter((each) => model !== "cia402-drive" || !/^606[24]/.test(each));
    expect(kept(values())).toEqual(kept(before));
    await play(restart);
    expect(kept(values())).toEqual(kept(before));
  });
});

test("a C__582 that sends no boot-up frame is told so by each case", async () => {
  const { play, suite } = await bench("tr-c582");
  await play("write 2100 = 0x8700\nwrite 1010:1 = save");
  const found = await suite();
  expect([found.passed, found.failed]).toEqual([[], []]);
  expect(found["not-run"].filter((reason) => !reason.includes("2100h = 700h"))).toEqual([]);
});

test("a case that is not run saves nothing, so a C__582 keeps its owner's number on the display", async () => {
  const { play, suite } = await bench("tr-c582");
  await play("write 2536 = 7\nwrite 1010:1 = save");
  expect((await suite("tr-c582", "load leaves"))["not-run"]).toEqual([expect.stringContaining("no number")]);
  await play("power cycle\n< 700+$NODEID#00\nread 2536 = 7");
});

describe("a defect still fails", { tags: "slow" }, () => {
  test.each([
    ["tr-c582", "pdo-length 2", "the second PDO answers each SYNC once"],
    ["tr-c582", "sdo-toggle", "strings come in segments"],
    ["tr-c582", "guard-toggle", "guard answers toggle"],
    ["tr-c582", "jump 7", "the other direction mirrors the position"],
    ["tr-c582", "eeprom-error", "each sub-index of 1010h stores its own area"],
    ["tr-c582", "sdo-abort 06010002 6000", "the operating status follows the code sequence"],
    ["cia406", "no-heartbeat", "the heartbeat keeps its period"],
    ["cia406", "pdo-drop", "the cyclic timer sends the first PDO"],
    ["linear", "position-error", "a sound device has no alarm"],
    ["cia402-drive", "undervoltage", "the control words 6, 7 and 15 lead up"],
    ["cia402-drive", "pdo-stale", "profile velocity reaches its target"],
  ])("on a %s, the fault %s fails the case: %s", async (model, fault, name) => {
    const { play, suite } = await bench(model, { nodeId: 5 });
    await play(`write 1017 = 500\nwrite 1010:1 = save\nfault ${fault}`);
    expect((await suite(model, name)).failed).toEqual([expect.stringContaining(name)]);
  });

  test.each([
    ["tr-c582", "cia406", "the identity is TR's"],
    ["cia406", "tr-c582", "6004h is the low half of 6008h"],
    ["cia406", "linear", "it says that it is a rotary encoder"],
    ["linear", "cia406", "it says that it is a multi-sensor encoder"],
    ["generic", "cia402-drive", "the device type is that of an encoder"],
  ])("the suite %s fails on a %s in the case: %s", async (other, model, name) => {
    const { suite } = await bench(model);
    expect((await suite(other, name)).failed).toEqual([expect.stringContaining(name)]);
  });
});
