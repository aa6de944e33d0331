import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { isValid } from "../../../src/buses/canopen/wire/frame.js";
import { createSimulation, formatFrame } from "../../../src/index.js";
import { le, LOAD, multiplexer, SAVE } from "../../support/rig.js";
import { runs } from "../../support/fuzz-runs.js";

const MODELS = {
  "tr-c582": { model: "tr-c582" },
  cia406: { model: "cia406" },
  linear: { model: "linear", magnets: 3 },
  "a vendor's file": { eds: readFileSync("test/fixtures/untidy.eds") },
};
const COMMANDS = [
  "spin 7000",
  "spin -3",
  "set 1e9",
  "move -5",
  "noise 1",
  "stop",
  "power cycle",
  "temperature 99",
  "clear",
];
const FAULTS = [
  "position-error",
  "eeprom-error count 2",
  "freeze",
  "jump 5",
  "bus-off for 20ms",
  "controller-errors",
  "pdo-stale",
];

const bytes = (length: object) => fc.uint8Array(length).map((data) => Buffer.from(data).toString("hex"));
const idOf = (id: number) => id.toString(16).padStart(3, "0");
const knownId = fc.constantFrom(0x000, 0x080, 0x081, 0x181, 0x281, 0x601, 0x601, 0x701, 0x702, 0x7e5);
const anyFrame = fc
  .tuple(
    fc.oneof(knownId, fc.nat(0x7ff)),
    fc.oneof(bytes({ maxLength: 8 }), bytes({ minLength: 8, maxLength: 8 }), fc.constant("R")),
  )
  .map(([id, data]) => [`${idOf(id)}#${data}`]);

function services(objects: string[]) {
  const object = fc.constantFrom(...objects).map(multiplexer);
  const likely = fc.constantFrom(
    0,
    1,
    2,
    3,
    4,
    5,
    16,
    100,
    254,
    255,
    0x181,
    0x281,
    0x80000181,
    0x80000281,
    0x60040020,
    0x20005,
    0x7fffffff,
    0xffffffff,
    SAVE,
    LOAD,
  );
  const value = fc.oneof(likely, fc.nat(300), fc.integer()).map((number) => le(number, 4));
  const follower = fc.tuple(
    fc.constantFrom("00", "10", "01", "1D", "60", "70", "A3", "A2", "A1", "C1", "81", "02"),
    bytes({ minLength: 7, maxLength: 7 }),
  );
  return fc.oneof(
    { weight: 6, arbitrary: fc.tuple(object, value).map(([entry, data]) => [`601#22${entry}${data}`]) },
    fc
      .tuple(
        fc.constantFrom("40", "21", "20", "A4", "C6"),
        object,
        value,
        fc.array(follower, { maxLength: 4 }),
      )
      .map(([command, entry, data, rest]) => [
        `601#${command}${entry}${data}`,
        ...rest.map((parts) => `601#${parts.join("")}`),
      ]),
    {
      weight: 2,
      arbitrary: fc.constantFrom(
        ["000#0100"],
        ["000#0100"],
        ["000#0200"],
        ["000#8000"],
        ["000#8100"],
        ["000#8200"],
        ["080#"],
        ["701#R"],
        ["702#05"],
      ),
    },
    fc
      .tuple(fc.constantFrom("04", "11", "13", "15", "17", "5E"), value)
      .map(([command, data]) => ["7E5#0401000000000000", `7E5#${command}${data}000000`]),
  );
}

describe.each(Object.entries(MODELS))("%s", (_name, settings) => {
  const objects = createSimulation()
    .addNode(settings)
    .dictionary()
    .map(({ object }) => object.replace("h", ""));
  const steering = fc.constantFrom(...COMMANDS, ...FAULTS.map((fault) => `fault ${fault}`));

  test.each([
    ["random frames", anyFrame],
    ["random services", services(objects)],
  ])("survives %s", (_what, frames) => {
    const steps = fc.array(fc.oneof({ weight: 10, arbitrary: frames }, fc.nat(50), steering), {
      maxLength: 150,
      size: "max",
    });
    const property = fc.property(steps, (plan) => {
      const simulation = createSimulation();
      const heard = [];
      const master = simulation.attach((frame) => heard.push(formatFrame(frame)));
      const node = simulation.addNode(settings);
      const link = node.device.cable;
      const send = link.send.bind(link);
      const wrong = [];
      link.send = (frame, traffic) => {
        if (!isValid(frame) || (traffic === "pdo" && node.device.node.state !== "operational"))
          wrong.push([traffic, formatFrame(frame)]);
        send(frame, traffic);
      };
      for (const step of plan) {
        if (typeof step === "number") simulation.advance(step);
        else if (typeof step === "string") simulation.command(step);
        else step.forEach(master.send);
      }
      node.status();
      node.dictionary();

      // LSS may have taken its ID or ordered silence, and an error may stop it at boot-up. None of that is a defect.
      ["clear", "set 0", "noise 0", "power cycle"].forEach((command) => simulation.command(command));
      [
        "7E5#0401000000000000",
        "7E5#1101000000000000",
        "7E5#0400000000000000",
        "000#8100",
        "000#8000",
        "601#4000100000000000",
      ].forEach(master.send);
      expect([wrong, heard.findLast((frame) => frame.startsWith("581#"))]).toEqual([
        [],
        expect.stringMatching(/^581#430010009601/),
      ]);
    });
    fc.assert(property, runs(60));
  });
});
