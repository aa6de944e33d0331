import { describe, expect, test } from "vitest";
import { Mutex } from "../../src/time/mutex.js";
import { Signal } from "../../src/time/signal.js";
import { Aborted, all, RunningTask, sleep } from "../../src/time/task.js";
import { VirtualClock } from "../../src/time/virtual-clock.js";

function bench() {
  const clock = new VirtualClock();
  const ends = [];
  const start = (task) => new RunningTask(task, (outcome) => ends.push({ time: clock.now(), ...outcome }));
  function* after(time: number, value: unknown) {
    yield* sleep(clock, time);
    if (value instanceof Error) throw value;
    return value;
  }
  return { clock, ends, start, after, signal: new Signal<number>(clock) };
}

describe("a task", () => {
  test("goes on at each of its deadlines within one synchronous advance", () => {
    const { clock, ends, start, after } = bench();
    start(
      (function* () {
        return (yield* after(10, 1)) + (yield* after(5, 2));
      })(),
    );
    clock.advance(100);
    expect(ends).toEqual([{ time: 15, value: 3 }]);
  });

  test("that is aborted may still wait to tidy up, and the wait that it left is over", () => {
    const { clock, ends, start, after } = bench();
    const running = start(
      (function* () {
        try {
          yield* after(10, 0);
        } finally {
          yield* after(20, 0);
        }
      })(),
    );
    clock.advance(4);
    running.abort();
    clock.advance(100);
    expect(ends).toEqual([{ time: 24, error: expect.any(Aborted) }]);
  });

  test("can take a million answers that come at once", () => {
    const { ends, start, signal } = bench();
    start(
      (function* () {
        let count = 0;
        while (count < 1e6)
          count = yield* signal.first(
            1,
            (item) => item,
            () => signal.emit(count + 1),
          );
        return count;
      })(),
    );
    expect(ends).toEqual([{ time: 0, value: 1e6 }]);
  });
});

describe("all", () => {
  test("gives the results in the order of the tasks, when the last has ended", () => {
    const { clock, ends, start, after } = bench();
    start(all([after(30, "a"), after(10, "b")]));
    start(all([]));
    clock.advance(100);
    expect(ends).toEqual([
      { time: 0, value: [] },
      { time: 30, value: ["a", "b"] },
    ]);
  });

  test("lets the others end before it fails, and hands an abort on", () => {
    const { clock, ends, start, after } = bench();
    const [error, reached] = [new Error("failed"), []];
    start(all([after(30, "a"), after(10, error)]));
    start(
      all([
        (function* () {
          reached.push(yield* after(50, "late"));
        })(),
      ]),
    ).abort();
    clock.advance(100);
    expect([ends, reached]).toEqual([
      [
        { time: 0, error: expect.any(Aborted) },
        { time: 30, error },
      ],
      [],
    ]);
  });
});

describe("a signal", () => {
  test("gives the first item that is picked, or nothing at the limit", () => {
    const { clock, ends, start, signal } = bench();
    start(
      signal.first(
        10,
        (item) => (item > 1 ? item : undefined),
        () => [1, 2, 3].forEach((item) => signal.emit(item)),
      ),
    );
    start(signal.first(10, (item) => item));
    clock.advance(100);
    expect(ends).toEqual([
      { time: 0, value: 2 },
      { time: 10, value: undefined },
    ]);
  });

  test("throws in the task what its pick or its prompt throws", () => {
    const { ends, start, signal } = bench();
    const error = new Error("nonsense");
    const fail = () => {
      throw error;
    };
    start(signal.first(10, fail));
    signal.emit(1);
    start(signal.first(10, (item) => item, fail));
    expect(ends).toEqual([
      { time: 0, error },
      { time: 0, error },
    ]);
  });

  test("collects for its whole time, unless it is full before", () => {
    const { clock, ends, start, signal } = bench();
    for (const most of [2, 9]) start(signal.collect(10, most, (item) => item));
    for (const item of [1, 2, 3]) signal.emit(item);
    clock.advance(100);
    expect(ends).toEqual([
      { time: 0, value: [1, 2] },
      { time: 10, value: [1, 2, 3] },
    ]);
  });
});

test("a mutex serves its tasks in turn, past one that fails and one that has left the queue", () => {
  const { clock, ends, start, after } = bench();
  const [mutex, error] = [new Mutex(), new Error("failed")];
  const [, , leaving] = ["a", error, "c", "d"].map((value) => start(mutex.run(after(10, value))));
  leaving.abort();
  clock.advance(100);
  expect(ends.slice(1)).toEqual([
    { time: 10, value: "a" },
    { time: 20, error },
    { time: 30, value: "d" },
  ]);
});
