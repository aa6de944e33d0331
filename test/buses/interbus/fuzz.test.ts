import fc from "fast-check";
import { expect, test } from "vitest";
import { adu, k3, rig } from "./rig.js";
import { memory } from "../../support/memory.js";
import { be, hex } from "../../support/profinet.js";
import { runs } from "../../support/fuzz-runs.js";

const small = fc.oneof(fc.nat(7), fc.nat(10_000), fc.nat(2 ** 24 - 1));
const anyWord = fc.nat(2 ** 32 - 1).map((word) => be(word, 4));
const command = fc.constantFrom(
  "power cycle",
  "spin 7000",
  "set -33000.3",
  "fault eeprom-error count 1",
  "fault bad-checksum count 1",
);

/** The rules of the manual, 3.1 and 4.2.5, on what the memory holds. */
const PROFILES = {
  k3: {
    word: fc.oneof(
      fc.tuple(fc.nat(9), small).map(([number, value]) => k3(number, value)),
      fc.constantFrom("80000000", "40000000"),
      anyWord,
    ),
    lowest: ({ k3: set }) => set?.offset ?? 0,
    isSound({ k3: set }) {
      if (!set) return true;
      const range = Math.floor((set.steps * set.revolutions) / set.divisor);
      const room = [3, 4].includes(set.coding) ? 2 ** 24 : 2 ** 25;
      return (
        set.steps <= 8192 &&
        range >= 1 &&
        set.divisor <= 2 * set.revolutions &&
        set.coding >= 1 &&
        set.coding <= 6 &&
        set.offset + range <= room &&
        set.preset >= set.offset &&
        set.preset < set.offset + range
      );
    },
  },
  tr: {
    word: fc.oneof(
      fc
        .tuple(fc.constantFrom("C1", "C2", "C3", "C6", "C9", "CD", "88"), small)
        .map(([top, data]) => top + be(data, 3)),
      fc.constant("00000000"),
      anyWord,
    ),
    lowest: () => 0,
    isSound: ({ trActive: set }) =>
      !set || (set.steps >= 16 && (set.steps + 1) * set.denominator <= 8192 * set.numerator),
  },
};

test.each(Object.entries(PROFILES))(
  "under random OUT words, %s keeps its position in range, and stores only sound sets",
  (profile, { word, lowest, isSound }) => {
    const step = fc.oneof({ weight: 8, arbitrary: word }, command, fc.nat(5000));
    const property = fc.property(fc.array(step, { maxLength: 80, size: "max" }), (steps) => {
      const disk = memory();
      const { exchange, node, simulation, steer } = rig({ profile }, disk.open);
      for (const each of steps) {
        if (typeof each === "number") simulation.advance(each);
        else if (each.includes(" ")) steer(each);
        else exchange(each);
        const { position, range } = node.status();
        expect([
          position >= lowest(disk.records),
          position < lowest(disk.records) + range,
          isSound(disk.records),
        ]).toEqual([true, true, true]);
      }
    });
    fc.assert(property, runs(200));
  },
);

test("any request gets one response with its header, and any bytes leave the ring to the next client", () => {
  const address = fc
    .oneof(fc.constantFrom(1400, 1463, 7997, 8000, 8002, 9000), fc.nat(0xffff))
    .map((each) => be(each, 2));
  const tail = fc.uint8Array({ maxLength: 20 }).map(hex);
  const pdu = fc.oneof(
    fc
      .tuple(
        fc.constantFrom("03", "04", "06", "10", "17"),
        address,
        fc.nat(3).map((count) => be(count, 2)),
        fc.oneof(fc.constant(""), tail),
      )
      .map((parts) => parts.join("")),
    fc.uint8Array({ minLength: 1, maxLength: 253 }).map(hex),
  );
  const property = fc.property(
    fc.array(pdu, { maxLength: 20 }),
    fc.uint8Array({ minLength: 1, maxLength: 300 }),
    (pdus, noise) => {
      const { read, send, simulation } = rig();
      simulation.attachTo("interbus").send(noise);
      pdus.forEach((each, i) => {
        const responses = send(adu(each, i));
        expect(responses).toEqual([adu(responses[0].slice(14), i)]);
      });
      expect(read(7997)).toBe("00E0");
    },
  );
  fc.assert(property, runs(500));
});
