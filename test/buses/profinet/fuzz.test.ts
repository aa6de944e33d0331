// @module-tag slow
import fc from "fast-check";
import { expect, test } from "vitest";
import { heidenhainRecord, MAP, rig, RUN, trRecord } from "./rig.js";
import { replay } from "./trace/replay.js";
import * as pn from "../../support/profinet.js";
import { runs } from "../../support/fuzz-runs.js";

const bytes = (maxLength: number) => fc.uint8Array({ maxLength, size: "max" }).map(pn.hex);
const MODULES = pn.withTelegram(83);
const STRANGER = { mac: "020000000077", ip: "C0A80002" };
const OTHER = "77".repeat(16);

/** Cut off, lengthened, or with some bytes changed. */
const damaged = (samples: string[], from = 0) =>
  fc
    .tuple(
      fc.constantFrom(...samples),
      fc.array(fc.tuple(fc.nat(), fc.oneof(fc.constantFrom(0, 1, 0x80, 0xff), fc.nat(255))), {
        maxLength: 4,
      }),
      fc.option(fc.nat(), { freq: 2 }),
      fc.oneof(fc.constant(""), bytes(1600)),
    )
    .map(([sample, changes, end, tail]) => {
      const data = Buffer.from(sample, "hex");
      for (const [at, value] of changes) data[from + (at % (data.length - from))] = value;
      return end === null ? pn.hex(data) + tail : pn.hex(data.subarray(0, end % data.length));
    });

const connectBlocks = (options = {}) => pn.join(Object.values(pn.connectBlocks(MODULES, options)));
const blocksOf = (options: { uuid?: string; mac?: string }) => [
  connectBlocks(options),
  pn.controlBlock(0x0110, 1, options),
  pn.controlBlock(0x0114, 4, options),
  pn.recordHeader(9, MAP, 0xaff0, 1024, options.uuid),
  pn.join(pn.recordHeader(8, [0, 0, 1], 0xaff2, 22, options.uuid), pn.block(0x22, "30".repeat(16))),
];

test("no frame of a stranger, however damaged, ends a connection or breaks the trace", () => {
  const route = { from: STRANGER.mac };
  const calls = blocksOf({ uuid: OTHER, mac: STRANGER.mac }).flatMap((blocks) =>
    [0, 1, 2, 3, 4, 5].map((operation) => pn.rpc(operation, pn.withArguments(blocks), { activity: OTHER })),
  );
  const lookUp = pn.rpc(2, "00".repeat(76), { face: "E1AF83085D1F11C991A408002B14A0FA", activity: OTHER });
  const frames = [
    pn.dcp(5, [["0202", pn.ascii("enc")]], route),
    pn.dcp(3, [["0102"], ["0202"]], route),
    pn.ethernet(
      "0806",
      pn.join("0001 0800 0604 0001", STRANGER.mac, STRANGER.ip, "00".repeat(6), pn.DEVICE.ip),
      route,
    ),
    pn.ethernet("88CC", pn.join("0204 07616263 0409 07", pn.ascii("port-001"), "0602 0014 0000"), {
      ...route,
      to: "0180C200000E",
    }),
    pn.ethernet("8892", "FE01 0001 0000 1401 FFFE FFFE 0004 CF81FD05", route),
    pn.outputFrame(MODULES, ["0400 6000"], route),
  ];
  const datagram = fc
    .tuple(damaged([...calls, lookUp]), fc.constantFrom(0, 0, 0, 0x2000, 0x2001, 1, 0x1fff))
    .map(([packet, fragment]) => pn.ip(17, pn.udp(packet), { plc: STRANGER, fragment }));
  const whole = calls.map((packet) => pn.ip(17, pn.udp(packet), { plc: STRANGER }));
  // A Set may rightly rename the device, so the service's byte, like the sender, is left as it is.
  const frame = fc.oneof(damaged(frames, 17), damaged(whole, 12), datagram, bytes(80));
  const property = fc.property(fc.array(frame, { maxLength: 30, size: "max" }), (all) => {
    const { cycle, send, start } = rig();
    start(MODULES);
    for (const each of all) send(each);
    for (const { text } of replay(all).meanings) expect(text).not.toMatch(/\p{Cc}/u);
    expect(cycle(RUN)).toBe(pn.join("0200 2000 00005000 00005000 00000000"));
  });
  fc.assert(property, runs(200));
});

test.each([
  ["tr-c582-profinet", 0x100, trRecord],
  ["heidenhain-gateway", 0x102, heidenhainRecord],
])("after any sequence of calls, outputs and faults, a controller can start %s", (model, ident, recordOf) => {
  const modules = pn.withTelegram(83, ident);
  const parameterRequests = [
    "01010001 1006 03D3 0000",
    "01020001 1000 FDE8 0000 4301 000003E8",
    "01020001 1000 03CC 0000 4201 0064",
    "01020001 1000 FDEC 0000 4301 0000002F",
    "01020001 1000 FDEE 0000 4301 00000400",
    "01020002 1000 FDF1 0000 1000 03CB 0000 3801 0000000000001388 0601 0001",
  ].map((text) => pn.join(text));
  const written = (index: number) => (data: string) =>
    [3, pn.join(pn.recordHeader(8, MAP, index, pn.sizeOf(data)), data)] as const;
  const call = fc.oneof(
    fc.constantFrom(...blocksOf({}).map((blocks, i) => [[0, 4, 1, 2, 3][i], blocks] as const)),
    fc.tuple(fc.nat(6), damaged([...blocksOf({}), pn.multipleWrite([[MAP, 0xbf00, recordOf()]])])),
    damaged([recordOf({ functions: "2E" })]).map(written(0xbf00)),
    damaged(parameterRequests).map(written(0xb02e)),
  );
  const frame = damaged(
    [pn.ethernet("8892", "FC01 0001 0000 1111 FFFF FFFF 0004 80010000"), pn.dcp(4, [["0503", "00000100"]])],
    14,
  );
  const command = fc.constantFrom(
    "power cycle",
    "fault position-error",
    "fault cyclic-drop 2",
    "clear",
    "spin 6000",
  );
  const step = fc.oneof(
    { weight: 5, arbitrary: fc.record({ call }) },
    fc.record({ outputs: bytes(4) }),
    fc.record({ frame }),
    fc.record({ command }),
    fc.record({ pause: fc.nat(50) }),
  );
  const property = fc.property(
    fc.boolean(),
    fc.array(step, { maxLength: 40, size: "max" }),
    (running, steps) => {
      const bench = rig({ model });
      if (running) bench.start(modules);
      for (const each of steps) {
        if ("call" in each) bench.call(...each.call);
        else if ("outputs" in each) bench.send(pn.outputFrame(modules, [each.outputs]));
        else if ("frame" in each) bench.send(each.frame);
        else if ("command" in each) bench.steer(each.command);
        else bench.wait(each.pause);
        const { position, range } = bench.node.status();
        expect(position >= 0 && position < range).toBe(true);
      }
      bench.steer("clear", "power cycle");
      bench.send(
        pn.dcp(4, [["0505", "0000"]]),
        pn.dcp(4, [["0202", `0000${pn.ascii("enc")}`]]),
        pn.dcp(4, [["0102", `0000${pn.DEVICE.ip}FFFFFF0000000000`]]),
      );
      bench.start(modules);
      expect(bench.cycle(RUN)).toMatch(/^02002000\w{24}$/);
    },
  );
  fc.assert(property, runs(200));
});
