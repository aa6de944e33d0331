import { describe, expect, test } from "vitest";
import { memory } from "../../../support/memory.js";
import { k3, rig } from "../rig.js";

const holding = (records: object) => Object.assign(memory(), { records });

describe("K3", () => {
  const DELIVERED = { steps: 4096, revolutions: 4096, coding: 1, preset: 0, shift: 0, offset: 0, divisor: 1 };

  test("a signed coding of 2^25 steps is malfunction 1, as its offset has no 24 bits", () => {
    const { answers, cause } = rig();
    answers("02002000 06000003 80000000 8C000000", "C2002000 C6000003 82002800 8C000000");
    expect(cause()).toMatch(/the offset is -16777216, expected at least -16777215.* up to 33554431/);
  });

  test("a signed coding of one step less is taken", () => {
    // 2^25 - 1 is 31 times 1082401.
    rig({ shaft: 0 }).answers(
      `${k3(1, 31)} ${k3(2, 1082401)} 06000003 80000000 8C000000`,
      `${k3(1, 31, 0xc0)} ${k3(2, 1082401, 0xc0)} C6000003 01FFFFFF 8DFFFFFF`,
    );
  });

  test("a stored set with that offset stays in effect, with a warning, and is not taken again", () => {
    const set = { ...DELIVERED, steps: 8192, coding: 3, offset: -(2 ** 24) };
    const disk = holding({ k3: set });
    const { answers, said } = rig({}, disk.open);
    expect(said).toMatchObject([
      { message: expect.stringContaining("stay in effect"), cause: expect.stringContaining("offset") },
    ]);
    answers("00000000 08000005 80000000", "01FFB000 C8000005 83FFB000");
    expect(disk.records).toMatchObject({ k3: set });
  });

  test.each([[{ ...DELIVERED, divisor: 0 }], [{ steps: 100 }]])(
    "the stored set %j cannot work, so it is malfunction 3, and stays in the memory",
    (set) => {
      const disk = holding({ k3: set });
      const { answers, said, steer } = rig({}, disk.open);
      expect(said).toMatchObject([{ message: expect.stringContaining("cannot be used"), record: "k3" }]);
      answers("00000000", "86002800");
      steer("power off");
      expect(disk.records).toMatchObject({ k3: set });
    },
  );

  test("a zero shift that has 24 bits neither way gives the preset, and the log says that it reads back cut", () => {
    const { answers, cause } = rig({ shaft: 0 });
    answers("02002000 09000000 80000000 40000000 00000000", "C2002000 C9000000 00000000 C0000000 01000000");
    expect(cause()).toContain("do not write it back");
  });

  test.each([
    ["08000000 080003E8 80000000", "set the value first, then the number"],
    ["08000000 080003E8 800003E8", "set the value first, then the number"],
    ["08000000 080003E8 02000E10", "set the value first, then the number"],
    ["02000E10 82000000 80000000", "bit 31 must rise"],
    ["02000E10 40000000", "enable the parameters"],
    ["02000000 80000000 40000000", "end the malfunction"],
    ["0C000005 80000000", "write number 4 after"],
    ["0E000000 80000000", "expected 1 to 6 or 8"],
  ])("after %s the log says: %s", (words, remedy) => {
    const { exchange, cause } = rig();
    exchange(words);
    expect(cause()).toContain(remedy);
  });

  test.each([
    "00000E10 02000E10 02000800 04000800 04000000 80000000",
    "02000E10 02000002 0A010002 0A010000 80000000",
    "02000064 020000C8 820000C8 020000C8 80000000",
    "080003E8 80000000 00000000 40000000 00000000",
  ])("%s follows the manual, and is not warned of", (words) => {
    const { exchange, said } = rig();
    exchange(words);
    expect(said).toEqual([]);
  });
});

describe("TR's profile", () => {
  const SHORT = { profile: "tr", revolutions: 16, shaft: 18.5 };

  test.each([
    [SHORT, "00002800 8200FFFF 00002800 83000010"],
    [{ profile: "tr", singleTurn: true }, "00000800 82000FFF 00000800 83000001"],
    [{ profile: "tr", revolutions: 8192 }, "00002800 82FFFFFF 00002800 83001000"],
  ])("%j is delivered with the revolutions that it has, up to 4096", (settings, inputs) =>
    rig(settings).answers("00000000 82000000 00000000 83000000", inputs),
  );

  test("a preset on such an element outlasts the power, within that range", () => {
    const disk = memory();
    rig(SHORT, disk.open).answers("C6FFFFFF 00000000", "C6FFFFFF 0000FFFF");
    rig(SHORT, disk.open).answers("00000000 83000000", "0000FFFF 83000010");
  });

  test("a preset that was stored under 4096 revolutions keeps them", () => {
    const disk = holding({ trShift: 0x100000 });
    rig(SHORT, disk.open).answers("00000000 C6200000", "00112800 C6200000");
    rig(SHORT, disk.open).answers("00000000 83000000", "00200000 83001000");
  });

  test("a set that failed its check under 4096 revolutions leaves those in effect", () => {
    const trWritten = { code: 0, steps: 0xff_ffff, numerator: 0, denominator: 1, ssi: 24 };
    rig(SHORT, holding({ trWritten }).open).answers("00000000", "20012800");
  });

  test("a set that fails its check today leaves the element's own revolutions in effect", () => {
    const disk = memory();
    rig(SHORT, disk.open).answers("C3000000", "C3000000");
    rig(SHORT, disk.open).answers("00000000", "20002800");
  });

  test("a first preset that cannot be stored changes nothing, also through the power", () => {
    const { answers, steer } = rig(SHORT);
    steer("fault eeprom-error count 1");
    answers("C6000005 00000000", "E6000005 20002800");
    steer("power cycle");
    answers("00000000", "00002800");
  });

  test("a first preset that the power interrupts counts as stored, in the element's own range", () => {
    const disk = memory();
    const { answers, exchange, steer } = rig(SHORT, disk.open);
    disk.held = [];
    exchange("C6000005");
    steer("power cycle");
    answers("00000000 83000000", "00000005 83000010");
  });

  test("a write outlasts the power on an element of fewer steps than service 2 takes", () => {
    const [settings, disk] = [{ profile: "tr", singleTurn: true, resolution: 8, shaft: 0.25 }, memory()];
    rig(settings, disk.open).answers("C1000001", "C1000001");
    rig(settings, disk.open).answers("00000000", "00000006");
  });

  test("a stored set that no write can have made is status 01h, and the log names it", () => {
    const { answers, said } = rig({ profile: "tr" }, holding({ trWritten: { steps: 1 } }).open);
    expect(said).toMatchObject([{ message: expect.stringContaining("cannot be used"), record: "trWritten" }]);
    answers("00000000 88000000", "20002800 88000001");
  });

  test.each([
    ["C8000000", "clear bit 30"],
    ["86000000", "set bit 30"],
    ["84000000", "1, 2, 3, 6, 8, 9 and Dh"],
    ["C3000000 00000000 88000000", "write 1 to 65535 with service 3"],
    ["C30007FF 00000000 88000000", "write at most 16769023 with service 2"],
    ["C3000800 C2000100", "let bit 31 fall"],
    ["C6000000 C6000100", "let bit 31 fall"],
  ])("after %s the log says: %s", (words, remedy) => {
    const { exchange, cause } = rig({ profile: "tr" });
    exchange(words);
    expect(cause()).toContain(remedy);
  });

  test("a handshake that is sent a word at a time, the data first, is not warned of", () => {
    const { exchange, said } = rig({ profile: "tr" });
    exchange("0000270F 4200270F C200270F C2000000 00000000");
    expect(said).toEqual([]);
  });
});

describe("what another profile has stored", () => {
  const OTHERS = /another profile/;
  const STORING = { k3: `${k3(1, 4320)} 80000000`, tr: "C6000064" };

  test.each([
    ["k3", "tr"],
    ["k3", "k1"],
    ["tr", "k3"],
    ["tr", "k2"],
  ])("under %s is named under %s, and kept", (first, second) => {
    const disk = memory();
    const storing = rig({ profile: first }, disk.open);
    storing.exchange(STORING[first]);
    const [position, records] = [storing.node.status().position, structuredClone(disk.records)];
    const other = rig({ profile: second }, disk.open);
    other.steer("power cycle");
    expect(other.said.filter(({ message }) => OTHERS.test(message))).toMatchObject([
      {
        message: expect.stringContaining("kept, and not in use"),
        cause: expect.stringContaining(`--profile ${first}`),
      },
    ]);
    expect(disk.records).toMatchObject(records);
    const again = rig({ profile: first }, disk.open);
    expect(again.node.status().position).toBe(position);
    expect(again.said.filter(({ message }) => OTHERS.test(message))).toEqual([]);
  });
});
