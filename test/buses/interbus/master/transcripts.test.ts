import { describe, expect, test } from "vitest";
import { bench, learnK3, learnTr, scriptedCoupler, service } from "./bench.js";

function connected(idWord: string, inputs: string, script = "", settings?: object) {
  const coupler = scriptedCoupler(idWord, inputs, script);
  const rig = bench(coupler.answer, settings);
  return { ...rig, ...coupler, encoder: rig.run(rig.master.connect(1, {})) };
}

test("a scan reads the status and the ID words, and nothing else", () => {
  const coupler = scriptedCoupler("0237", "00000000");
  coupler.put(1400, "0003" + "0237" + "0008" + "8136");
  const { master, run, sent } = bench(coupler.answer, { unitId: 255 });
  expect(run(master.scan())).toEqual(
    [
      [0x237, "K3"],
      [8, null],
      [0x136, "K1"],
    ].map(([productCode, name], i) => ({
      bus: "interbus",
      address: i + 1,
      vendorId: null,
      productCode,
      serial: null,
      name,
    })),
  );
  expect(sent).toEqual(["000100000006FF031F3D0002", "000200000006FF0305780001", "000300000006FF0305790003"]);
});

test("the IN words of a device lie behind those of the devices that have any", () => {
  const coupler = scriptedCoupler("0236", "AAAA" + "FEDCBA98");
  coupler.put(1400, "0004" + "0008" + "0201" + "0102" + "0236");
  const { master, run } = bench(coupler.answer);
  expect(run(run(master.connect("4", {})).sample())).toMatchObject({ position: 0xfedcba98, speed: null });
  expect(() => run(master.connect(2, {}))).toThrow(
    "place 2: the ID word 0201h is that of no encoder profile",
  );
  expect(() => run(master.connect(5, {}))).toThrow("place 5: no device is there; the ring has 4 devices");
  expect(() => run(master.connect(64, {}))).toThrow("expected a whole number from 1 to 63");
});

describe("K3", () => {
  test.each([
    [1, "01FFFFFF", 33554431],
    [3, "01000005", -5],
    [4, "00000005", 5],
    [5, "0000000D", 9],
    [6, "01000000", 33554431],
  ])("in coding %i, %s is the position %i", (coding, word, position) => {
    const { encoder, run } = connected("0237", word, learnK3(coding, word));
    expect(run(encoder.position())).toBe(position);
  });

  test("a write is the manual's sequence, with the value before the number", () => {
    const script = `00001000 04001000>C4001000 80000000>00002800 00000000
      86000000>86000001 82000000>82001000 84000000>84001000 90000000>90000001 00000000>00002800
      84000000>84001000 00000000>00002800`;
    const { encoder, run, left } = connected("0237", "00002800", learnK3() + script);
    expect([run(encoder.write("revolutions", "4096")), left]).toEqual([4096, []]);
  });

  test("a preset stores parameter 4, says so, and sets the zero shift", () => {
    const script =
      "01000007 09000007>C9000007 80000000>00002800 00000000 40000000>C0000000 00000000>01000007";
    const { encoder, run, left, said } = connected("0237", "00002800", learnK3(3) + script);
    expect([run(encoder.preset(-7)), left]).toEqual([-7, []]);
    expect(said).toEqual(["a K3 preset goes through parameter 4, which is now stored as -7"]);
  });

  test("the malfunction of example 2 is a refusal, and is ended again", () => {
    const script = "0007A120 0207A120>C207A120 80000000>82002800 00000000 80000000>00002800 00000000";
    const { encoder, run, left } = connected("0237", "00002800", learnK3() + script);
    expect(() => run(encoder.write("steps", 500000))).toThrow(
      "place 1: steps = 500000 is refused with malfunction 1: a parameter is out of range",
    );
    expect(left).toEqual([]);
  });

  test("a wrong echo is never enabled", () => {
    const { encoder, run, left } = connected(
      "0237",
      "00002800",
      `${learnK3()} 00000E10 02000E10>C2000E11 00000000`,
    );
    expect(() => run(encoder.write("steps", 3600))).toThrow(
      "place 1: no answer to writing steps within 1000 ms; OUT is 02000E10h, and IN C2000E11h",
    );
    expect(left).toEqual([]);
  });

  test.each(["90000000 00000000", "90000000>D0000000 00000000>00002800"])(
    "an encoder without TR's reading back, which goes %s, still gives positions",
    (script) => {
      const { encoder, run, said } = connected("0237", "00002800", script);
      expect(run(encoder.sample())).toMatchObject({ position: 0x2800, speed: null });
      expect(said).toEqual(["positions are taken as unsigned binary"]);
      expect(() => run(encoder.read("steps"))).toThrow("does not read its parameters back");
    },
  );
});

describe("TR's profile", () => {
  test("a write is the example of 4.3, a data check, and reading back", () => {
    const script = [
      service("82000000", "82FFFFFF"),
      service("C200270F"),
      service("88000000"),
      learnTr("000000", "00270F"),
      service("82000000", "8200270F"),
    ];
    const { encoder, run, left } = connected("0233", "00002800", learnTr() + script.join(""));
    expect([run(encoder.write("steps", "0x270F")), left]).toEqual([0x270f, []]);
  });

  test("a preset is service 6, and any value in the code's second byte means Gray", () => {
    const script = learnTr("00FF00") + service("C6000009", "C6000009", "0000000D");
    const { encoder, run, left } = connected("0233", "00002800", script);
    expect([run(encoder.preset(9)), left]).toEqual([9, []]);
  });
});

describe("another master", () => {
  test.each([
    ["0237", "02000E10"],
    ["0237", "40000000"],
    ["0237", "80000000"],
    ["0233", "C6000001"],
  ])("that has left %s with the OUT word %s is not disturbed", (idWord, outputs) => {
    const coupler = scriptedCoupler(idWord, "00000000");
    coupler.put(9000, outputs);
    const { master, run } = bench(coupler.answer, {});
    expect(() => run(master.connect(1, {}))).toThrow(`another master is at work: OUT stands at ${outputs}h`);
  });

  test("shows in the OUT words of any device", () => {
    const coupler = scriptedCoupler("0237", "00000000");
    coupler.put(1400, "000202370233");
    const { master, run, clock } = bench((pdu) => {
      if (clock.now() > 150_000) coupler.put(9003, "0001");
      return coupler.answer(pdu);
    }, {});
    expect(() => run(master.connect(1, {}))).toThrow("the OUT word in register 9003 changes");
  });

  test("that writes during our handshake keeps its word, and its set is not enabled", () => {
    const coupler = scriptedCoupler("0237", "00002800", `${learnK3()} 00000E10 02000E10>C2000E10`);
    const { master, run } = bench((pdu) => {
      if (coupler.get(8000, 2) === "C2000E10") coupler.put(9000, "04000001");
      return coupler.answer(pdu);
    });
    const encoder = run(master.connect(1, {}));
    expect(() => run(encoder.write("steps", 3600))).toThrow("OUT has changed to 04000001h");
    expect(coupler.get(9000, 2)).toBe("04000001");
  });
});

test.each([
  [undefined, "silent", "does not answer function 3 at register 7997 within 1000 ms"],
  ["8302", "refused", "exception 2, illegal-data-address"],
  ["030200E0", "nonsense", "answers function 3 at register 7997 with 030200E0"],
  ["030400840300", "silent", "the ring is broken at place 3"],
  ["030400800000", "silent", "the coupler's status is 0080h"],
  ["030400E00000", "nonsense", "at register 1400"],
])("a coupler that always answers %s is %s", (pdu, reason, message) => {
  const { master, run } = bench(() => pdu);
  expect(() => run(master.scan())).toThrow(
    expect.objectContaining({ name: "BusError", reason, message: expect.stringContaining(message) }),
  );
});
