import fc from "fast-check";
import { expect, test } from "vitest";
import { DeadlineQueue } from "../../src/time/deadline-queue.js";

const entry = (name) => ({ name, deadline: Infinity, order: 0, slot: -1, expire() {} });

function namesDue(queue: DeadlineQueue, now: number) {
  const names = [];
  for (let due = queue.takeDue(now); due; due = queue.takeDue(now)) names.push(due.name);
  return names;
}

test("equal deadlines fire in the order in which they were set, and one that is set again goes last", () => {
  const [queue, [a, b, c, later]] = [new DeadlineQueue(), ["a", "b", "c", "later"].map(entry)];
  queue.put(later, 11);
  for (const each of [a, b, c, a]) queue.put(each, 10);
  expect([namesDue(queue, 9), namesDue(queue, 10), queue.earliest]).toEqual([[], ["b", "c", "a"], 11]);
});

test("after any setting, moving and removing, deadlines fire as a stable sort has them", () => {
  const step = fc.tuple(fc.nat(15), fc.option(fc.nat(4)));
  fc.assert(
    fc.property(fc.array(step, { minLength: 20, maxLength: 80 }), (steps) => {
      const [queue, deadlines] = [new DeadlineQueue(), new Map()];
      const entries = Array.from({ length: 16 }, (_, name) => entry(name));
      for (const [name, deadline] of steps) {
        const wasSet = deadlines.delete(name);
        if (deadline !== null) queue.put(entries[name], deadlines.set(name, deadline).get(name));
        else if (wasSet) queue.remove(entries[name]);
      }
      const sorted = [...deadlines].sort(([, a], [, b]) => a - b).map(([name]) => name);
      expect(namesDue(queue, 4)).toEqual(sorted);
    }),
    { seed: 1 },
  );
});
