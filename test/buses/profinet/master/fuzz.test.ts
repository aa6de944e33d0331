import fc from "fast-check";
import { expect, test } from "vitest";
import { createSimulation } from "../../../../src/index.js";
import { runs } from "../../../support/fuzz-runs.js";
import { MAC, NAMED } from "./bench.js";

const LONGEST_OPERATION_MS = 60_000;
/** Behind the headers of Ethernet, IP, UDP and RPC. */
const RPC_BODY = 122;

const mutation = fc.record({
  frame: fc.nat(90),
  kind: fc.constantFrom("byte", "body", "body", "cut", "drop", "twice", "noise"),
  at: fc.nat(160),
  bytes: fc.uint8Array({ minLength: 1, maxLength: 3 }),
  isLasting: fc.boolean(),
});

function mutated(frame: Uint8Array, { kind, at, bytes }): Uint8Array[] {
  if (kind === "drop" || kind === "twice") return kind === "drop" ? [] : [frame, frame];
  if (kind === "cut") return [frame.slice(0, 14 + at)];
  const start = kind === "body" && frame.length > RPC_BODY ? RPC_BODY : 14;
  const from = start + (at % (frame.length - start));
  return [
    frame.map((byte, i) =>
      i >= from && (kind === "noise" || i < from + bytes.length) ? bytes[(i - from) % bytes.length] : byte,
    ),
  ];
}

test("whatever a device answers, each operation ends in time with a result or a BusError", async () => {
  const property = fc.asyncProperty(
    fc.constantFrom(
      ["tr-c582-profinet", {}],
      ["tr-c582-profinet", { module: "tr" }],
      ["heidenhain-profinet", { telegram: 86 }],
      ["heidenhain-profinet", {}],
    ),
    fc.constantFrom({}, NAMED),
    fc.array(mutation, { minLength: 1, maxLength: 4 }),
    async ([model, options], address, mutations) => {
      // The device has a simulation of its own, so that its frames reach the master only as they are handed on.
      const [near, far] = [createSimulation(), createSimulation()];
      far.addNode({ model, ...address });
      let count = 0;
      const toMaster = near.attachTo("profinet", (frame) => {
        far.advance(near.now - far.now);
        toDevice.send(frame);
      });
      const toDevice = far.attachTo("profinet", (frame) => {
        const hit = mutations.find((each) =>
          each.isLasting ? count >= each.frame && count % 3 === 0 : count === each.frame,
        );
        count++;
        for (const each of hit ? mutated(frame, hit) : [frame]) toMaster.send(each);
      });
      const ends = async (operation: () => Promise<unknown>) => {
        const start = near.now;
        const result = await operation().catch((error) => {
          // A device that tells of another range, module or model makes an argument wrong.
          expect(["BusError", "UsageError"], error.stack).toContain(error.name);
          if (error.name === "UsageError")
            expect(error.message).toMatch(/^preset: |no TR profile|got "range"/);
          expect(error.message).not.toMatch(/\p{Cc}/u);
        });
        expect(near.now - start).toBeLessThan(LONGEST_OPERATION_MS);
        return result;
      };
      const master = near.master("profinet", { force: false });
      await ends(() => master.scan());
      const encoder = await ends(() => master.connect(MAC, { cycle: 128, ...options }));
      if (encoder) {
        await ends(() => encoder.read("range"));
        await ends(() => encoder.sample());
        far.command("fault position-error");
        await ends(() => encoder.errors());
        far.command("clear");
        await ends(() => encoder.acknowledge());
        await ends(() => encoder.preset(3));
        await ends(() => encoder.write("range", 8192));
      }
      await ends(() => master.assign("axis", { node: MAC }));
      await master.close();
    },
  );
  await fc.assert(property, runs(15));
});
