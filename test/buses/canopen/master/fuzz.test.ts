import fc from "fast-check";
import { expect, test } from "vitest";
import { BusError } from "../../../../src/index.js";
import type { Task } from "../../../../src/time/task.js";
import { runs } from "../../../support/fuzz-runs.js";
import { rig } from "../../../support/rig.js";
import { scripted } from "./bench.js";

const hexOf = (bytes: Uint8Array) => Buffer.from(bytes).toString("hex");
const bytes = fc
  .oneof(fc.uint8Array({ minLength: 8, maxLength: 8 }), fc.uint8Array({ maxLength: 8 }))
  .map(hexOf);

/** What becomes of one answer. */
const mutation = fc.oneof(
  fc.constant(() => []),
  fc.constant((frame: string) => [frame, frame]),
  fc.nat(7).map((length) => (frame: string) => [frame.slice(0, 4 + 2 * length)]),
  bytes.map((data) => (frame: string) => [frame.slice(0, 4) + data]),
  fc
    .tuple(fc.constantFrom("081", "701", "281", "7E4", "581"), bytes)
    .map(([id, data]) => (frame: string) => [`${id}#${data}`, frame]),
  {
    weight: 5,
    arbitrary: fc
      .tuple(fc.constantFrom(0, 0, 1, 4, 4, 5, 7), fc.nat(255))
      .map(([at, byte]) => (frame: string) => {
        const data = Buffer.from(frame.slice(4), "hex");
        data[at] = byte;
        return [frame.slice(0, 4) + hexOf(data)];
      }),
  },
);

test.each([
  { model: "tr-c582" },
  { model: "linear", vendorId: 7 },
  { model: "cia406", nodeId: "unconfigured" },
] as const)(
  "whatever becomes of the answers of %j, each operation ends with a result or a BusError",
  (settings) => {
    fc.assert(
      fc.property(
        fc.array(mutation, { minLength: 1 }),
        fc.integer({ min: 1, max: 30 }),
        fc.nat(30),
        (mutations, every, phase) => {
          const device = rig(settings);
          let count = phase;
          const mutated = (frame: string) =>
            ++count % every ? [frame] : mutations[(count / every) % mutations.length](frame);
          const { master, run, ports } = scripted([(frame) => device.send(frame).flatMap(mutated)]);
          const attempt = <T>(task: Task<T>) => {
            try {
              return run(task);
            } catch (error) {
              if (!(error instanceof BusError)) throw error;
              expect(error.message).toMatch(/^[ -~]+$/);
              return undefined;
            }
          };
          attempt(master.assign("nodeId" in settings ? 1 : 2));
          const encoder = attempt(master.connect(Number(device.node.status().nodeId) % 128 || 1, {}));
          if (encoder) {
            expect(attempt(encoder.sample())?.speed ?? 0).not.toBeNaN();
            for (const task of [
              encoder.read("1008"),
              encoder.write("6200", 0),
              encoder.preset(1),
              encoder.acknowledge(),
            ])
              attempt<unknown>(task);
            attempt(encoder.startPdo(["6030:1", "6004"]));
            attempt(encoder.position());
          }
          attempt(master.close());
          expect(ports.open).toBe(0);
        },
      ),
      runs(20),
    );
  },
);
