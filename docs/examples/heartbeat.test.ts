import { createSimulation, type Frame } from "vencoder";
import { expect, test } from "vitest";

/** Stands for your own code: it starts an encoder, and gives up on it 250 ms after its last heartbeat. */
class Master {
  private lastHeartbeat = 0;

  constructor(private readonly send: (frame: string) => void) {}

  receive({ id, data }: Frame, timeMs: number) {
    if (id !== 0x701) return;
    this.lastHeartbeat = timeMs;
    if (data[0] !== 0) return;
    this.send("601#2B17100064000000"); // a heartbeat every 100 ms
    this.send("000#0101");
  }

  isAlive(timeMs: number) {
    return timeMs - this.lastHeartbeat <= 250;
  }
}

test("the master notices a lost heartbeat, and its return", () => {
  const simulation = createSimulation();
  const station = simulation.attach((frame, timeMs) => master.receive(frame, timeMs));
  const master = new Master(station.send);
  const encoder = simulation.addNode({ nodeId: 1, rpm: 60 });

  simulation.advance(60_000); // takes no real time to speak of
  expect(master.isAlive(simulation.now)).toBe(true);

  encoder.fault({ name: "no-heartbeat", forMs: 1000 });
  simulation.advance(300);
  expect(master.isAlive(simulation.now)).toBe(false);

  simulation.advance(800);
  expect(master.isAlive(simulation.now)).toBe(true);
});
