import { expect, test } from "vitest";
import { createSimulation } from "../../../../src/index.js";
import { Timer } from "../../../../src/time/clock.js";
import { scripted, transcript } from "./bench.js";

const READ = "605#4008100000000000";
const OPENED = "585#4108100009000000";

test.each([
  ["silence", {}, "silent", "no answer within 1000 ms", "605#8008100000000405"],
  [
    "an answer about another object",
    { [READ]: "585#4309100041424344" },
    "silent",
    "no answer within 1000 ms",
    "605#8008100000000405",
  ],
  [
    "an answer with 29 bits",
    { [READ]: "00000585#4308100041424344" },
    "silent",
    "no answer within 1000 ms",
    "605#8008100000000405",
  ],
  [
    "an abort",
    { [READ]: "585#8008100000000206" },
    "refused",
    "abort 06020000h (object does not exist)",
    READ,
  ],
  [
    "a wrong toggle bit",
    { [READ]: OPENED, "605#6000000000000000": "585#1041424344454647" },
    "nonsense",
    "the answer has the wrong toggle bit",
    "605#8008100000000305",
  ],
])(
  "%s ends a transfer with one line, and the server is not left waiting",
  (_case, answers, reason, cause, last) => {
    const { master, run, sent, ports } = scripted([transcript(answers)]);
    expect(() => run(master.sdo.of(5).upload(0x1008_00))).toThrow(
      expect.objectContaining({ reason, message: `node 5: read 1008h: ${cause}` }),
    );
    expect([sent.at(-1), ports.open]).toEqual([last, 0]);
  },
);

test("a segmented transfer that is interrupted is aborted on the bus too", () => {
  const { master, run, sent } = scripted([transcript({ [READ]: OPENED })]);
  expect(() => run(master.sdo.of(5).upload(0x1008_00), 2)).toThrow("aborted");
  expect(sent).toEqual([READ, "605#6000000000000000", "605#8008100000000008"]);
});

test("on a clock that runs by itself, a long transfer leaves timers their turn", async () => {
  const simulation = createSimulation();
  const encoder = await simulation.addNode().connect();
  const events: unknown[] = [];
  simulation.clock.mayPause = true;
  simulation.attach(({ id }) => events.push(id));
  new Timer(simulation.clock, () => events.push("timer")).startIn(1);
  await encoder.read("1021");
  expect(events.slice(events.indexOf(0x601), events.lastIndexOf(0x581))).toContain("timer");
});
