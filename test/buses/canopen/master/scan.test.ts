import { expect, test } from "vitest";
import { Ticker } from "../../../../src/time/clock.js";
import { isRead, scripted, sdoServer, simulated, stranger, transcript } from "./bench.js";

const NAMELESS = { bus: "canopen", vendorId: null, productCode: null, serial: null, name: null };

test("a scan reads each identity, and lists a node that only sends heartbeats", () => {
  const { master, run, sent, send, clock, ports } = scripted(
    [
      transcript({
        "603#4018100100000000": "583#431810015C020000",
        "603#4018100200000000": "583#4318100201020304",
        "603#4018100400000000": "583#8018100411000906",
        "603#4008100000000000": "583#4108100005000000",
        "603#6000000000000000": "583#05434D5635380000",
      }),
    ],
    { force: false },
  );
  new Ticker(clock, () => send("709#04")).start(1_000_000);
  expect(run(master.scan())).toEqual([
    { ...NAMELESS, address: 3, vendorId: 0x25c, productCode: 0x04030201, name: "CMV58" },
    { ...NAMELESS, address: 9 },
  ]);
  expect([sent.length, sent.every(isRead), ports.open]).toEqual([127 + 4, true, 0]);
  expect(clock.now()).toBeLessThan(1_400_000);
});

test("a node that falls silent is listed with what it has told, and hides no other", () => {
  const mute = transcript({ "601#4018100100000000": "581#4318100107000000" });
  const { master, run, notes } = scripted([mute, sdoServer(2, stranger())]);
  expect(run(master.scan())).toMatchObject([
    { address: 1, vendorId: 7, serial: null },
    { address: 2, serial: 4 },
  ]);
  expect(notes).toEqual(["node 1: read 1018h:2: no answer within 1000 ms"]);
});

test("127 nodes on a timed wire are scanned in 1.4 s, and no more than ten requests wait at a time", () => {
  const { master, run, sent, nodes, simulation, clock } = simulated(
    ...Array.from({ length: 127 }, () => ({})),
  );
  nodes[0].wiring.wire.enableTiming();
  let [carried, longestQueue] = [0, 0];
  simulation.attach(({ id }) => {
    longestQueue = Math.max(longestQueue, sent.length - carried);
    if (id > 0x600 && id < 0x680) carried++;
  });
  expect(run(master.scan()).map(({ name }) => name)).toEqual(Array(127).fill("C__582 CANopen"));
  expect(clock.now()).toBeLessThan(1_400_000);
  expect(longestQueue).toBeLessThanOrEqual(10);
});

test.each([
  ["000#0100", "an NMT command"],
  ["080#", "a SYNC"],
  ["602#4000100000000000", "an SDO request"],
  ["7E5#0400000000000000", "an LSS request"],
  ["702#R", "a guard request"],
  ["302#0F00", "an RPDO"],
])("after %s nothing is sent, as it is %s of another master", (frame, service) => {
  const { master, run, sent, send, clock } = scripted([], { force: false });
  new Ticker(clock, () => send(frame)).start(400_000);
  for (const task of [master.scan(), master.connect(1, {}), master.assign(5), master.nmt("stop", "all")])
    expect(() => run<unknown>(task)).toThrow(`another master is at work: it sent ${service} (${frame})`);
  expect(sent).toEqual([]);
});

test("what devices send by themselves is no sign of a master", () => {
  const { master, run, send, clock } = scripted([], { force: false });
  new Ticker(clock, () => ["181#00", "481#00", "081#0050010000000000", "701#05"].forEach(send)).start(
    100_000,
  );
  expect(run(master.scan())).toEqual([{ ...NAMELESS, address: 1 }]);
});
