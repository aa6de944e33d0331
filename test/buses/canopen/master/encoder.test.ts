import { describe, expect, test } from "vitest";
import { createSimulation } from "../../../../src/index.js";
import { isRead, scripted, sdoServer, simulated, stranger } from "./bench.js";

function connected(entries: Record<string, string>) {
  const bench = scripted([sdoServer(5, entries)]);
  return { ...bench, encoder: bench.run(bench.master.connect("5", {})) };
}

describe("an unknown device", () => {
  test.each([
    ["6004", "6003", "605#23036000E8030000"],
    ["6020:1", "6010:1", "605#23106001E8030000"],
  ])("is polled at %s, and a preset writes %s and nothing else", (position, preset, frame) => {
    const { encoder, run, sent } = connected(stranger({ [position]: "39300000", [preset]: "00000000" }));
    expect(run(encoder.sample())).toMatchObject({ position: 12345, speed: 0, errors: [] });
    run(encoder.preset(1000));
    expect(sent.filter((each) => !isRead(each))).toEqual([frame]);
  });

  test("has a signed position if it is a rod", () => {
    const { encoder, run } = connected(stranger({ "1000": "96010800", "6004": "FEFFFFFF" }));
    expect(run(encoder.position())).toBe(-2);
  });

  test("of another profile gets no preset, but its objects are read and written at their own size", () => {
    const { encoder, run, sent } = connected(stranger({ "1000": "92010200", "6003": "01", "2000": "3412" }));
    expect(() => run(encoder.preset(0))).toThrow("node 5 is no encoder: 1000h names the profile 402");
    expect([run(encoder.read("2000")), run(encoder.write("6003", "7"))]).toEqual([0x1234, 7]);
    run(encoder.write("2000", -2));
    expect(() => run(encoder.write("2000", 65536))).toThrow("2000h: expected a whole number from 0 to 65535");
    expect(sent.filter((each) => !isRead(each))).toEqual(["605#2F03600007000000", "605#2B002000FEFF0000"]);
  });

  test("tells of alarms, warnings, and an EMCY from before the connection", () => {
    const errors = { "6503": "0120", "6505": "1000", "1001": "01", "1003": "01", "1003:1": "20730000" };
    const { encoder, run } = connected(stranger({ "6004": "00000000", ...errors }));
    expect(run(encoder.errors())).toEqual([
      "alarm: position error",
      "alarm: bit 13",
      "warning: battery low",
      "EMCY 7320h (position sensor)",
    ]);
  });

  test("has an error from its EMCY to the one that ends it, and while its heartbeat is missing", () => {
    const { encoder, run, send, clock } = connected(stranger({ "6004": "00000000", "1017": "6400" }));
    send("085#1081110102030405");
    expect(run(encoder.errors())).toEqual(["EMCY 8110h (CAN overrun)"]);
    expect(encoder.emergencies()).toEqual([
      { code: 0x8110, register: 0x11, data: Uint8Array.of(1, 2, 3, 4, 5) },
    ]);
    send("085#0000000000000000");
    clock.advance(1_200_000);
    expect(run(encoder.errors())).toEqual(["no heartbeat"]);
    send("705#7F");
    expect(run(encoder.errors())).toEqual([]);
  });

  test("of TR never has 1001h read but to acknowledge, as the read ends an error", () => {
    const entries = stranger({ "1018:1": "5C020000", "6004": "00000000", "1001": "00", "1003": "00" });
    const { encoder, run, sent } = connected(entries);
    run(encoder.sample());
    expect(sent).not.toContain("605#4001100000000000");
    run(encoder.acknowledge());
    expect(sent).toEqual(expect.arrayContaining(["605#2F03100000000000", "605#4001100000000000"]));
  });

  test("is let go at the end, and so is the wire", () => {
    const { encoder, master, run, ports } = connected(stranger());
    run(master.close());
    expect(ports.open).toBe(0);
    expect(() => run(encoder.read("1000"))).toThrow("node 5 was disconnected");
  });
});

describe("our own models", () => {
  test.each([
    { model: "tr-c582" },
    { model: "tr-c582", answerTime: 1500 },
    { model: "tr-c582", set: ["2000=1", "2002=36000", "2003=5", "2004=2"] },
    { model: "cia406", singleTurn: true },
    { model: "cia406", set: ["6001=100", "6000=0"] },
  ] as const)("%j at 60 rpm is read as 60 rpm", async (settings) => {
    const encoder = await createSimulation()
      .addNode({ ...settings, rpm: 60 })
      .connect();
    expect(await encoder.speed()).toBeCloseTo(60, 0);
  });

  test("a rod's speed is in mm/s, whatever its step", async () => {
    const simulation = createSimulation();
    const encoder = await simulation.addNode({ model: "linear" }).connect();
    await encoder.position();
    expect(await encoder.write("6005:1", 5000)).toBe(5000);
    simulation.command("spin 50");
    expect(await encoder.speed()).toBeCloseTo(50, 0);
  });

  test("a position beyond 32 bits goes through 6008h and 6009h", async () => {
    const node = createSimulation().addNode({ model: "cia406", resolution: 2 ** 24, revolutions: 2 ** 20 });
    expect(await (await node.connect()).preset(2 ** 40)).toBe(2 ** 40);
  });

  test("a preset outlasts the power, and stores nothing else", async () => {
    const simulation = createSimulation();
    const encoder = await simulation.addNode().connect();
    await encoder.write("2007", 9);
    await encoder.preset(500);
    simulation.command("power cycle");
    expect([await encoder.position(), await encoder.read("2007")]).toEqual([500, 1]);
  });

  test.each(["tr-c582", "cia406"] as const)("an error of %s stands while its cause does", async (model) => {
    const simulation = createSimulation();
    const node = simulation.addNode({ model });
    simulation.command("fault position-error");
    const encoder = await node.connect();
    expect(await encoder.errors()).toEqual(["alarm: position error", "EMCY 5000h (device hardware)"]);
    await encoder.acknowledge();
    expect(await encoder.errors()).toContain("alarm: position error");
    simulation.command("clear position-error");
    expect(await encoder.errors()).toEqual([]);
  });

  test("samples keep a cycle of 4 ms on a timed wire", () => {
    const { master, run, nodes } = simulated({ rpm: 60 });
    nodes[0].wiring.wire.enableTiming();
    const encoder = run(master.connect(1, { cycle: 4 }));
    const times = Array.from({ length: 251 }, () => run(encoder.sample()).timeMs);
    expect(Math.abs(times[250] - times[0] - 1000)).toBeLessThan(4);
  });

  test("NMT commands show in the heartbeat", async () => {
    const encoder = await createSimulation().addNode().connect();
    await expect(encoder.heartbeat()).rejects.toThrow("node 1 sends no heartbeat");
    await encoder.write("1017", 50);
    await encoder.nmt("start");
    expect(await encoder.heartbeat()).toBe("operational");
    await encoder.nmt("stop");
    expect(await encoder.heartbeat()).toBe("stopped");
  });
});
