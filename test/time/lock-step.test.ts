import { expect, onTestFinished, test } from "vitest";
import { createSimulation, startSimulator } from "../../src/index.js";

const READ = "601#4004600000000000";

/** A master of the user's own, which sends each request from behind the `await` for the answer before it. */
function pollFor(simulation, answers: number) {
  const times = [];
  let wake;
  const station = simulation.attach((_frame, timeMs) => wake(timeMs));
  void (async () => {
    while (times.length < answers)
      times.push(await new Promise((resolve) => ((wake = resolve), station.send(READ))));
  })();
  return times;
}

async function simulator() {
  const ports = { httpPort: 0, slcanPort: 0, socketcandPort: 0 };
  const running = await startSimulator({ bus: "embedded", time: "virtual", answerTime: 2, ...ports });
  onTestFinished(() => running.close());
  return running;
}

test("an asynchronous master goes on between the deadlines of a simulator's advance", async () => {
  const running = await simulator();
  const times = pollFor(running, 4);
  await running.advance(100);
  expect([times, running.now]).toEqual([[2, 4, 6, 8], 100]);
});

test("and between those of advanceAsync", async () => {
  const simulation = createSimulation();
  simulation.addNode({ answerTime: 3 });
  const times = pollFor(simulation, 3);
  await simulation.advanceAsync(7);
  expect([times, simulation.now]).toEqual([[3, 6], 7]);
});

test("also if it starts after the call", async () => {
  const simulation = createSimulation();
  simulation.addNode({ answerTime: 3 });
  const done = simulation.advanceAsync(7);
  const times = pollFor(simulation, 3);
  await done;
  expect(times).toEqual([3, 6]);
});

test("an advance beside our master ends exactly on time, and the master then goes on", async () => {
  const simulation = createSimulation();
  const connecting = simulation.addNode({ model: "tr-c582-profinet", answerTime: 2, shaft: 1 }).connect();
  for (const end of [1, 2, 3]) {
    await simulation.advanceAsync(1);
    expect(simulation.now).toBe(end);
  }
  expect(await (await connecting).position()).toBe(8192);
});

test("a program that awaits nothing finds the time passed when a simulator's advance returns", async () => {
  const [running, times] = [await simulator(), []];
  running.attach((_frame, timeMs) => times.push(timeMs)).send(READ);
  void running.advance(100);
  expect([times, running.now]).toEqual([[2], 100]);
});
