// Where a controller errs, the device does as p-net v0.2.0 does, and the log names the mistake.
import { describe, expect, onTestFinished, test } from "vitest";
import { createSimulation } from "../../../../src/index.js";
import * as pn from "../../../support/profinet.js";
import { MAP, rig, RUN, trRecord } from "../rig.js";
import { replay } from "../trace/replay.js";

const { block, connectBlocks, cut, join, outputFrame, submodule } = pn;
const OK = "00000000";
const MODULES = pn.withTelegram(81);
const [LEGACY, ADVANCED] = [0x11, 0x4000_0011];
const saying = (words: string) => expect.stringContaining(words);
const aborts = (frames) =>
  frames
    .filter(({ frameId, payload }) => frameId === "FE01" && cut(payload, 6, 1) === "14")
    .map(({ payload }) => cut(payload, 14, 4));

describe("a Connect", () => {
  test("is refused until the device has a name", () => {
    const { cause, connect, send, state } = rig({ stationName: undefined });
    expect([connect(MODULES).status, cause(), state()]).toEqual([
      "DB814006",
      saying("--station-name"),
      "no-name",
    ]);
    send(pn.dcp(4, [["0202", `0000${pn.ascii("enc")}`]]));
    expect(connect(MODULES).status).toBe(OK);
  });

  test.each([
    [0x0153, 0x0104, "--vendor-id 0x0153 --product-code 0x0104"],
    [0x01b2, 0x0103, "--vendor-id 0x01B2 --product-code 0x0103"],
  ])(
    "for vendor %i and device %i is refused, and fits once the advice is taken",
    (vendorId, productCode, advice) => {
      const { cause, connect, start, state } = rig();
      const object = pn.objectOf(vendorId, productCode);
      start();
      expect([connect(MODULES, { object }).status, cause(), state()]).toEqual([
        "DB814006",
        saying(advice),
        "data-exchange",
      ]);
      expect(rig({ vendorId, productCode }).connect(MODULES, { object }).status).toBe(OK);
    },
  );

  test("with an ARRPCBlockReq hears the device's port, before the server's block", () => {
    const blocks = Object.values(connectBlocks(MODULES, { properties: ADVANCED }));
    expect(rig().call(0, join(blocks, block(0x0107, "0400"))).blocks).toMatch(
      new RegExp(join(block(0x8107, "8894"), block(0x8106, "0003", pn.ascii("enc"), "00"), "$")),
    );
  });

  test.each([
    ["that names a system port", Object.values(connectBlocks(MODULES)), "03FF", "DB810704"],
    ["for device access", connectBlocks([], { arType: 6, properties: 0x111 }).ar, "8894", "DB814001"],
  ])("with an ARRPCBlockReq %s is refused", (_what, blocks, port, status) => {
    const { call, cause } = rig();
    expect([call(0, join(blocks, block(0x0107, port))).status, cause()]).toEqual([
      status,
      saying("ARRPCBlockReq"),
    ]);
  });

  test.each([
    ["tr-c582-profinet", 0, 0x100, /asks for API 0h, so make it name API 3D00h/],
    ["tr-c582-profinet", 0x3d00, 0x200, /asks for API 3D00h, so make it name API 0h/],
    ["heidenhain-profinet", 0, 0x77, /asks for API 0h, so make it name API 3D00h/],
    ["tr-c582-profinet", 0, 0x77, /--ident tr-profile=0x77$/],
  ])("to %s in API %i for module %i gets advice that would help", (model, api, ident, advice) => {
    const { cause, connect } = rig({ model });
    connect([pn.ACCESS_POINT, { api, slot: 1, ident, submodules: [submodule(2, 81, 12, 4)] }]);
    expect(cause()).toMatch(advice);
  });
});

describe("the watchdog that a Connect asks for", () => {
  function warningsOn(time: "real" | "virtual", options: object) {
    const said = [];
    const log = { info() {}, warn: (_message, { watchdogMs }) => watchdogMs && said.push(watchdogMs) };
    const simulation = createSimulation({ time, log });
    onTestFinished(() => simulation.close());
    simulation.addNode({ model: "tr-c582-profinet", stationName: "enc", ip: "192.168.0.10/24" });
    const request = pn.rpc(0, pn.withArguments(join(Object.values(connectBlocks(MODULES, options)))));
    simulation.attachTo("profinet", () => {}).send(pn.ip(17, pn.udp(request)));
    return said;
  }

  test.each([
    ["real", 19, [19]],
    ["real", 20, []],
    ["virtual", 3, []],
    ["virtual", 1920, []],
    ["virtual", 1921, [1921]],
  ] as const)("on %s time, at %i ms, brings the warnings %j", (time, hold, warnings) => {
    expect(warningsOn(time, { ratio: 1, hold })).toEqual(warnings);
  });
});

describe("outputs that pause", () => {
  test.each([
    ["before PrmEnd end a legacy start-up", LEGACY, false, ["CF81FD05"]],
    ["before PrmEnd do not end an advanced start-up", ADVANCED, false, []],
    ["after PrmEnd do not end a legacy start-up", LEGACY, true, []],
    ["after PrmEnd do not end an advanced start-up", ADVANCED, true, []],
  ])("%s", (_what, properties, afterPrmEnd, expected) => {
    const { cause, connect, endParameters, send, wait } = rig();
    connect(MODULES, { properties });
    if (afterPrmEnd) endParameters();
    send(outputFrame(MODULES, RUN));
    expect([aborts(wait(1000)), cause()]).toEqual([expected, saying("no outputs came for 24 ms")]);
  });

  test("may come again with any counter, and are then watched as before", () => {
    const { connect, endParameters, send, state, wait } = rig();
    connect(MODULES, { properties: ADVANCED });
    send(outputFrame(MODULES, RUN, { counter: 500 }));
    wait(1000);
    send(pn.readyAnswer(endParameters()), outputFrame(MODULES, RUN, { counter: 0 }));
    expect([state(), aborts(wait(23)), aborts(wait(1))]).toEqual(["data-exchange", [], ["CF81FD05"]]);
  });

  test("again and again are told once, and do not prolong the start-up", () => {
    const { connect, plc, said, wait } = rig();
    connect(MODULES, { properties: ADVANCED, timeout: 10 });
    Object.assign(plc, { silent: false, options: { counter: 7 } });
    expect([aborts(wait(1000)), said.filter(({ message }) => message.includes("paused")).length]).toEqual([
      ["CF81FD06"],
      1,
    ]);
  });
});

describe("an output frame", () => {
  /** In data exchange, just after a frame with the counter F000h. */
  function exchanging() {
    const bench = rig();
    bench.connect(MODULES);
    bench.send(pn.readyAnswer(bench.endParameters()), outputFrame(MODULES, "0000 0000", { counter: 0xf000 }));
    return bench;
  }
  const frame = (options = {}) => outputFrame(MODULES, RUN, { counter: 0xf100, ...options });

  test.each([
    ["with a frozen counter", frame({ counter: 0xf000 }), "counter that stands still; add 256"],
    ["with a counter that is 1 behind", frame({ counter: 0xefff }), "counter that goes back"],
    ["with a counter that is 4095 behind", frame({ counter: 0xe001 }), "counter that goes back"],
    ["that is marked invalid", frame({ status: "31" }), "marked invalid by the data status 31h"],
    ["with a transfer status", frame().replace(/00$/, "01"), "transfer status 01h"],
    ["that is too long", `${frame()}0000`, "42 bytes of data; its Connect said 40"],
    ["that is too short", frame().slice(0, -2), "39 bytes of data"],
    ["with another ID", frame({ frameId: 0x8003 }), "ID 8003h; the Connect's answer gave 8002h"],
  ])("%s is not taken, and the watchdog expires", (_what, sent, words) => {
    const { cause, node, send, wait } = exchanging();
    wait(16);
    send(sent);
    expect([node.status().signals.G1_STW, aborts(wait(8)), cause()]).toEqual([
      "0000",
      ["CF81FD05"],
      saying(words),
    ]);
  });

  test.each([
    ["whose counter is 1 ahead", frame({ counter: 0xf001 })],
    ["whose counter is 61440 ahead, past its overflow", frame({ counter: 0xe000 })],
    ["of a backup", frame({ status: "34" })],
    ["that still has its checksum", `${frame()}DEADBEEF`],
  ])("%s is taken", (_what, sent) => {
    const { node, send, wait } = exchanging();
    wait(16);
    send(sent);
    expect([node.status().signals.G1_STW, aborts(wait(16))]).toEqual(["2000", []]);
  });

  test("that never counts is named when the start-up times out", () => {
    const { cause, connect, endParameters, plc, send, wait } = rig();
    connect(MODULES, { timeout: 10 });
    Object.assign(plc, { silent: false, options: { status: "00" } });
    send(pn.readyAnswer(endParameters()));
    expect([aborts(wait(1000)), cause()]).toEqual([["CF81FD06"], saying("marked invalid")]);
  });

  test.each([
    ["35", "", undefined, "RUN"],
    ["35", "DEADEFBE", undefined, "RUN"],
    ["35", "000000", undefined, "RUN"],
    ["25", "DEADBEEF", undefined, "STOP"],
    ["35", "12340100", 40, "RUN"],
    ["31", "", 40, "RUN, invalid"],
  ])(
    "with the status %s and the tail '%s', of the agreed length %s, is traced as %s",
    (status, tail, length, mode) => {
      const { connect, wire } = rig();
      if (length) connect(MODULES);
      const words = replay([...wire, frame({ status }) + tail]).words("cyclic", "outputs");
      expect(words.at(-1)).toBe(
        length
          ? `outputs ${mode}: STW2_ENC 0400h (by plc), G1_STW 2000h (absolute)`
          : `cyclic 8002h ${mode} ${cut(frame(), 20, 32)}... (40 bytes)`,
      );
    },
  );
});

describe("a call with the activity and sequence number of another", () => {
  const reading = (index: number) => pn.recordHeader(9, MAP, index, 1024);

  test.each([
    ["a Connect", [0, join(Object.values(connectBlocks(MODULES)))]],
    ["a Read of another index", [5, reading(0xaff1)]],
    ["another operation on the same blocks", [2, reading(0xaff0)]],
  ] as const)("after %s is rejected, and the first can still be repeated", (_what, [operation, blocks]) => {
    const { cause, packet, send } = rig();
    const first = packet(operation, blocks, { sequence: 0 });
    const answers = send(first, packet(5, reading(0xaff0), { sequence: 0 }), first).map(({ rpc }) => rpc);
    expect([answers, cause()]).toMatchObject([
      [{ type: 2 }, { type: 6, body: "0B00011C" }, answers[0]],
      saying("must count the sequence number up"),
    ]);
  });

  test("that is older is ignored, with a word", () => {
    const { cause, packet, send } = rig();
    const answers = send(...[5, 4].map((sequence) => packet(5, reading(0xaff0), { sequence })));
    expect([answers.length, cause()]).toEqual([1, saying("is 4, and its activity has reached 5")]);
  });
});

describe("alarms", () => {
  const fromPlc = (pdu: string, reference = "0001") =>
    pn.ethernet("8892", join("FC01", reference, "0000", pdu));
  const alarmAck = (specifier = "A800", type = 0x8001) =>
    `0016 ${block(type, "0001 00003D00 0001 0001", specifier, OK)}`;
  /** The type, the flags and both sequence numbers. */
  const headers = (frames) =>
    frames.filter(({ frameId }) => frameId === "FC01").map(({ payload }) => cut(payload, 6, 6));
  const [ACK, NEXT_ALARM] = ["1301FFFFFFFF", "11110000FFFF"];

  /** One alarm is under way, and another waits. */
  function alarming() {
    const bench = rig();
    bench.run(81, trRecord({ functions: "16" }));
    bench.plc.acknowledges = false;
    bench.steer("fault position-error", "fault eeprom-error");
    return bench;
  }

  test.each([
    [
      "a wrong sequence number gets a NACK",
      fromPlc(`1111 0000 FFFF ${alarmAck()}`),
      ["1201FFFFFFFE"],
      "SendSeqNum is 0000h, expected FFFFh",
    ],
    [
      "the number before the first counts as a repetition",
      fromPlc(`1111 FFFE FFFF ${alarmAck()}`),
      ["1301FFFFFFFE"],
      "SendSeqNum is FFFEh, expected FFFFh",
    ],
    ["no TACK is ignored", fromPlc(`1101 FFFF FFFF ${alarmAck()}`), [], "TACK"],
    ["another version is ignored", fromPlc(`2111 FFFF FFFF ${alarmAck()}`), [], "version is 2"],
    ["another reference is ignored", fromPlc(`1111 FFFF FFFF ${alarmAck()}`, "0000"), [], "reference 0"],
    [
      "the type of a transport ACK is ignored",
      fromPlc(`1311 FFFF FFFF ${alarmAck()}`),
      [],
      "VarPartLen is 22, expected 0",
    ],
    ["an unknown type is ignored", fromPlc(`1511 FFFF FFFF ${alarmAck()}`), [], "type is 5"],
  ])(
    "an AlarmAck with %s, and the right one still lets the next alarm go",
    (_what, frame, answers, words) => {
      const { cause, send } = alarming();
      send(fromPlc("1301 FFFE FFFF 0000"));
      expect([headers(send(frame)), cause()]).toEqual([answers, saying(words)]);
      expect(headers(send(fromPlc(`1111 FFFF FFFF ${alarmAck()}`)))).toEqual([ACK, NEXT_ALARM]);
    },
  );

  test("an AlarmAck that acknowledges a wrong number holds the next alarm back until the repetition is acknowledged", () => {
    const { cause, send, wait } = alarming();
    send(fromPlc(`1111 FFFF 0000 ${alarmAck()}`));
    expect([cause(), headers(wait(100)), headers(send(fromPlc("1301 FFFF FFFF 0000")))]).toEqual([
      saying("AckSeqNum is 0000h, expected the alarm's FFFFh"),
      ["1111FFFFFFFF"],
      [NEXT_ALARM],
    ]);
  });

  test("an AlarmAck with another alarm's specifier is taken, with a word", () => {
    const { cause, send } = alarming();
    expect([headers(send(fromPlc(`1111 FFFF FFFF ${alarmAck("A805")}`))), cause()]).toEqual([
      [ACK, NEXT_ALARM],
      saying("AlarmSpecifier is 5, expected the alarm's 0"),
    ]);
  });

  test("an AlarmAck of the other priority aborts the connection", () => {
    const { cause, send } = alarming();
    expect([aborts(send(fromPlc(`1111 FFFF FFFF ${alarmAck("A800", 0x8002)}`))), cause()]).toEqual([
      ["CF81FD0B"],
      saying("type 8002h, expected the AlarmAck 8001h"),
    ]);
  });

  test("an AlarmAck that never comes is missed in the log, and the connection stays", () => {
    const { cause, send, wait } = alarming();
    send(fromPlc("1301 FFFE FFFF 0000"));
    expect([aborts(wait(5000)), cause()]).toEqual([[], saying("block 8001h with the SendSeqNum FFFFh")]);
  });

  test("a right AlarmAck is no mistake, nor is its repetition", () => {
    const { cause, send } = alarming();
    const frame = fromPlc(`1111 FFFF FFFF ${alarmAck()}`);
    expect([headers(send(frame, frame)), cause()]).toEqual([[ACK, NEXT_ALARM, ACK], undefined]);
  });

  test.each([
    [0, "FC01"],
    [1, "FE01"],
  ])("with the AlarmCRProperties %i, TR's alarm of high priority comes as %s", (alarmProperties, frameId) => {
    const { plc, start, steer } = rig();
    start(MODULES, [[MAP, 0xbf00, trRecord({ functions: "16" })]], { alarmProperties });
    steer("fault position-error");
    expect(plc.alarms).toEqual([`${frameId} 0001 00010001 800080000800900A`]);
  });
});
