import fc from "fast-check";
import { expect, test } from "vitest";
import { runs } from "../../../support/fuzz-runs.js";
import { frame, hex } from "../../../support/profibus.js";
import { bench, reply, scriptedSlave, type Answer, type Request } from "./bench.js";

type Mutation = (answer: string, request: Request) => Answer;
const bytes = (maxLength: number) => fc.uint8Array({ minLength: 1, maxLength }).map(hex);

const mutation: fc.Arbitrary<Mutation> = fc.oneof(
  { weight: 12, arbitrary: fc.constant((answer) => answer) },
  fc.constant(() => undefined),
  fc.constant(() => "E5"),
  bytes(20).map((noise) => () => noise),
  fc.nat(700).map(
    (delayMs) => (answer) =>
      [
        [delayMs, answer],
        [2 * delayMs, answer],
      ] as Answer,
  ),
  fc.tuple(bytes(70), bytes(1)).map(
    ([data, control]) =>
      (_, request) =>
        reply(request, data, control),
  ),
  bytes(70).map((data) => (_, request) => reply(request, data)),
  {
    weight: 4,
    // One byte is changed, and the checksum is made to fit.
    arbitrary: fc.tuple(fc.nat(), bytes(1)).map(([place, byte]) => (answer) => {
      if (!answer.startsWith("68")) return answer;
      const body = answer.slice(8, -4);
      const at = 2 * (place % (body.length / 2));
      return frame(body.slice(0, at) + byte + body.slice(at + 2));
    }),
  },
);

test("whatever a slave answers, each operation ends in time with a result or one line of error", () => {
  let samples = 0;
  fc.assert(
    fc.property(
      fc.array(mutation, { minLength: 1, maxLength: 40, size: "max" }),
      fc.constantFrom("AAAB", "AAAC"),
      (mutations, ident) => {
        const slave = scriptedSlave({ ident });
        let count = 0;
        const { master, run } = bench((request) => {
          const answer = slave.peer(request) as string | undefined;
          return answer && mutations[count++ % mutations.length](answer, request);
        });
        const attempt = (task, names = /^BusError$/) => {
          try {
            return run(task, Infinity, 15_000);
          } catch (error) {
            expect(error.name).toMatch(names);
            expect(error.message).toMatch(/^[ -~]+$/);
          }
        };
        if (mutations.length % 8 === 0) attempt(master.scan());
        const encoder = attempt(master.connect(3, {}));
        if (encoder) {
          const sample = attempt(encoder.sample());
          if (sample) samples++;
          expect([sample?.position ?? 0, sample?.speed ?? 0].every(Number.isFinite)).toBe(true);
          for (const task of [
            encoder.read("offset"),
            encoder.write("code-sequence", 1),
            encoder.acknowledge(),
          ])
            attempt(task);
          // The slave's class and range decide whether the value is a mistake.
          attempt(encoder.preset(0x1234), /^(Bus|Usage)Error$/);
        }
        attempt(master.close());
      },
    ),
    runs(150),
  );
  expect(samples).toBeGreaterThan(10);
});
