import { expect, test } from "vitest";
import { isRead, scripted, sdoServer, simulated, stranger, transcript } from "./bench.js";

const WAITING = "7E5#0400000000000000";
const SELECTION = [
  "7E5#4078560000000000",
  "7E5#4102000000000000",
  "7E5#4203000000000000",
  "7E5#4304000000000000",
];
const [INQUIRE, TO_9, TO_5, STORE] = ["5E00", "1109", "1105", "1700"].map(
  (start) => `7E5#${start}000000000000`,
);

/** Node 5, which becomes node 9 at its reset. */
function slave(answers: Record<string, string | string[]> = {}) {
  let server = sdoServer(5, stranger());
  const lss = transcript({
    [SELECTION[3]]: "7E4#4400000000000000",
    [INQUIRE]: "7E4#5E05000000000000",
    [TO_9]: "7E4#1100000000000000",
    [TO_5]: "7E4#1100000000000000",
    [STORE]: "7E4#1700000000000000",
    ...answers,
  });
  const reset = (frame: string) => void (frame === "000#8205" && (server = sdoServer(9, stranger())));
  const bench = scripted([(frame) => server(frame), lss, reset]);
  return { ...bench, commands: () => bench.sent.filter((frame) => !isRead(frame)) };
}

test.each([{ node: 5 }, { serial: 4 }])("the node %j is selected, configured, stored and reset", (device) => {
  const { master, run, commands } = slave();
  expect(run(master.assign("9", device))).toMatchObject({ address: 9, serial: 4 });
  expect(commands()).toEqual([WAITING, ...SELECTION, INQUIRE, TO_9, STORE, WAITING, "000#8205"]);
});

test.each([
  [{ [STORE]: "7E4#1701000000000000" }, "node 5: LSS store: it cannot store", [INQUIRE, TO_9, STORE, TO_5]],
  [{ [SELECTION[3]]: [] }, "node 5: LSS selection: no answer within 1000 ms", []],
  [{ [SELECTION[3]]: Array(2).fill("7E4#4400000000000000") }, "2 devices have the same identity", []],
  [{ [INQUIRE]: "7E4#5E06000000000000" }, "LSS finds the node-ID 6", [INQUIRE]],
])("a slave that answers %j keeps its ID: %s", (answers, message, between) => {
  const { master, run, commands } = slave(answers);
  expect(() => run(master.assign(9, { node: 5 }))).toThrow(message);
  expect(commands()).toEqual([WAITING, ...SELECTION, ...between, WAITING]);
});

test("an ID in use, or a choice left open, is refused", () => {
  const { master, run, sent } = simulated({}, {});
  expect(() => run(master.assign(2, { node: 1 }))).toThrow("node-ID 2 is in use");
  expect(() => run(master.assign(128))).toThrow("new node-ID: expected a whole number from 1 to 127");
  expect(sent.every(isRead)).toBe(true);
  expect(() => run(master.assign(3))).toThrow("choose 1 or 2 with --node");
  expect(() => run(master.assign(3, { serial: 7 }))).toThrow("no device with serial number 7 is found");
});

test("Fastscan asks for each bit from the top down", () => {
  const { master, run, sent } = scripted([transcript({ "7E5#5100000000800000": "7E4#4F00000000000000" })]);
  expect(() => run(master.assign(9))).toThrow("the answers contradict each other");
  const first = sent.indexOf("7E5#51000000001F0000");
  expect(sent.slice(first + 1, first + 3)).toEqual(["7E5#51000000801E0000", "7E5#51000000C01D0000"]);
});

const fresh = (settings: object) => ({ model: "cia406", nodeId: "unconfigured", ...settings }) as const;

test.each([
  [
    "the lowest address",
    [fresh({ serial: 9 }), fresh({ serial: 8 }), { nodeId: 1 }],
    {},
    ["unconfigured", 20, 1],
  ],
  [
    "a serial number behind other vendors and revisions",
    [
      fresh({ serial: 1 }),
      fresh({ vendorId: 0xf0000001, serial: 2 }),
      fresh({ vendorId: 0xf0000001, revision: 2 ** 31, serial: 2 ** 32 - 1 }),
    ],
    { serial: 2 ** 32 - 1 },
    ["unconfigured", "unconfigured", 20],
  ],
  [
    "a C__582, which has no Fastscan",
    [{ nodeId: 1, serial: 5 }, fresh({ model: "tr-c582", serial: 77 })],
    {},
    [1, 20],
  ],
  ["a slow device", [fresh({ answerTime: 40, bootTime: 2000 })], {}, [20]],
  ["the only device", [{ nodeId: 1 }], {}, [20]],
])("it finds %s, and the ID outlasts the power", (_case, settings, device, ids) => {
  const { master, run, nodes, simulation, sent } = simulated(...(settings as never[]));
  simulation.advance(2000);
  expect(run(master.assign(20, device)).address).toBe(20);
  expect(sent).not.toContain("7E5#0401000000000000");
  simulation.command("power cycle");
  simulation.advance(2000);
  expect(nodes.map((node) => node.status().nodeId)).toEqual(ids);
});

test.each([
  ["tr-c582", 1],
  ["cia406", "unconfigured"],
] as const)(
  "%s with the ID %s has the old ID or the new, wherever the work is interrupted",
  (model, nodeId) => {
    const begin = () => simulated({ model, nodeId, answerTime: 1 });
    const whole = begin();
    whole.run(whole.master.assign(20));
    const store = whole.sent.indexOf(STORE) + 1;
    for (const abortAt of [1, 100, 140, ...Array.from({ length: 12 }, (_, i) => store - 8 + i)]) {
      const { master, run, nodes, simulation, ports } = begin();
      expect(() => run(master.assign(20), abortAt)).toThrow("aborted");
      simulation.advance(100);
      const expected = { nodeId: abortAt > store ? 20 : nodeId, lss: "waiting" };
      expect([nodes[0].status(), ports.open], `at frame ${abortAt}`).toMatchObject([expected, 0]);
      simulation.command("power cycle");
      expect(nodes[0].status()).toMatchObject(expected);
    }
  },
);
