import { expect, test } from "vitest";
import { isRead, scripted, sdoServer, simulated, stranger, transcript } from "./bench.js";

test("a PDO is remapped in the order of CiA 301, received on SYNC, and put back", () => {
  const entries = stranger({
    "6004": "00000000",
    "1801:1": "85020000",
    "1801:2": "FE",
    "1A01": "01",
    "1A01:1": "20000460",
    "1A01:2": "00000000",
  });
  const before = { ...entries };
  const { master, run, sent } = scripted([sdoServer(5, entries), transcript({ "080#": "285#39300000FEFF" })]);
  const encoder = run(master.connect(5, {}));
  run(encoder.startPdo(["6004", "6030:1"]));
  expect(run(encoder.nextPdo())).toEqual([12345, -2]);
  expect(run(encoder.position())).toBe(12345);
  expect(sent.splice(0).filter((frame) => !isRead(frame))).toEqual([
    "705#R1",
    "000#8005",
    "605#2301180185020080",
    "605#2F011A0000000000",
    "605#23011A0210013060",
    "605#2F011A0002000000",
    "605#2F01180201000000",
    "605#2301180185020000",
    "000#0105",
    "080#",
    "080#",
  ]);
  run(encoder.disconnect());
  expect([entries, sent[0], sent.includes("000#0105")]).toEqual([before, "000#8005", false]);
});

const stateOf = ([node]) => [node.status().nmt, node.device.entries().map(({ value }) => value)];

test.each([
  [{ model: "tr-c582" }, "sync"],
  [{ model: "tr-c582", operational: true }, "timer"],
  [{ model: "cia406", operational: true, set: ["1017=20", "1019=4"] }, "sync"],
] as const)("%j on %s is left as it was found, wherever the work is interrupted", (settings, trigger) => {
  const { master, run, nodes, ports, sent, clock } = simulated({ ...settings, answerTime: 1, shaft: 1 });
  const before = stateOf(nodes as never);
  for (let abortAt = 0, hasEnded = false; !hasEnded; abortAt++) {
    const encoder = run(master.connect(1, {}));
    function* work() {
      yield* encoder.startPdo(["6030:1", "6004"], { trigger });
      expect(yield* encoder.nextPdo()).toEqual([0, nodes[0].status().position]);
      yield* encoder.disconnect();
      hasEnded = true;
    }
    try {
      run(work(), abortAt);
    } catch (error) {
      if (error.name !== "Aborted") throw error;
    }
    run(master.close());
    sent.length = 0;
    clock.advance(50_000);
    expect([stateOf(nodes as never), ports.open, sent], `at frame ${abortAt}`).toEqual([before, 0, []]);
  }
});

test("a mapping that the device refuses is undone at once", () => {
  const { master, run, nodes } = simulated({ operational: true });
  const before = stateOf(nodes as never);
  const encoder = run(master.connect(1, {}));
  expect(() => run(encoder.startPdo(["6001"]))).toThrow("write 1A01h:1: abort 06040041h");
  expect(() => run(encoder.startPdo(["6004", "6004", "6004"]))).toThrow("more than the 8 bytes of a PDO");
  expect(stateOf(nodes as never)).toEqual(before);
});

test("no guard request is sent where it would start life guarding", () => {
  const { master, run, sent } = simulated({ set: ["100C=100", "100D=3"] });
  run(run(master.connect(1, {})).startPdo(["6004"]));
  expect(sent.filter((frame) => frame.startsWith("701"))).toEqual([]);
});
