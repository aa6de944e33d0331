import { describe, expect, test } from "vitest";
import { Store } from "../../../../src/storage/store.js";
import { memory } from "../../../support/memory.js";
import { be } from "../../../support/profinet.js";
import { k3, rig } from "../rig.js";

const TR = { profile: "tr" };
const ENABLE = "80000000";
const last = (words: string) => words.slice(-8);
const damaged = () => new Store({}, undefined, true);

describe("the worked rows", () => {
  test.each([
    ["k1", 1, "5000"],
    ["k2", 2, "00005000"],
  ])("%s", (profile, size, inputs) => expect(rig({ profile }).read(8000, size)).toBe(inputs));

  test.each([
    ["K3, 3600 steps", {}, "02000E10 80000000 00000000", "C2000E10 00002328 00002328"],
    ["K3, reading back", {}, "84000000 00000000", "84001000 00002800"],
    ["K3, signed", {}, "06000003 80000000", "C6000003 017FD800"],
    ["K3, example 2", {}, "0207A120 04000001 80000000", "C207A120 C4000001 82002800"],
    ["K3, zero shift", {}, "080003E8 80000000 40000000 00000000", "C80003E8 00002800 C0000000 000003E8"],
    [
      "TR, section 4.3",
      TR,
      "C200270F 00000000 C300000A 00000000 88000000 00000000",
      "C200270F 00002800 C300000A 00002800 88000000 000009C4",
    ],
    ["TR, unknown service", TR, "84000000 00000000 88000000 00000000", "A4000000 20002800 88000080 00002800"],
  ])("%s", (_what, settings, outputs, inputs) => rig(settings).answers(outputs, inputs));
});

test.each([
  [{ profile: "k1", shaft: 8.5 }, 1, "1000"],
  [{ profile: "k2", shaft: -0.5 }, 2, "1FFFF000"],
  [{ profile: "k2", shaft: 40000.5, resolution: 131072 }, 2, be(40000.5 * 131072 - 2 ** 32, 4)],
  [{ profile: "k1", singleTurn: true }, 1, "1000"],
])("%j sends the low bits of its count", (settings, size, inputs) =>
  expect(rig(settings).read(8000, size)).toBe(inputs),
);

describe("K3", () => {
  const enabled = (writes: number[][], settings = {}) => {
    const bench = rig(settings);
    return {
      ...bench,
      inputs: last(bench.exchange([...writes.map(([number, value]) => k3(number, value)), ENABLE].join(" "))),
    };
  };

  test.each([
    ["counter-clockwise", [[3, 2]], be(2 ** 24 - 10240, 4)],
    ["signed, counter-clockwise", [[3, 4]], be(2 ** 23 - 10240, 4)],
    ["Gray", [[3, 5]], "00003C00"],
    ["Gray, counter-clockwise", [[3, 6]], "00803400"],
    [
      "an offset",
      [
        [6, 100],
        [4, 100],
      ],
      be(10340, 4),
    ],
    ["a negative offset, cut to 25 bits", [[6, -10241]], "01FFFFFF"],
    ["a shift, which wraps", [[5, -10241]], "00FFFFFF"],
    [
      "100.33 revolutions",
      [
        [1, 1000],
        [2, 10033],
        [8, 100],
      ],
      be(2500, 4),
    ],
    [
      "half a revolution",
      [
        [1, 101],
        [2, 1],
        [8, 2],
      ],
      "00000000",
    ],
    ["the whole 25 bits", [[1, 8192]], "00005000"],
  ])("%s", (_what, writes, inputs) => expect(enabled(writes).inputs).toBe(inputs));

  test.each([
    [[[1, 0]], "the number of steps is 0, expected 1 to 8192"],
    [[[1, 8193]], "the number of steps is 8193"],
    [[[2, 0]], "the number of revolutions is 0"],
    [[[8, 0]], "the divisor is 0"],
    [
      [
        [2, 1],
        [8, 3],
      ],
      "the divisor is 3, expected 1 to 2",
    ],
    [
      [
        [1, 1],
        [2, 1],
        [8, 2],
      ],
      "steps times revolutions is 0",
    ],
    [[[3, 0]], "the coding is 0"],
    [[[3, 7]], "the coding is 7"],
    [
      [
        [1, 8192],
        [6, 1],
        [4, 1],
      ],
      "steps times revolutions is 33554432, expected 1 to 33554431",
    ],
    [
      [
        [3, 3],
        [6, 1],
        [4, 1],
      ],
      "expected 1 to 16777215",
    ],
    [[[6, 1]], "the preset value is 0, expected 1 to 16777216"],
    [[[4, 2 ** 24]], "the preset value is 16777216"],
  ])("%j is malfunction 1, and the log says why", (writes, words) => {
    const { inputs, cause, answers } = enabled(writes);
    expect([inputs, cause()]).toEqual(["82002800", expect.stringContaining(words)]);
    answers("00000000 82000000 00000000 80000000", "82002800 82001000 82002800 00002800");
  });

  test.each([
    [[[2, 2048]], "00002800"],
    [[[2, 8192]], "82002800"],
    [[[2, 3]], "82002800"],
    [[[8, 2]], "82002800"],
  ])("on an element of 4096 revolutions, %j gives %s", (writes, inputs) =>
    expect(enabled(writes, { revolutions: 4096 }).inputs).toBe(inputs),
  );

  test.each([7, 9, 15])(
    "number %i is acknowledged, reads 0, and is malfunction 2, which wins over 1",
    (number) => {
      rig().answers(
        ["02000000", k3(number, 5), k3(number, 5, 0x80), k3(1, 0, 0x80), "02000000", ENABLE, "04000001"].join(
          " ",
        ),
        [
          "C2000000",
          k3(number, 5, 0xc0),
          k3(number, 0, 0xc0),
          "C2000000",
          "C2000000",
          "84002800",
          "C4000001",
        ].join(" "),
      );
    },
  );

  test("a value that changes under its number is not taken, until the read bit has risen and fallen", () => {
    rig().answers(
      "02000064 020000C8 820000C8 020000C8 80000000",
      "C2000064 C2000064 C2000064 C20000C8 000001F4",
    );
  });

  test("enabling needs its edge, and a word of 0 drops what is pending", () => {
    const { answers, node } = rig();
    answers("02000064 82000000 80000000", "C2000064 C2000064 C2000064");
    expect([node.status().state, node.read("steps")]).toEqual(["parameters", 100]);
    answers("00000000 80000000 82000000", "00002800 00002800 82001000");
  });

  test("bit 29 is ignored, and bit 30 is while parameters are written or a malfunction stands", () => {
    rig().answers(
      "20000000 62000000 A0000000 00000000 40000000",
      "00002800 C2000000 82002800 82002800 82002800",
    );
    rig().answers("02000064 40000000", "C2000064 00002800");
  });

  test("the coding takes preset and offset with it", () => {
    rig().answers(
      "08000005 06000003 88000000 8C000000 06000001 8C000000",
      "C8000005 C6000003 C8000000 CD800000 C6000001 CC000000",
    );
  });

  test("a zero shift gives the preset exactly, beside an offset, and new scaling keeps the shift", () => {
    const { answers } = enabled([
      [3, 3],
      [4, -7],
    ]);
    answers("40000000 00000000 8A000000", `C0000000 01000007 ${k3(5, 2 ** 23 - 7 - 10240, 0x80)}`);
    answers("02000800 80000000", `C2000800 ${k3(0, -(2 ** 23) + 5120 + (2 ** 23 - 7 - 10240))}`);
  });

  test("a shift beyond 24 bits is moved by the range", () => {
    const { answers } = enabled([
      [1, 8192],
      [4, 2 ** 25 - 1],
    ]);
    answers("40000000 00000000 8A000000", `C0000000 01FFFFFF ${k3(5, -20481, 0x80)}`);
  });

  test("a failed store is malfunction 3, as a damaged one is; a position error is bit 31 alone", () => {
    const { answers, steer } = rig();
    steer("fault eeprom-error");
    answers(
      "02000064 80000000 00000000 80000000 40000000 00000000",
      "C2000064 86002800 86002800 00002800 C0000000 86002800",
    );
    steer("clear", "fault position-error");
    answers(ENABLE, "80002800");
    rig({}, damaged).answers("00000000 80000000", "86002800 00002800");
  });

  test("its reaction waits for the disk, no word is skipped meanwhile, and the set outlasts the power", () => {
    const disk = memory();
    const { answers, read } = rig({}, disk.open);
    disk.held = [];
    answers("02000E10 80000000 00000000 84000000", "C2000E10 C2000E10 C2000E10 C2000E10");
    disk.held.shift()();
    expect(read(8000, 2)).toBe("84001000");
    disk.held = undefined;
    expect(rig({}, disk.open).read(8000, 2)).toBe("00002328");
  });
});

describe("TR's profile", () => {
  const service = (bench, word: string) => bench.exchange(`${word} 00000000`).slice(0, 8);

  test.each([
    ["81000000", "81000000"],
    ["82000000", "82FFFFFF"],
    ["83000000", "83001000"],
    ["89000000", "89000001"],
    ["8D000000", "8D000018"],
    ["A3123456", "83001000"],
  ])("as delivered, %s reads %s", (word, answer) => expect(service(rig(TR), word)).toBe(answer));

  test.each([
    ["C1FF0203", "000101"],
    ["C200000F", "000010"],
    ["C3010000", "00FFFF"],
    ["C9000000", "000001"],
    ["C9000064", "000063"],
    ["CD000507", "000108"],
    ["CD000021", "000020"],
    ["CD02011F", "010118"],
    ["CD00011F", "00001F"],
  ])("%s is echoed, and reads back as %s", (word, data) => {
    const [bench, reading] = [rig(TR), `8${word[1]}`];
    expect([service(bench, word), service(bench, `${reading}000000`)]).toEqual([word, reading + data]);
  });

  test.each([
    ["C8000005", "E8000005", "0004"],
    ["86000005", "A6000000", "0008"],
    ["D2000005", "F2000005", "0080"],
    ["80000000", "A0000000", "0080"],
  ])("%s fails as %s, with the status %s", (word, answer, status) => {
    rig(TR).answers(
      `${word} 00000000 83000000 00000000 88000000 00000000`,
      `${answer} 20002800 A3001000 20002800 8800${status} 00002800`,
    );
  });

  test("a service runs once, on its edge, and its answer stays", () => {
    rig(TR).answers(
      "46000001 C6000001 C6000002 82000000 00000000",
      "00002800 C6000001 C6000001 C6000001 00000001",
    );
  });

  test.each([
    [["C1000001"], be(2 ** 24 - 10240, 4)],
    [["C1000100"], "00003C00"],
    [["C2000DAB", "C3000023", "C900000A"], be(2500, 4)],
  ])("%j acts at the data check", (writes, inputs) => {
    const bench = rig(TR);
    for (const word of writes) service(bench, word);
    bench.answers("00000000 88000000 00000000", `00002800 88000000 ${inputs}`);
  });

  test.each([
    ["C3000000", "2000", "numerator of the revolutions is 0"],
    ["C30007FF", "4000", "16777216 steps in 2047/1 revolutions are more than the encoder's 8192"],
  ])(
    "after %s the check finds %s, the old set stays, and so does the error bit, also through the power",
    (word, status, words) => {
      const disk = memory();
      const bench = rig(TR, disk.open);
      for (const each of ["C1000001", "88000000", word]) service(bench, each);
      bench.answers("88000000 00000000", `A800${status} 20FFD800`);
      expect(bench.cause()).toContain(words);
      rig(TR, disk.open).answers(
        "00000000 C3000800 00000000 88000000 00000000",
        "20FFD800 E3000800 20FFD800 88000000 00FFB000",
      );
    },
  );

  test("what was written takes effect at power-on; a preset acts at once, within the range, and is stored", () => {
    const { answers, steer } = rig(TR);
    answers("C200270F 00000000 C300000A 00000000", "C200270F 00002800 C300000A 00002800");
    steer("power cycle");
    answers("00000000 C6FFFFFF 00000000", "000009C4 C6FFFFFF 0000270F");
    steer("power cycle", "set 2.502");
    answers("00000000", "00000000");
  });

  test("a failed store is status 02h, a damaged one 01h, and a position error the error bit while it lasts", () => {
    const { answers, steer } = rig(TR);
    steer("fault eeprom-error count 1");
    answers("C6000005 00000000 88000000 00000000", "E6000005 20002800 88000002 00002800");
    steer("fault position-error count 2");
    answers("00000000 00000000", "20002800 00002800");
    rig(TR, damaged).answers("00000000 88000000", "20002800 88000001");
  });
});

test.each([
  [{}, "04000E10 80000000", 23_000],
  [TR, "C3000E10 00000000 88000000", 512],
])("%j with a gear warns of more travel without power than the manual allows", (settings, words, safe) => {
  const { exchange, said, steer } = rig(settings);
  const warnsAfter = (travel: number) => {
    said.length = 0;
    steer("set 0", "power off", `set ${travel}`, "power on");
    return said.some(({ message }) => message.includes("zero point"));
  };
  exchange(words);
  expect([safe, safe + 1].map(warnsAfter)).toEqual([false, true]);
});

test("without power the shortest way round the element is assumed", () => {
  const { exchange, read, steer } = rig({ shaft: 0 });
  exchange("02000001 04000E10 80000000");
  steer("power off", "set 65537", "power on");
  expect(read(8000, 2)).toBe("00000001");
});

test("it is rated for 12000 rpm, and -20 to 80 °C", () => {
  const { node, steer } = rig();
  const warningsAt = (...commands: string[]) => (steer(...commands), node.status().warnings);
  expect([warningsAt("spin 12000", "temperature 80"), warningsAt("spin 12001", "temperature -21")]).toEqual([
    [],
    ["speed", "temperature"],
  ]);
});
