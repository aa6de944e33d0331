import fc from "fast-check";
import { expect, test } from "vitest";
import { runs } from "../../../support/fuzz-runs.js";
import { hex } from "../../../support/profinet.js";
import { rig } from "../rig.js";
import { bench } from "./bench.js";

const mutation = fc.oneof(
  fc.constant(() => undefined),
  fc.uint8Array({ minLength: 1, maxLength: 12 }).map((bytes) => () => hex(bytes)),
  fc.tuple(fc.nat(), fc.nat(255)).map(([at, byte]) => (pdu: string) => {
    const bytes = Buffer.from(pdu, "hex");
    bytes[at % bytes.length] = byte;
    return hex(bytes);
  }),
);

test.each(["k2", "k3", "tr"])(
  "whatever the coupler of a %s answers, each operation ends in a result or a BusError",
  (profile) => {
    const spoiled = fc.array(fc.tuple(fc.nat(600), fc.constantFrom(1, 1, 5, 3000), mutation), {
      maxLength: 6,
    });
    const property = fc.property(spoiled, (mutations) => {
      const { ask } = rig({ profile });
      let count = 0;
      const { master, run } = bench((pdu) => {
        const [response, now] = [ask(pdu), count++];
        return (mutations.find(([from, length]) => now >= from && now < from + length)?.[2] ?? String)(
          response,
        );
      });
      const attempt = (task) => {
        try {
          return run(task);
        } catch (error) {
          // A spoiled ID word or range makes a sound argument look wrong.
          const isOfArgument = /only sends|^preset: expected|^expected .*got "steps"/.test(error.message);
          expect([error.name, error.message]).toEqual([
            isOfArgument ? "UsageError" : "BusError",
            expect.stringMatching(/^.+$/),
          ]);
        }
      };
      attempt(master.scan());
      const encoder = attempt(master.connect(1, {}));
      if (!encoder) return;
      expect(Number.isFinite(attempt(encoder.sample())?.speed ?? 0)).toBe(true);
      for (const task of [
        encoder.preset(5),
        encoder.write("steps", 3600),
        encoder.read("steps"),
        encoder.acknowledge(),
      ])
        attempt(task);
      expect(run(master.close())).toBeUndefined();
    });
    fc.assert(property, runs(30));
  },
);
