// The device here is a script. Its frames, and those expected of the controller, are laid out by IEC 61158-6-10.
import { expect, test } from "vitest";
import { createSimulation } from "../../../../src/index.js";
import * as pn from "../../../support/profinet.js";

const { ascii, be, block, cut, join, le, numberAt, sizeOf } = pn;
const PEER = { mac: "020000000007", ip: "0A000007" };
const SUBMODULES = [
  { slot: 0, subslot: 1, moduleIdent: 1, ident: 1 },
  {
    slot: 1,
    subslot: 1,
    api: 0x3a00,
    moduleIdent: 0x32,
    ident: 0x132,
    inputSize: 2,
    outputSize: 1,
    records: [{ index: 123, data: "CAFE" }],
  },
];
const ACCEPTED = join(
  block(0x8102, "0001 0001 8001"),
  block(0x8102, "0002 0002 8077"),
  block(0x8103, "0001 0009 00C8"),
);
const withStatus = (status: number, blocks = "") =>
  join(
    [status, sizeOf(blocks), 4132, 0, sizeOf(blocks)].map((word) => be(word, 4)),
    blocks,
  );

/** It answers big-endian, and from another port. `answers` replaces the body of an answer, by operation. */
function scripted(answers = {}) {
  const simulation = createSimulation();
  const heard = { calls: [], responses: [], outputs: [], alarms: [], dcp: [] };
  let controller,
    uuid,
    counter = 0;
  const send = (payload: string) =>
    port.send(pn.ethernet("8892", payload, { to: controller.mac, from: PEER.mac }));
  const sendRpc = (packet: string, to: number) =>
    port.send(pn.ip(17, pn.udp(packet, 50000, to), { device: controller, plc: PEER }));
  const port = simulation.attachTo("profinet", (bytes) => {
    const { from, frameId, payload, rpc, tag } = pn.dissect(pn.hex(bytes));
    controller = { mac: from, ip: rpc ? cut(payload, 12, 4) : controller?.ip };
    if (frameId === "FEFE") {
      heard.dcp.push(cut(payload, 0, 18));
      const blocks = join(
        "0202 0006 0000",
        ascii("lamp"),
        "0203 0006 0000 0493 0002",
        "0102 000E 0001",
        PEER.ip,
        "FF000000 00000000",
      );
      send(join("FEFF 0501", cut(payload, 4, 4), "0000", be(sizeOf(blocks), 2), blocks));
    } else if (frameId === "8077") {
      heard.outputs.push(tag + payload);
      send(join("8001 80 1234 80 80", "00".repeat(35), be((counter += 512) & 0xffff, 2), "35 00"));
    } else if (frameId === "FE01") heard.alarms.push(cut(payload, 2, 12 + numberAt(payload, 12, 2)));
    else if (rpc?.type === 0) serve(rpc, payload);
    else if (rpc) heard.responses.push(rpc);
  });
  function serve(rpc, payload: string) {
    const [sequence, operation] = [
      [92, 4],
      [96, 2],
    ].map(([at, size]) => parseInt(le(numberAt(payload, at, size), size), 16));
    const reply = (body: string, more = {}) =>
      sendRpc(
        pn.rpc(operation, body, { ...rpc, type: 2, flags: 0x0a, sequence, ...more }),
        numberAt(payload, 20, 2),
      );
    heard.calls.push({ operation, ...rpc });
    if (operation in answers) return answers[operation](reply, rpc);
    if (operation === 0) uuid = cut(rpc.blocks, 8, 16);
    reply(operation === 5 ? withStatus(0xde80b000) : withStatus(0, operation === 0 ? ACCEPTED : ""));
    if (operation === 4)
      sendRpc(
        pn.rpc(4, pn.withArguments(pn.controlBlock(0x0112, 2, { uuid })), {
          face: "DEA000026C9711D1827100A02442DF7D",
        }),
        34964,
      );
  }
  const open = (submodules = SUBMODULES) => simulation.master("profinet").open("lamp", { submodules });
  return { simulation, heard, send, open, uuid: () => uuid, mac: () => controller.mac };
}

test("a start-up is Identify, Connect with two APIs, the records, PrmEnd and ApplicationReady; then comes Release", async () => {
  const { heard, open, uuid, mac } = scripted();
  await (await open()).disconnect();
  const iocr = (direction: string, frameId: string, apis: string) =>
    block(
      0x0102,
      direction,
      direction,
      "8892 00000002 0028",
      frameId,
      "0020 0010 0001 0000 FFFFFFFF 0060 0060 C000 000000000000 0002",
      apis,
    );
  expect(heard.dcp).toEqual([join("FEFE 0500 00000001 0001 0008 0202 0004", ascii("la"))]);
  expect(heard.calls.slice(1).map(({ operation, blocks }) => [operation, blocks])).toEqual([
    [
      0,
      join(
        block(
          0x0101,
          "0001",
          uuid(),
          "0001",
          mac(),
          "DEA000006C9711D18271000100000000 00000011 00C8 8892 0008",
          ascii("vencoder"),
        ),
        iocr("0001", "8001", "00000000 0001 000000010000 0000  00003A00 0001 000100010001 0001 000100010004"),
        iocr("0002", "FFFF", "00000000 0000 0001 000000010002  00003A00 0001 000100010000 0001 000100010003"),
        block(0x0104, "0001 00000000 0000 00000001 0000 0001  0001 00000001 0000 0001 0000 0101"),
        block(
          0x0104,
          "0001 00003A00 0001 00000032 0000 0001  0001 00000132 0003 0001 0002 0101 0002 0001 0101",
        ),
        block(0x0103, "0001 8892 00000000 0005 0003 0001 00C8 C000 A000"),
      ),
    ],
    [3, join(block(8, "0000", uuid(), "00003A00 0001 0001 0000 007B 00000002", "00".repeat(24)), "CAFE")],
    [4, pn.controlBlock(0x0110, 1, { uuid: uuid() })],
    [1, pn.controlBlock(0x0114, 4, { uuid: uuid() })],
  ]);
  expect(heard.calls[1]).toMatchObject({
    port: 34964,
    object: pn.objectOf(0x493, 2),
    face: pn.DEVICE_INTERFACE,
  });
  expect(heard.responses).toMatchObject([
    { type: 2, port: 50000, status: "00000000", blocks: pn.controlBlock(0x8112, 8, { uuid: uuid() }) },
  ]);
});

test("outputs go out with the frame ID that the device chose, and inputs come from their offset", async () => {
  const { heard, open } = scripted();
  const device = await open();
  await device.setOutputs(1, 1, "5A");
  expect(await device.inputs(1, 1)).toEqual({ data: Uint8Array.of(0x12, 0x34), isGood: true });
  expect(heard.outputs[1]).toBe(join("C000 8077 5A 80 80 80", "00".repeat(36), "0400 35 00"));
  await expect(device.setOutputs(1, 1, "5A5A")).rejects.toThrow("expected 1 bytes of outputs for 1/1, got 2");
});

test("an alarm gets an ACK and an AlarmAck, which is repeated until it is confirmed; a repeated alarm counts once", async () => {
  const { simulation, heard, open, send } = scripted();
  const device = await open();
  const alarm = block(0x0002, "0002 00003A00 0001 0001 00000032 00000132 0007 0001 AB");
  const notification = join("FE01 0001 0009 1111 FFFF FFFE", be(sizeOf(alarm), 2), alarm);
  const ack = join("0009 0001 1301 FFFE FFFF 0000");
  const alarmAck = join(
    "0009 0001 1111 FFFF FFFF 0016",
    block(0x8002, "0002 00003A00 0001 0001 0007 00000000"),
  );
  send(notification);
  send(notification);
  simulation.advance(600);
  send("FE01 0001 0009 1301 FFFF FFFF 0000");
  simulation.advance(3000);
  expect(heard.alarms).toEqual([ack, alarmAck, ack, alarmAck]);
  expect(device.alarms()).toEqual([
    { type: 2, api: 0x3a00, slot: 1, subslot: 1, data: Uint8Array.of(0, 1, 0xab) },
  ]);
});

test("an answer in fragments is put together, and gets the Fack that it asks for", async () => {
  const body = withStatus(0, join(pn.recordHeader(0x8009, [0x3a00, 1, 1], 9, 3), "010203"));
  const { heard, open } = scripted({
    2(reply) {
      reply(cut(body, 0, 48), { flags: 0x04, fragment: 0 });
      reply(cut(body, 48), { flags: 0x0e, fragment: 1 });
    },
  });
  expect(await (await open()).readRecord(1, 1, 9)).toEqual(Uint8Array.of(1, 2, 3));
  expect(heard.responses.at(-1)).toMatchObject({ type: 9, fragment: 0, port: 50000 });
});

const WRONG_MODULE = block(0x8104, "0001 00003A00 0001 0001 00000031 0001 0000");

test.each([
  [{ 0: () => {} }, "silent", "Connect: no answer within 3000 ms", true],
  [{ 0: (reply) => reply(withStatus(0xdb81020b)) }, "refused", "Connect: refused with DB81020Bh", false],
  [
    { 0: (reply) => reply("1C010003", { type: 6 }) },
    "refused",
    "Connect: RPC rejected the call with 1C010003h",
    false,
  ],
  [
    { 0: (reply) => reply(withStatus(0, cut(ACCEPTED, 0, 20))) },
    "nonsense",
    "Connect: its answer is cut off",
    true,
  ],
  [
    { 0: (reply) => reply(withStatus(0, ACCEPTED + WRONG_MODULE)) },
    "refused",
    "Connect: slot 1 has another module, 31h",
    true,
  ],
  [
    { 3: (reply) => reply(withStatus(0xdf80b100)) },
    "refused",
    "write of record 007Bh at 1/1: refused with DF80B100h (wrong length)",
    true,
  ],
  [
    { 4: (reply) => reply(withStatus(0)) },
    "silent",
    "start-up: no ApplicationReady came within 10000 ms",
    true,
  ],
])(
  "failure %# of a start-up is one line, and a connection that may stand is released",
  async (answers, reason, words, isReleased) => {
    const { heard, open } = scripted(answers);
    await expect(open()).rejects.toMatchObject({ reason, message: `lamp: ${words}` });
    expect(heard.calls.at(-1).operation === 1).toBe(isReleased);
  },
);

test.each([
  [[], "list at least one"],
  [[{ slot: 1 }], "submodules: item 1: a submodule needs slot, subslot, moduleIdent and ident"],
  [[SUBMODULES[0], SUBMODULES[0]], "0/1 is listed twice"],
  [SUBMODULES.map((each) => ({ ...each, inputSize: 800 })), "need 1603 bytes in a frame"],
])("submodules %# are the user's mistake", async (submodules, words) => {
  await expect(scripted().open(submodules)).rejects.toMatchObject({
    name: "UsageError",
    message: expect.stringContaining(words),
  });
});
