import { describe, expect, test } from "vitest";
import { createSimulation, formatFrame } from "../../../../src/index.js";
import { rig } from "../../../support/rig.js";

function wire(bitRate = 1000) {
  const simulation = createSimulation({ wireTiming: true, bitRate });
  const heard: [string, number][] = [];
  simulation.attach((frame, time) => heard.push([formatFrame(frame), Math.round(time * 1000)]));
  const client = () => simulation.attach(() => {});
  return { simulation, heard, client, frames: () => heard.splice(0).map(([frame]) => frame) };
}

describe("a frame", () => {
  // Worked by hand: 34 dominant bits with a CRC of 0 take 6 stuff bits, and 13 more bits end the frame.
  test.each([
    [1000, 53],
    [125, 424],
    [10, 5300],
  ])("000# at %i kbit/s is heard after %i µs", (bitRate, micros) => {
    const { client, heard, simulation } = wire(bitRate);
    client().send("000#");
    simulation.advance(10);
    expect(heard).toEqual([["000#", micros]]);
  });

  test("leaves no rounding behind at 800 kbit/s", () => {
    const { client, heard, simulation } = wire(800);
    const sender = client();
    for (let i = 0; i < 1000; i++) sender.send("000#");
    simulation.advance(100);
    expect(heard.at(-1)).toEqual(["000#", (1000 * 53) / 0.8]);
  });

  test("is never heard if its node loses power meanwhile", () => {
    const { frames, simulation } = wire(10);
    const node = simulation.addNode();
    simulation.advance(2);
    node.power("off");
    simulation.advance(100);
    expect(frames()).toEqual([]);
  });
});

describe("arbitration", () => {
  test("goes by identifier, then data before remote, then 11 bits before 29", () => {
    const { client, frames, simulation } = wire();
    const order = ["0FF#", "100#01", "100#R", "04000000#", "04000001#", "101#"];
    for (const frame of order.toReversed()) client().send(frame);
    simulation.advance(1);
    expect(frames()).toEqual(order);
  });

  test("does not break into a frame that has begun, nor reorder one client's frames", () => {
    const { client, frames, simulation } = wire();
    const slow = client();
    for (const frame of ["700#", "600#", "001#"]) slow.send(frame);
    simulation.advance(0.01);
    client().send("100#");
    simulation.advance(1);
    expect(frames()).toEqual(["700#", "100#", "600#", "001#"]);
  });

  test("lets a node's boot-up go before its first PDO", () => {
    const { frames, simulation } = wire();
    simulation.addNode({ operational: true });
    simulation.advance(1);
    expect(frames()).toEqual(["701#00", "181#00000000"]);
  });

  test("starves the last PDO of a full bus, whose node reports the overrun and its end", () => {
    // Such frames take 0.7 ms each at 125 kbit/s, so two nodes fill the wire.
    const { frames, simulation } = wire(125);
    const nodes = [1, 2, 3].map((nodeId) => simulation.addNode({ nodeId, set: ["6200=1"] }));
    const master = simulation.attach(() => {});
    simulation.advance(10);
    master.send("000#0100");
    simulation.advance(2000);
    const seen = frames();
    const count = (start: string) => seen.filter((frame) => frame.startsWith(start)).length;
    expect([count("181") > 1990, count("183"), count("081"), count("083#108111")]).toEqual([true, 0, 0, 1]);
    expect(nodes[2].status()).toMatchObject({ busLoad: 100, errors: [0x8110], nmt: "operational" });
    master.send("000#8001");
    master.send("000#8002");
    simulation.advance(100);
    expect([nodes[2].status().errors, frames().some((frame) => frame.startsWith("083#0000"))]).toEqual([
      [],
      true,
    ]);
  });
});

test("the load is the busy share of the last second", () => {
  const { client, simulation } = wire(125);
  const [node, sender] = [simulation.addNode(), client()];
  for (let i = 0; i < 3000; i++) {
    sender.send("000#");
    simulation.advance(1);
  }
  expect([node.status().busLoad, simulation.command("status")]).toEqual([
    42.4,
    expect.stringContaining("bus load 42.4 %"),
  ]);
  simulation.advance(1100);
  expect(node.status().busLoad).toBe(0);
});

test("a client's frames beyond its queue are lost with a warning", () => {
  const { send, simulation, warnings } = rig({}, { wireTiming: true });
  let heard = 0;
  simulation.attach(({ id }) => (heard += Number(id === 0x123)));
  send(...Array(1025).fill("123#"));
  simulation.advance(1000);
  expect([heard, warnings]).toEqual([1024, [expect.stringContaining("faster than the wire")]]);
});

test("a block upload loses no segment", () => {
  const { send, wait, warnings } = rig({ model: "cia406" }, { wireTiming: true });
  wait(1);
  send("601#A42110007F000000", "601#A300000000000000");
  expect([wait(1000).filter((frame) => frame.startsWith("581")).length, warnings]).toEqual([1 + 127, []]);
});

test.each([
  [125, 0],
  [50, 1],
])("without wire timing, a 1 ms PDO at %i kbit/s gives %i warnings", (bitRate, count) => {
  const { node, wait, warnings } = rig({ set: ["6200=1"], operational: true }, { bitRate });
  expect(wait(10_000)).toHaveLength(10_000);
  expect([warnings, node.status().busLoad]).toEqual([
    Array(count).fill(expect.stringContaining("would not fit")),
    undefined,
  ]);
});

test.each(["fault bus-off", "fault mute", "power off"])(
  "after %s nothing that was queued is sent",
  (command) => {
    const { steer, wait } = rig({ set: ["1017=1"] }, { wireTiming: true, bitRate: 10 });
    wait(500);
    expect([steer(command), wait(500)]).toEqual([[], []]);
  },
);
