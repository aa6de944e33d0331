// The indices and their scopes are those of p-net v0.2.0. The bytes are worked out from the blocks' layouts.
import { describe, expect, test } from "vitest";
import { vencoder } from "../../../support/command.js";
import { memory } from "../../../support/memory.js";
import * as pn from "../../../support/profinet.js";
import { MAP, rig, RUN, trRecord } from "../rig.js";

const { AR, ascii, be, block, cut, join, PROFILE, sizeOf } = pn;
const [DEVICE, INTERFACE, PORT, SECOND_PORT] = [1, 0x8000, 0x8001, 0x8002].map((subslot) => [0, 0, subslot]);
const TELEGRAM = [PROFILE, 1, 2];
const [OK, NIL, TOOL] = ["00000000", "00".repeat(16), "77".repeat(16)];
const implicit = { implicit: true };
/** A block of version 1.1. */
const newer = (type: number, ...body) => join(be(type, 2), be(2 + sizeOf(body), 2), "0101", body);

function running(functions = "26", settings = {}) {
  const bench = rig(settings);
  bench.run(81, trRecord({ functions }));
  bench.call(0, pn.connectBlocks([], { arType: 6, properties: 0x111, uuid: TOOL }).ar);
  return bench;
}

describe("identification", () => {
  const SLOT_0 = "00000000 0001 0000 00000001 0004 0001 00000001 8000 00008000 8001 00008001 8002 00008002";
  const SLOT_1 = "00003D00 0001 0001 00000100 0002 0001 0000FFFF 0002 00000051";

  test.each([
    ["a subslot", 0x8000, TELEGRAM, "0001 00003D00 0001 0001 00000100 0001 0002 00000051"],
    ["an empty subslot", 0x8000, [PROFILE, 1, 9], "0001 00003D00 0001 0001 00000100 0000"],
    ["a slot", 0xc000, [PROFILE, 1, 9], `0001 ${SLOT_1}`],
    ["an empty slot", 0xc000, [0, 1, 1], "0001 00000000 0000"],
    ["the connection", 0xe000, [0, 9, 9], `0002 ${SLOT_0} ${SLOT_1}`],
  ])("%s has an expected and a real one", (_what, index, place, tree) => {
    const { read } = running();
    expect([read(place, index), read(place, index, implicit), read(place, index + 1)]).toEqual([
      newer(0x12, tree),
      newer(0x12, tree),
      newer(0x13, tree),
    ]);
  });

  test("the expected one is the controller's, and a connection's real one has only its own submodules", () => {
    const { connect, read } = rig();
    connect([{ api: PROFILE, slot: 1, ident: 0x100, submodules: [pn.submodule(2, 7, 2)] }]);
    const only = (ident: string) => `0001 00003D00 0001 0001 00000100 0001 0002 ${ident}`;
    expect([read(DEVICE, 0xe000), read(DEVICE, 0xe001), read(DEVICE, 0xe001, implicit)]).toEqual([
      newer(0x12, only("00000007")),
      newer(0x13, only("00000051")),
      newer(0x13, "0002", SLOT_0, SLOT_1),
    ]);
  });

  test("with no controller the expected numbers are zeros", () => {
    expect(rig().read(MAP, 0x8000, implicit)).toBe(
      newer(0x12, "0001 00003D00 0001 0001 00000000 0001 0001 00000000"),
    );
  });

  test("a connection for device access has no submodules, but sees the device's", () => {
    const { read } = running();
    expect([0x8000, 0xc000, 0xe000, 0xe001, 0xc001].map((index) => read(MAP, index, { uuid: TOOL }))).toEqual(
      [...Array(4).fill(""), newer(0x13, "0001", SLOT_1)],
    );
  });
});

describe("diagnosis", () => {
  const LEVELS = [0x8000, 0xc000, 0xe000, 0xf000];
  const KINDS = [0x0a, 0x0b, 0x0c, 0x10, 0x11, 0x12, 0x13];
  const AT_MAP = "00003D00 0001 0001 8000 0800";
  const CHANNEL = newer(0x10, AT_MAP, "8000 8000 0800 900A");
  function faulty(functions: string) {
    const bench = running(functions);
    bench.steer("fault position-error");
    return bench;
  }

  test.each(LEVELS)("at the level %i a channel's fault is no maintenance", (level) => {
    const { read } = faulty("16");
    expect(KINDS.map((kind) => read(MAP, level + kind))).toEqual([CHANNEL, CHANNEL, CHANNEL, "", "", "", ""]);
  });

  test("a maker's own is in every record but that of channel faults", () => {
    const { read, start, steer } = rig();
    start([
      { api: 0, slot: 1, ident: 0x200, submodules: [pn.submodule(1, 0x200), pn.submodule(2, 0x201, 4)] },
    ]);
    steer("fault position-error");
    const own = newer(0x10, "00000000 0001 0001 8000 0800 5555 00000001");
    expect(KINDS.map((kind) => read([0, 1, 1], 0xc000 + kind))).toEqual(["", ...Array(6).fill(own)]);
  });

  test.each([
    ["another subslot", 0x800c, TELEGRAM, {}, ""],
    ["an empty subslot", 0x800c, [PROFILE, 1, 9], {}, ""],
    ["the slot", 0xc00c, TELEGRAM, {}, CHANNEL],
    ["another slot", 0xc00c, [PROFILE, 2, 1], {}, ""],
    ["the API", 0xf00c, [PROFILE, 2, 1], {}, CHANNEL],
    ["another API", 0xf00c, DEVICE, {}, ""],
    ["no connection", 0xe00c, DEVICE, implicit, CHANNEL],
    ["a connection for device access", 0xe00c, MAP, { uuid: TOOL }, ""],
    ["the device", 0xf80c, DEVICE, { uuid: TOOL }, CHANNEL],
  ])("a fault as seen from %s", (_what, index, place, options, expected) => {
    expect(faulty("16").read(place, index, options)).toBe(expected);
  });

  test("the channels of one submodule share a block", () => {
    const { read, run, steer } = rig({ model: "heidenhain-gateway" });
    run(81);
    steer("fault endat-error light-source", "fault endat-error amplitude");
    const item = (type: string) => `8000 0800 9100 ${type} 00000000`;
    expect(read(MAP, 0x800a)).toBe(newer(0x10, AT_MAP, "8002", item("7FFD"), item("7FFC")));
  });

  test("a Read Implicit has the module difference only of a connection that it names", () => {
    const { call, read } = faulty("16");
    const naming = cut(pn.recordHeader(9, DEVICE, 0xe002, 1024, NIL), 0, 40) + AR + "00".repeat(8);
    expect([
      read(DEVICE, 0xe002, implicit),
      read(DEVICE, 0xe002, { uuid: TOOL }),
      cut(call(5, naming).blocks, 64),
    ]).toEqual(["", "", block(0x8104, "0001 00003D00 0001 0001 00000100 0002 0001 0001 0000FFFF 8040")]);
  });
});

describe("the cyclic data", () => {
  test("8028h and 8029h have those of the latest frames, with both statuses", () => {
    const { cycle, plc, read } = running();
    const inputs = cycle(RUN);
    expect([read(TELEGRAM, 0x8028, implicit), read(DEVICE, 0x8028)]).toEqual([
      block(0x15, "01 80 01 80 000C", inputs),
      block(0x15, "01 80 01 80 0000"),
    ]);
    plc.options = { iops: "60" };
    cycle();
    expect(read(TELEGRAM, 0x8029)).toBe(
      block(0x16, "0000 01 01 0004 80", RUN, "60", block(0x14, "0000 80", RUN, "60")),
    );
  });

  test("before the first frames they are zeros, and bad", () => {
    const { connect, read } = rig();
    connect(pn.withTelegram(81));
    expect([read(TELEGRAM, 0x8028), cut(read(TELEGRAM, 0x8029), 12, 6)]).toEqual([
      block(0x15, "01 00 01 00 000C", "00".repeat(12)),
      "00".repeat(6),
    ]);
  });

  test("there are none with no controller, nor outputs of a submodule that has none", () => {
    const [idle, busy] = [rig(), running()];
    expect([
      idle.read(TELEGRAM, 0x8028, implicit),
      idle.cause(),
      busy.read(MAP, 0x8029),
      busy.cause(),
    ]).toEqual([
      "DE80B000",
      "there are no inputs until a controller connects",
      "DE80B000",
      "the connection has no outputs at 1/1",
    ]);
  });
});

describe("the connections", () => {
  const OBJECTS = join("DEA000006C9711D182710001000A000B", NIL);
  const NAMES = join("8892 8892 0003", ascii("plc"), "000000 0000 0000");
  const controller = (apis: string) =>
    join(AR, OBJECTS, "00000011 0001 0001 0000 0001", NAMES, "0002 0000", [
      "00000002 0001 8001 0000 35 00",
      "00000002 0002 8002 0000 25 00",
      apis,
      "0000 0000",
    ]);
  const tool = join(TOOL, OBJECTS, "00000111 0006 0000 0000 0000", NAMES, "0000 0000 0000 0000 0000 0000");

  test("F820h has all, and F020h a connection's own in one API", () => {
    const { cycle, plc, read } = running();
    plc.options = { status: "25" };
    cycle();
    const all = newer(0x18, "0002", controller("0002 0000 00000000 00003D00"), tool);
    expect([
      read(DEVICE, 0xf820),
      read(DEVICE, 0xf020, implicit),
      read(MAP, 0xf020),
      read(MAP, 0xf020, { uuid: TOOL }),
    ]).toEqual([all, all, newer(0x18, "0001", controller("0001 0000 00003D00")), ""]);
  });

  test("with none the record is empty", () => {
    expect(rig().read(DEVICE, 0xf820, implicit)).toBe("");
  });

  test("a read of FBFFh is answered, and keeps a connection alive", () => {
    const { call, read, wait } = rig();
    call(0, pn.connectBlocks([], { arType: 6, properties: 0x111, timeout: 10 }).ar);
    const after = (milliseconds: number) => wait(milliseconds) && read([0, 0, 0], 0xfbff);
    expect([900, 900, 1100].map(after)).toEqual(["", "", "DE814005"]);
  });
});

describe("the interface and its ports", () => {
  const CHECK = block(0x200, "0000 0000 8001", block(0x20a, "01 08", ascii("port-002"), "03", ascii("plc")));
  const boundary = (bits: string) => block(0x202, "0000 0000 8001", block(0x224, "0000", bits, "0000 0000"));
  const LEGACY = block(0x250, "0000 00000000");
  const WRITTEN = [
    [PORT, 0x802b, CHECK],
    [PORT, 0x802f, boundary("00000000")],
    [INTERFACE, 0x8071, LEGACY],
    [INTERFACE, 0x8052, block(0x211, "0000")],
    [[0, 0, 0], 0xe050, block(0x609, "0000")],
  ];
  const announcements = (frames) =>
    frames.filter(({ type }) => type === "88CC").map(({ payload }) => payload);
  const readBack = ({ read }) => WRITTEN.map(([place, index]) => read(place, index, implicit));

  test("the statistics count the octets of the port that has a link", () => {
    const { read, wire } = rig();
    const record = read(PORT, 0x8072, implicit);
    const octets = (mac: string) =>
      be(sizeOf(wire.slice(0, -1).filter((frame) => cut(frame, 6, 6) === mac)), 4);
    expect(record).toBe(block(0x251, "0000", octets(pn.PLC.mac), octets(pn.DEVICE.mac), "00".repeat(16)));
    expect(read(SECOND_PORT, 0x8072, implicit)).toBe(block(0x251, "00".repeat(26)));
  });

  test("F841h has the data and the statistics of each", () => {
    const each = (subslot: string, type: string) =>
      `0400....0100000000000000 0000 ${subslot} ${type}.*0251001C.{56}`;
    expect(rig().read(DEVICE, 0xf841, implicit)).toMatch(
      new RegExp(
        `^${[each("8000", "0240"), each("8001", "020F"), each("8002", "020F")].join("").replaceAll(" ", "")}$`,
      ),
    );
  });

  test("F842h has what each was given", () => {
    const { read, start } = rig();
    expect(read(DEVICE, 0xf842, implicit)).toBe("");
    start(undefined, WRITTEN);
    expect(read(DEVICE, 0xf842)).toBe(
      block(0x400, "0000 00000000 0000 8000", block(0x211, "0000"), LEGACY) +
        block(0x400, "0000 00000000 0000 8001", CHECK, boundary("00000000")),
    );
  });

  test.each([
    [0x802a, INTERFACE, "the port, at 0/8001h to 0/8002h"],
    [0x802b, MAP, "the port, at 0/8001h to 0/8002h"],
    [0x802f, [0, 0, 0x8003], "the port, at 0/8001h to 0/8002h"],
    [0x8071, PORT, "the interface, at 0/8000h"],
    [0x8072, DEVICE, "the interface or port, at 0/8000h to 0/8002h"],
    [0x8080, [PROFILE, 1, 0x8000], "the interface, at 0/8000h"],
    [0xf841, [0, 0, 2], "the access point, at 0/0 to 0/1"],
  ])("a read of %i at %j is told where that record is", (index, place, where) => {
    const { cause, read } = rig();
    expect([read(place, index, implicit), cause()]).toEqual(["DE80B000", `that record belongs to ${where}`]);
  });

  test.each([
    ["at the wrong place", INTERFACE, 0x802b, CHECK, "DF80B000", "belongs to the port"],
    ["with another's block", PORT, 0x802f, CHECK, "DF80B800", "type 0200h, expected 0202h"],
    ["that is cut off", INTERFACE, 0x8071, cut(LEGACY, 0, 10), "DF80B100", "cut off after 10 bytes"],
    [
      "whose neighbour is cut off",
      PORT,
      0x802b,
      CHECK.replace(`03${ascii("plc")}`, `09${ascii("plc")}`),
      "DF80B100",
      "cut off",
    ],
    ["that is too long", PORT, 0x8053, "00".repeat(1025), "DF80B100", "at most 1024"],
  ])("a setting %s is refused", (_what, place, index, data, status, words) => {
    const { cause, read, write } = running();
    expect([write(place, index, data), cause(), read(DEVICE, 0xf842)]).toEqual([
      status,
      expect.stringContaining(words),
      "",
    ]);
  });

  test("a port's two records outlast the power, and are not stored again while they stay the same", () => {
    const disk = memory();
    rig({}, disk.open).start(undefined, WRITTEN);
    const again = rig({}, disk.open);
    expect(readBack(again)).toEqual([CHECK, boundary("00000000"), "", "", ""]);
    disk.held = [];
    again.start(undefined, WRITTEN);
    expect([again.write(PORT, 0x802f, boundary("00000001")), disk.held.length]).toEqual([undefined, 1]);
  });

  test("another adjustment of a port is no boundary, though it has the same bit", () => {
    const { start, steer, wait } = rig();
    const dcpBoundary = block(0x202, "0000 0000 8001", block(0x225, "0000 00000001 0000"), "0000");
    start(undefined, [[PORT, 0x802f, dcpBoundary]]);
    expect(announcements([...steer("power cycle"), ...wait(6000)])).not.toEqual([]);
  });

  test("a port that is made a boundary sends no LLDP, also after a boot, until that is taken back", () => {
    const { during, start, steer, wait, write } = rig();
    start(undefined, [[PORT, 0x802f, boundary("00000001")]]);
    expect(announcements([...steer("power cycle"), ...wait(6000)])).toEqual([]);
    start();
    expect(announcements(during(() => write(PORT, 0x802f, boundary("00000000"))))).toHaveLength(1);
  });

  test.each([
    ["the application", ["0506", "0002"], true],
    ["the communication", ["0506", "0004"], false],
    ["the engineering", ["0506", "0006"], false],
    ["all that is stored", ["0506", "0008"], false],
    ["the device", ["0506", "0010"], false],
    ["the older kind", ["0505", "0000"], false],
  ])("a reset of %s (%j) keeps the settings: %s", (_what, reset, keeps) => {
    const bench = rig();
    bench.start(undefined, WRITTEN);
    bench.send(pn.dcp(4, [reset]), pn.dcp(4, [["0102", "0001 C0A8000A FFFFFF00 00000000"]]));
    expect(readBack(bench)).toEqual(WRITTEN.map(([, , data]) => (keeps ? data : "")));
    expect(announcements(bench.wait(5000))[0].includes(ascii("port-001."))).toBe(!keeps);
    bench.steer("power cycle");
    expect(bench.read(PORT, 0x802b, implicit)).toBe(keeps ? CHECK : "");
  });
});

test("I&M has one owner, whose set every submodule shows", () => {
  const { read, write } = running();
  const owner = "0001 00000000 0001 0000 00000001 0001 0001 00000001";
  const tag = block(0x21, "41".repeat(54));
  expect(read(DEVICE, 0xf840)).toBe(join([0x30, 0x31, 0x32].map((type) => block(type, owner))));
  expect([write(MAP, 0xaff1, tag), read(DEVICE, 0xaff1), read(TELEGRAM, 0xaff1)]).toEqual([OK, tag, tag]);
});

test("the GSDML offers I&M at the access point alone", async () => {
  const { stdout } = await vencoder(["describe", "--model", "tr-c582-profinet"]);
  const [, ofModules] = stdout.split("<ModuleList>");
  expect([stdout, ofModules].map((text) => text.split("Writeable_IM_Records").length - 1)).toEqual([1, 0]);
});

describe("refusals", () => {
  const DATE = block(0x22, "30".repeat(16));
  const OTHER = "99".repeat(16);
  const writing = (uuid: string, data = DATE) => pn.recordHeader(8, DEVICE, 0xaff2, 22, uuid) + data;
  const header = (type: number, uuid: string, index: string, status = OK) =>
    block(type, "0007", uuid, "00000000 0000 0001 0000", index, "00000000 00000000", status, "00".repeat(16));
  const blank = (type: number, status = OK) => block(type, "00".repeat(38), status, "00".repeat(16));

  test.each([
    0x8002, 0x801e, 0x8027, 0x8050, 0xaff5, 0xc014, 0xe040, 0xf001, 0xf80a, 0xf80b, 0xf810, 0xf831, 0xf850,
  ])("there is no record %i", (index) => expect(rig().read(PORT, index, implicit)).toBe("DE80B000"));

  test("an unknown API is refused whatever the index", () => {
    const { read, write } = running();
    expect([read([7, 0, 1], 0xf000), read([7, 0, 1], 0xf840), write([7, 0, 0], 0xe050, "00")]).toEqual([
      "DE80B400",
      "DE80B400",
      "DF80B400",
    ]);
  });

  test.each([
    [
      "a Write on an unknown connection",
      3,
      writing(OTHER),
      "DF814005",
      header(0x8008, OTHER, "AFF2", "DF814005"),
      "no such connection",
    ],
    [
      "a Write that is cut off",
      3,
      writing(AR, "0022"),
      "DF814000",
      header(0x8008, AR, "AFF2", "DF814000"),
      "cut off",
    ],
    ["a Write with no header", 3, "0008", "DF814000", blank(0x8008, "DF814000"), "cut off"],
    ["a Read with another block", 2, writing(AR), "DE810800", blank(0x8009), "expected 0009h"],
    [
      "a Read with no ARUUID",
      2,
      pn.recordHeader(9, DEVICE, 0xaff0, 60, NIL),
      "DE810805",
      header(0x8009, NIL, "AFF0"),
      "use Read Implicit",
    ],
    [
      "a Read Implicit on a connection",
      5,
      pn.recordHeader(9, DEVICE, 0xaff0, 60),
      "DE814005",
      header(0x8009, AR, "AFF0"),
      "use Read (",
    ],
  ])("%s gets a header, and the log says why", (_what, operation, request, status, blocks, words) => {
    const { call, cause } = running();
    expect([call(operation, request), cause()]).toMatchObject([
      { status, blocks },
      expect.stringContaining(words),
    ]);
  });

  test("a multiple write is refused as a whole for its own ARUUID, and in part for a record's", () => {
    const { call } = running();
    const request = pn.multipleWrite([[DEVICE, 0xaff2, DATE]]);
    const whole = call(3, request.replace(AR, OTHER));
    const part = call(3, cut(request, 0, 64) + writing(OTHER));
    expect([whole.status, sizeOf(whole.blocks), cut(whole.blocks, 44, 4)]).toEqual([
      "DF814005",
      64,
      "DF814005",
    ]);
    expect([part.status, cut(part.blocks, 64)]).toEqual([OK, header(0x8008, OTHER, "AFF2", "DF814005")]);
  });

  test("no record can be written from PrmEnd until the device calls ApplicationReady", () => {
    const { call, cause, connect, wait, write } = rig();
    connect(pn.withTelegram(81));
    call(4, pn.controlBlock(0x0110, 1));
    expect([write(DEVICE, 0xaff2, DATE), cause()]).toEqual([
      "DF80B500",
      expect.stringContaining("after PrmEnd"),
    ]);
    wait(8);
    expect(write(DEVICE, 0xaff2, DATE)).toBe(OK);
  });
});

test("an empty subslot is the fault of a write up to BFFFh, and the index from C000h, where the slot's begin", () => {
  const { write } = running();
  expect([0xbfff, 0xc000, 0xc001].map((index) => write([PROFILE, 1, 9], index, "00"))).toEqual([
    "DF80B200",
    "DF80B000",
    "DF80B000",
  ]);
});
