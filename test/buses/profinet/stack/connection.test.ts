import { describe, expect, test } from "vitest";
import { memory } from "../../../support/memory.js";
import * as pn from "../../../support/profinet.js";
import { MAP, rig, RUN, trRecord } from "../rig.js";

const {
  ACCESS_POINT,
  AR,
  ascii,
  block,
  connectBlocks,
  controlBlock,
  cut,
  DEVICE,
  join,
  PROFILE,
  submodule,
  withTelegram,
} = pn;
const OK = "00000000";
const MODULES = withTelegram(81);
const OTHER = "99".repeat(16);
const cyclic = (frames) => frames.filter(({ frameId }) => frameId === "8001");
const aborts = (frames) =>
  frames
    .filter(({ frameId, payload }) => frameId === "FE01" && cut(payload, 6, 1) === "14")
    .map(({ payload }) => cut(payload, 14, 4));
const ACCEPTED = join(
  block(0x8101, "0001", AR, "0001", DEVICE.mac, "8892"),
  block(0x8102, "0001 0001 8001"),
  block(0x8102, "0002 0002 8002"),
  block(0x8103, "0001 0001 00C8"),
);

describe("Connect", () => {
  test.each([false, true])(
    "is answered little-endian, to its port, when it is little-endian: %s",
    (little) => {
      expect(rig().connect(MODULES, { little })).toMatchObject({
        port: 49152,
        activity: AR,
        status: OK,
        blocks: ACCEPTED,
      });
    },
  );

  test("with advanced start-up gets the server's block", () => {
    expect(rig().connect(MODULES, { properties: 0x4000_0011 }).blocks).toBe(
      ACCEPTED + block(0x8106, "0003", ascii("enc"), "00"),
    );
  });

  test("takes its blocks in any order, and passes over those that it does not know", () => {
    const { ar, input, output, expected, alarms } = connectBlocks(MODULES);
    expect(rig().call(0, join(alarms, expected, block(0x010b, "0000"), input, ar, output)).blocks).toBe(
      ACCEPTED,
    );
  });

  test.each([
    [1, /^C/],
    [2, /^8/],
  ])("in RT class %i the device picks an output ID that fits", (rtClass, id) => {
    const { blocks } = rig().connect(MODULES, { rtClass, outputId: 0xffff });
    expect(cut(blocks, 34 + 12 + 10, 2)).toMatch(id);
  });

  test.each([
    [{ rtClass: 3 }, "DB810207", "set the device's RT class to RT"],
    [{ arType: 0x10 }, "DB810104", "IRT"],
    [{ rtClass: 4 }, "DB810207", "expected 1 or 2"],
    [{ clock: 16, ratio: 1 }, "DB81020B", "the update time is 0.5 ms; set 1 to 512 ms"],
    [{ clock: 64, ratio: 512 }, "DB81020B", "1024 ms"],
    [{ hold: 0 }, "DB810210", "watchdog"],
    [{ dataLength: 1441 }, "DB810208", "1441 bytes"],
    [{ uuid: "00".repeat(16) }, "DB810105", "nil"],
  ])("with %j is refused with %s, and the log says what to change", (options, status, words) => {
    const { cause, connect, state } = rig();
    expect([connect(MODULES, options).status, cause(), state()]).toEqual([
      status,
      expect.stringContaining(words),
      "waiting",
    ]);
  });

  test.each([
    ["output", "DB814002"],
    ["alarms", "DB814003"],
    ["ar", "DB814001"],
    ["expected", "DB810217"],
  ])("without its %s is refused with %s", (missing, status) => {
    expect(rig().call(0, join(Object.values({ ...connectBlocks(MODULES), [missing]: "" }))).status).toBe(
      status,
    );
  });

  test("a place beyond the frame, and a block that is cut off, are refused", () => {
    const wide = [{ ...MODULES[1], submodules: [submodule(2, 81, 60, 4)] }];
    const { call, connect } = rig();
    expect([
      connect(wide, { dataLength: 40 }).status,
      call(0, connectBlocks(MODULES).ar.slice(0, -8)).status,
    ]).toEqual(["DB810218", "DB814000"]);
  });

  test("a PLC that connects again takes the old connection's place, and another is refused", () => {
    const { call, cause, connect, start, state } = rig();
    start();
    expect([connect(MODULES, { uuid: OTHER, mac: "020000000098" }).status, cause(), state()]).toEqual([
      "DB814004",
      expect.stringContaining('"plc" is connected'),
      "data-exchange",
    ]);
    start(MODULES, [], { key: 2 });
    expect([call(1, controlBlock(0x0114, 4)).status, state()]).toEqual(["DC812806", "data-exchange"]);
  });

  test("for device access needs no cyclic data, may stand beside a PLC's, and ends when it is silent", () => {
    const { call, read, start, state, wait, write } = rig();
    const access = (uuid: string) =>
      call(0, connectBlocks([], { arType: 6, properties: 0x111, uuid, timeout: 10 }).ar).status;
    start();
    expect(["97", "98", "99"].map((byte) => access(byte.repeat(16)))).toEqual([OK, OK, "DB814004"]);
    const uuid = "98".repeat(16);
    expect([
      write([0, 0, 1], 0xaff2, block(0x22, "30".repeat(16)), uuid),
      write(MAP, 0xbf00, trRecord(), uuid),
    ]).toEqual([OK, "DF80B500"]);
    wait(1000);
    expect([read([0, 0, 1], 0xaff0, { uuid }), state()]).toEqual(["DE814005", "data-exchange"]);
  });
});

describe("a module difference", () => {
  const inSlot = (api: number, slot: number, ident: number, ...submodules) => [
    ACCESS_POINT,
    { api, slot, ident, submodules },
  ];

  test.each([
    [
      "a wrong telegram",
      inSlot(PROFILE, 1, 0x100, submodule(1, 0xffff), submodule(2, 88, 12, 8)),
      "00003D00 0001 0001 00000100 0002 0001 0002 00000051 9000",
      "Telegram 81 (51h), Telegram 82",
    ],
    [
      "a wrong length",
      inSlot(PROFILE, 1, 0x100, submodule(2, 82, 12, 4)),
      "00003D00 0001 0001 00000100 0002 0001 0002 00000052 9000",
      "14 bytes in and 4 out",
    ],
    [
      "a subslot too many",
      inSlot(PROFILE, 1, 0x100, submodule(3, 81, 12, 4)),
      "00003D00 0001 0001 00000100 0002 0001 0003 00000000 9800",
      "has no subslot 3",
    ],
    [
      "a wrong module",
      inSlot(PROFILE, 1, 0x77, submodule(2, 81, 12, 4)),
      "00003D00 0001 0001 00000100 0001 0001 0002 00000051 9000",
      "--ident encoder-profile=0x77",
    ],
    [
      "a slot too many",
      inSlot(0, 2, 0x200, submodule(1, 1, 4)),
      "00000000 0001 0002 00000000 0000 0000",
      "only slots 0 and 1",
    ],
    [
      "a position twice",
      inSlot(0, 1, 0x200, submodule(2, 0x201, 4), submodule(3, 0x201, 4)),
      "00000000 0001 0001 00000200 0002 0001 0003 00000000 9800",
      "may be there once",
    ],
  ])("%s is no error: it is told twice, and logged with the remedy", (_what, modules, difference, words) => {
    const { cause, connect, endParameters } = rig();
    const told = block(0x8104, "0001", difference);
    expect([connect(modules).blocks, cause(), endParameters().blocks]).toEqual([
      ACCEPTED + told,
      expect.stringContaining(words),
      controlBlock(0x0112, 2) + told,
    ]);
  });

  test("what is wrong stays bad, the rest runs, and the LED flashes", () => {
    const { cycle, node, start } = rig();
    start(inSlot(0, 1, 0x200, submodule(2, 0x201, 4), submodule(3, 0x999, 2)));
    expect([cycle(), node.status().leds.network]).toEqual([
      "00002800 0000 BAD",
      { colour: "red", pattern: "blinking", hz: 0.5 },
    ]);
  });

  test("--ident makes the numbers of another GSDML fit", () => {
    const { cycle, start } = rig({
      ident: ["access-point=0x10", "port-2=3", "encoder-profile=0x20", "telegram-87=0x187"],
    });
    const modules = [
      { api: 0, slot: 0, ident: 0x10, submodules: [submodule(0x8002, 3)] },
      { api: PROFILE, slot: 1, ident: 0x20, submodules: [submodule(2, 0x187, 4, 4)] },
    ];
    expect([start(modules).blocks, cycle()]).toEqual([ACCEPTED, "00005000"]);
    expect(() => rig({ ident: ["telegram-88=1"] })).toThrow("ident: expected access-point, device,");
  });
});

describe("RPC", () => {
  const IM0 = pn.recordHeader(9, [0, 0, 1], 0xaff0, 1024);
  const raw = (operation: number, body: string, options: object) =>
    pn.ip(17, pn.udp(pn.rpc(operation, body, options)));

  test("a repeated call gets the stored answer and does not run again, and so does a ping for it", () => {
    const { packet, said, send } = rig();
    const request = packet(0, join(Object.values(connectBlocks(MODULES))), { sequence: 5 });
    const bodies = send(request, request, raw(0, "", { type: 1, sequence: 5 })).map(({ rpc }) => rpc.body);
    expect([bodies, said.filter(({ message }) => message.includes("has connected")).length]).toEqual([
      Array(3).fill(bodies[0]),
      1,
    ]);
    expect(send(packet(5, IM0, { sequence: 4 }))).toEqual([]);
  });

  test.each([
    ["a ping for an unknown call", 0, { type: 1 }, 5, ""],
    ["another interface", 0, { face: OTHER }, 6, "0300011C"],
    ["another operation", 9, {}, 6, "0200011C"],
  ])("%s", (_what, operation, options, type, body) => {
    expect(rig().send(raw(operation, "", options))[0].rpc).toMatchObject({ type, body });
  });

  test("fragments are acknowledged where they ask for it, and put together in any order", () => {
    const body = pn.withArguments(join(Object.values(connectBlocks(MODULES))));
    const fragment = (i: number, flags: number) =>
      raw(0, cut(body, 200 * i, i < 2 ? 200 : Infinity), { flags: 0x24 | flags, fragment: i });
    expect(
      rig()
        .send(fragment(0, 0), fragment(2, 0x0a), fragment(0, 0), fragment(1, 0))
        .map(({ rpc }) => rpc),
    ).toMatchObject([
      { type: 9, fragment: 0 },
      { type: 9, fragment: 0 },
      { type: 2, blocks: ACCEPTED },
    ]);
  });

  test("a request of more than 64 KiB is rejected", () => {
    const fragments = Array.from({ length: 50 }, (_, fragment) =>
      raw(3, "00".repeat(1384), { flags: 0x0c, fragment }),
    );
    expect(rig().send(...fragments)[0].rpc).toMatchObject({ type: 6 });
  });

  test("a long answer goes in fragments", () => {
    const { connect, send } = rig();
    connect(MODULES);
    const body = pn.withArguments(pn.multipleWrite(Array(24).fill([[0, 0, 0x8000], 0x8051, "01"])));
    const frames = send(
      ...[0, 1].map((i) =>
        raw(3, cut(body, 1384 * i, 1384), { flags: 0x0c | (2 * i), fragment: i, sequence: 9 }),
      ),
    ).filter(({ rpc }) => rpc);
    expect(frames.map(({ rpc }) => [rpc.flags, rpc.fragment, rpc.body.length / 2])).toEqual([
      [0x0c, 0, 1384],
      [0x0e, 1, 20 + 25 * 64 - 1384],
    ]);
  });

  test("while a write waits for the disk, a ping hears that it works, and the cycle goes on", () => {
    const disk = memory();
    const { during, packet, send, start, wait } = rig({}, disk.open);
    start();
    disk.held = [];
    const data = block(0x23, "41".repeat(54));
    expect(
      send(
        packet(3, join(pn.recordHeader(8, MAP, 0xaff3, 60), data), { sequence: 50 }),
        raw(3, "", { type: 1, sequence: 50 }),
      ),
    ).toMatchObject([{ rpc: { type: 4 } }]);
    expect(cyclic(wait(80))).toHaveLength(10);
    expect(during(() => disk.held.shift()())).toMatchObject([{ rpc: { type: 2, status: OK } }]);
  });
});

describe("the start-up", () => {
  test("frames begin at once, all bad; ApplicationReady follows a frame that is all good, and is repeated until it is answered", () => {
    const { call, connect, send, state, wait } = rig();
    connect(MODULES);
    expect(cyclic(wait(8))).toMatchObject([
      { to: pn.PLC.mac, tag: "C000", payload: join("8001", "00".repeat(40), "0100 35 00") },
    ]);
    expect(call(4, controlBlock(0x0110, 1)).blocks).toBe(controlBlock(0x8110, 8));
    const [frame, { rpc }] = wait(8);
    expect(frame.payload).toBe(
      join("8001 00 8080808080 0200 0000 00005000 00000000 80 80").padEnd(84, "0") + "02003500",
    );
    expect(rpc).toMatchObject({
      port: 34964,
      object: "DEA000006C9711D182710001000A000B",
      face: "DEA000026C9711D1827100A02442DF7D",
      blocks: controlBlock(0x0112, 2),
    });
    expect([wait(2000).filter((each) => each.rpc?.activity === rpc.activity).length, state()]).toEqual([
      2,
      "start-up",
    ]);
    send(pn.readyAnswer(rpc));
    expect([wait(2000).filter((each) => each.rpc), state()]).toEqual([[], "data-exchange"]);
  });

  test.each([0xffff_ffff, 0])("a multiple write with the API %i has a status for each record", (api) => {
    const { call, connect } = rig();
    connect(MODULES);
    const records = [
      [[0, 0, 0x8000], 0x8051, "010203"],
      [MAP, 0x1234, "00"],
      [MAP, 0xbf00, trRecord()],
      [[0, 0, 0x8000], 0x8030, "00"],
    ];
    const { status, blocks } = call(3, pn.multipleWrite(records, api));
    expect([
      status,
      cut(blocks, 36, 4),
      ...[1, 2, 3, 4].map((i) => cut(blocks, 64 * i + 34, 2) + cut(blocks, 64 * i + 44, 4)),
    ]).toEqual([OK, "00000100", `8051${OK}`, "1234DF80B000", `BF00${OK}`, "8030DF80B000"]);
  });

  test.each([
    ["before PrmEnd", 0, "did not end the start-up with PrmEnd within 20000 ms"],
    ["before its answer to ApplicationReady", 1, "is a firewall in the way?"],
    ["with no outputs ever sent", 2, "sent no outputs"],
  ])("a PLC that falls silent %s is given up after its timeout", (_when, steps, words) => {
    const { cause, connect, endParameters, send, wait } = rig();
    connect(MODULES);
    const ready = steps > 0 && endParameters();
    if (steps > 1) send(pn.readyAnswer(ready));
    expect([aborts(wait(19_900)), aborts(wait(200)), cause(), cyclic(wait(100))]).toEqual([
      [],
      ["CF81FD06"],
      expect.stringContaining(words),
      [],
    ]);
  });

  test("a refused ApplicationReady ends it, and a second PrmEnd is refused", () => {
    const { call, connect, endParameters, send } = rig();
    connect(MODULES);
    const ready = endParameters();
    expect([
      call(4, controlBlock(0x0110, 1)).status,
      aborts(send(pn.readyAnswer(ready, 0xdd814006))),
    ]).toEqual(["DD813D00", ["CF81FD0C"]]);
  });

  test("Release is answered, ends the frames, and lets the next PLC in", () => {
    const { call, connect, read, start, wait } = rig();
    start();
    expect([call(1, controlBlock(0x0114, 4)).blocks, cyclic(wait(100))]).toEqual([
      controlBlock(0x8114, 8),
      [],
    ]);
    expect([
      read(MAP, 0xaff0),
      cut(read(MAP, 0xf830, { implicit: true }), 14).replace(/^0001.{16}/, ""),
    ]).toEqual(["DE814005", join(AR, "CF81FD0F", OK)]);
    expect(connect(MODULES, { uuid: OTHER, mac: "020000000098" }).status).toBe(OK);
  });
});

describe("cyclic data", () => {
  test.each([
    [32, 1, 1],
    [8, 8, 2],
    [128, 1, 4],
    [32, 512, 512],
  ])(
    "with the send clock %i and the ratio %i come every %i ms, and the counter advances by their product",
    (clock, ratio, cycle) => {
      const { connect, wait } = rig();
      connect(MODULES, { clock, ratio });
      expect(cyclic(wait(5 * cycle)).map(({ payload }) => pn.numberAt(payload, 42, 2))).toEqual(
        [1, 2, 3, 4, 5].map((n) => (n * clock * ratio) % 0x10000),
      );
    },
  );

  test("a submodule whose status bytes are left out has none", () => {
    const { connect, endParameters, wait } = rig();
    connect([
      { ...ACCESS_POINT, submodules: [submodule(1, 1), submodule(0x8000, 0x8000, 0, 0, 0x20)] },
      { api: PROFILE, slot: 1, ident: 0x100, submodules: [submodule(2, 87, 4, 4)] },
    ]);
    endParameters();
    expect(cut(cyclic(wait(8))[0].payload, 2, 9)).toBe(join("00 80 00005000 80 80 00"));
  });

  test.each([
    ["in STOP", { status: "25" }],
    ["with a bad IOPS", { iops: "60" }],
  ])("outputs %s count as 0, and neither end the connection nor spoil our IOCS", (_what, options) => {
    const { cycle, plc, start, wait } = rig();
    start();
    plc.options = options;
    wait(1000);
    expect([cycle(RUN), cut(cyclic(wait(8))[0].payload, 2 + 19, 1)]).toEqual([
      join("0200 0000 00005000 00000000"),
      "80",
    ]);
  });

  test("the watchdog counts only sound frames of its own PLC", () => {
    const { cause, cycle, plc, send, start, wait } = rig();
    start();
    plc.silent = true;
    cycle(RUN);
    const frame = pn.outputFrame(MODULES, RUN);
    send(
      pn.outputFrame(MODULES, RUN, { from: "020000000098" }),
      pn.outputFrame(MODULES, RUN, { frameId: 0x8003 }),
      frame.slice(0, -2),
      frame.replace(/00$/, "01"),
    );
    expect([aborts(wait(15.9)), aborts(wait(0.1)), cause()]).toEqual([
      [],
      ["CF81FD05"],
      expect.stringContaining("no outputs came for 24 ms"),
    ]);
  });

  test("the PLC's own abort ends it, with advice where its watchdog was the cause", () => {
    const { cause, send, start, state } = rig();
    start();
    expect([
      send(pn.ethernet("8892", "FE01 0001 0000 1401 FFFE FFFE 0004 CF81FD05")),
      state(),
      cause(),
    ]).toEqual([[], "waiting", expect.stringContaining("8 ms or more")]);
  });
});

describe("alarms", () => {
  const alarms = (frames) => frames.filter(({ frameId }) => frameId === "FC01");
  function alarming() {
    const bench = rig();
    bench.run(81, trRecord({ functions: "16" }));
    bench.plc.acknowledges = false;
    return bench;
  }
  const fromPlc = (pdu: string) => pn.ethernet("8892", join("FC01 0001 0000", pdu));
  const ALARM_ACK = block(0x8001, "0001 00003D00 0001 0001 A800", OK);

  test("go one at a time: notification, transport ACK, AlarmAck, transport ACK", () => {
    const { send, steer, wait } = alarming();
    const [first, ...others] = alarms(steer("fault position-error", "fault eeprom-error"));
    const notification = block(1, "0001 00003D00 0001 0001 00000100 0000FFFF A800 8000 8000 0800 900A");
    expect([first.tag, first.payload, others]).toEqual([
      "C000",
      join("FC01 0000 0001 1111 FFFF FFFE 0022", notification),
      [],
    ]);
    expect([send(fromPlc("1301 FFFE FFFF 0000")), alarms(wait(1000))]).toEqual([[], []]);
    const acknowledgement = fromPlc(`1111 FFFF FFFF 0016 ${ALARM_ACK}`);
    expect(send(acknowledgement, acknowledgement).map(({ payload }) => cut(payload, 6, 6))).toEqual([
      "1301FFFFFFFF",
      "11110000FFFF",
      "1301FFFFFFFF",
    ]);
  });

  test("are repeated three times at 100 ms, and then the connection is aborted", () => {
    const { steer, wait } = alarming();
    steer("fault position-error");
    const frames = wait(400);
    expect([alarms(frames).length, aborts(frames)]).toEqual([3, ["CF81FD08"]]);
  });

  test("at most 32 wait", () => {
    const { cycle, plc, said, send, steer } = alarming();
    steer("fault position-error");
    send(fromPlc("1301 FFFE FFFF 0000"));
    // Parking takes the diagnosis away, so each turn makes two alarms.
    for (let i = 0; i < 18; i++) ["0400 4000", "0400 0000"].forEach((outputs) => cycle(outputs));
    plc.acknowledges = true;
    send(fromPlc(`1111 FFFF FFFF 0016 ${ALARM_ACK}`));
    expect([plc.alarms.length, said.some(({ limit }) => limit === 32)]).toEqual([32, true]);
  });
});

describe("records", () => {
  const implicit = { implicit: true };

  test("I&M0 is at every submodule, also with no connection", () => {
    const { read } = rig({ singleTurn: true, serial: 42, revision: 3, softwareVersion: "2.6.1" });
    const expected = block(
      0x20,
      "0153",
      ascii("C__582 PROFINET".padEnd(20) + "42".padEnd(16)),
      "0003 56 020601 0000 3D00 0000 0101 001E",
    );
    expect([[0, 0, 1], [0, 0, 0x8001], MAP].map((place) => read(place, 0xaff0, implicit))).toEqual(
      Array(3).fill(expected),
    );
  });

  test.each([
    [1, 54, "20"],
    [2, 16, "20"],
    [3, 54, "20"],
    [4, 54, "00"],
  ])("I&M%i has %i bytes, and is stored", (number, size, blank) => {
    const disk = memory();
    const { read, start, write } = rig({}, disk.open);
    const [index, data] = [0xaff0 + number, block(0x20 + number, "41".repeat(size))];
    start();
    expect([
      read(MAP, index),
      write(MAP, index, `${data}00`),
      write(MAP, index, `01${data.slice(2)}`),
      write(MAP, index, data),
    ]).toEqual([block(0x20 + number, blank.repeat(size)), "DF80B100", "DF80B800", OK]);
    expect(rig({}, disk.open).read([0, 0, 1], index, implicit)).toBe(data);
  });

  test.each([
    ["the APIs", [0, 0, 0], 0xf821, block(0x1a, "0002 00000000 00003D00")],
    [
      "one API's modules",
      [PROFILE, 0, 0],
      0xf000,
      join("0013 0020 0101 0001 00003D00 0001 0001 00000100 0002 0001 0000FFFF 0002 00000051").replace(
        "00130020",
        "0013001E",
      ),
    ],
    [
      "the interface",
      [0, 0, 0x8000],
      0x8080,
      block(0x240, "03", ascii("enc"), "0000", DEVICE.mac, "0000 C0A8000A FFFFFF00 00000000"),
    ],
    [
      "the I&M filter, at any subslot",
      [0, 9, 9],
      0xf840,
      expect.stringMatching(/^0030.*0031.*003200180100000100000000000100000000000100010001000000/),
    ],
    ["all physical data", [0, 0, 0], 0xf841, expect.stringMatching(/^0400.*0240.*0400.*020F.*0400.*020F/)],
    ...[0x800c, 0xc00c, 0xe00c, 0xf00c, 0xf80c].map((index) => [
      `the diagnosis ${index.toString(16)}, which is empty`,
      MAP,
      index,
      "",
    ]),
    ["an unknown index", MAP, 0x1234, "DE80B000"],
    ["the keep-alive", [0, 0, 1], 0xfbff, ""],
    ["an empty subslot", [0, 0, 2], 0xaff0, "DE80B200"],
    ["an unknown API", [7, 0, 1], 0xaff0, "DE80B400"],
  ])("%s", (_what, place, index, expected) => {
    expect(rig().read(place, index, implicit)).toEqual(expected);
  });

  test("a read gives what there is, within both limits", () => {
    const { read } = rig();
    const sizes = [{ length: 32768, room: 66412 }, { length: 10 }, { room: 70 }].map(
      (limits) => read(MAP, 0xaff0, { ...implicit, ...limits }).length / 2,
    );
    expect(sizes).toEqual([60, 10, 6]);
  });

  test.each([0x8051, 0x8052, 0xe050])("%i is accepted, logged and kept", (index) => {
    const { connect, read, said, write } = rig();
    connect(MODULES);
    expect([write([0, 0, 0x8001], index, "0102"), read([0, 0, 0x8001], index), said.at(-1).message]).toEqual([
      OK,
      "0102",
      expect.stringContaining("no effect"),
    ]);
  });

  test("I&M0 cannot be written, and the isochronous record says to configure RT", () => {
    const { cause, connect, write } = rig();
    connect(MODULES);
    expect([write(MAP, 0xaff0, "00"), write(MAP, 0x8030, "00"), cause()]).toEqual([
      "DF80B600",
      "DF80B000",
      expect.stringContaining("RT class to RT"),
    ]);
  });
});

describe("faults", () => {
  test.each([
    ["cyclic-drop 3", [1, 2, 4, 5]],
    ["cyclic-drop count 2", [3, 4, 5, 6]],
    ["mute for 20ms", [3, 4, 5, 6]],
  ])("%s leaves the frames %j", (fault, numbers) => {
    const { connect, steer, wait } = rig();
    connect(MODULES);
    steer(`fault ${fault}`);
    expect(cyclic(wait(48)).map(({ payload }) => pn.numberAt(payload, 42, 2) / 256)).toEqual(numbers);
  });

  test("a pulled cable lets nothing through, so the watchdog ends the connection; LLDP tells when it is back", () => {
    const { send, start, state, steer, wait } = rig();
    start();
    steer("fault cable-pulled");
    expect([wait(6000), send(pn.dcp(5, [["FFFF", ""]])), state(), steer("clear")[0].type]).toEqual([
      [],
      [],
      "waiting",
      "88CC",
    ]);
  });

  test("connection-abort ends as many connections as its count says", () => {
    const { start, state, steer, wait } = rig();
    start();
    steer("fault connection-abort count 2");
    const afterStart = () => (start(), aborts(wait(100)));
    expect([aborts(wait(100)), afterStart(), afterStart(), state()]).toEqual([
      ["CF81FD0D"],
      ["CF81FD0D"],
      [],
      "data-exchange",
    ]);
  });

  test("without power it falls silent, and tells nobody", () => {
    const { start, steer, wait } = rig();
    start();
    expect([steer("power off"), wait(10_000)]).toEqual([[], []]);
  });
});
