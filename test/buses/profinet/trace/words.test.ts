import { expect, test } from "vitest";
import { ProfinetDecoder } from "../../../../src/buses/profinet/trace/decoder.js";
import * as pn from "../../../support/profinet.js";
import { MAP, rig } from "../rig.js";

/** The tone and the words, without the two stations. */
function wordsFor(frames: string[]) {
  const decoder = new ProfinetDecoder();
  return frames
    .map((frame) => decoder.entriesFor(Buffer.from(frame, "hex"), undefined)[0])
    .map(({ tone, text }) => `${tone}: ${text.replace(/^\S+ > \S+ /, "")}`);
}

function callsDuring(action: (bench: ReturnType<typeof rig>) => unknown, { connected = true } = {}) {
  const bench = rig();
  if (connected) bench.run(81);
  const before = bench.wire.length;
  action(bench);
  return wordsFor(bench.wire).filter((_, i) => i >= before && pn.dissect(bench.wire[i]).rpc);
}

test("the calls of a start-up are told in their order", () => {
  expect(callsDuring(({ run }) => run(81), { connected: false })).toEqual([
    expect.stringMatching(
      /^service: connect from "plc": inputs every 8 ms \(RT class 2, watchdog 24 ms\), outputs every 8 ms .*; 0\/1 .*, 1\/2 .*81 \(12 in, 4 out\)$/,
    ),
    "service: connect answer",
    "service: control: PrmEnd",
    "service: control answer: PrmEnd",
    "service: control: ApplicationReady",
    "service: control answer: ApplicationReady",
  ]);
});

test("the answer to a Connect tells of a module difference", () => {
  const [, answer] = callsDuring(({ connect }) => connect(pn.withTelegram(81, 0x777)), { connected: false });
  expect(answer).toBe("bad: connect answer, with a module difference: slot 1 has another module, 100h");
});

test("a module difference tells an empty subslot, a substitute and a fault apart", () => {
  const submodules = "0003 0001 00000000 9800 0002 00000005 8800 0003 00000006 8040";
  const difference = pn.block(0x8104, "0001 00000000 0001 0002 00000077 0002", submodules);
  const request = pn.withArguments(pn.controlBlock(0x0112, 2) + difference);
  expect(wordsFor([pn.ip(17, pn.udp(pn.rpc(4, request)))])).toEqual([
    "bad: control: ApplicationReady, with a module difference: 2/1 has no submodule; 2/2 has a substitute, 5h; 2/3 has a fault",
  ]);
});

test("a record is told with its index, its place and its data, and a refusal with its cause", () => {
  const date = pn.block(0x22, "41".repeat(16));
  const calls = callsDuring(({ call, read, write }) => {
    write(MAP, 0xaff2, date);
    read(MAP, 0xaff2, { implicit: true });
    read(MAP, 0x1234);
    call(3, pn.multipleWrite([[MAP, 0xaff2, date]]));
  });
  expect(calls).toEqual([
    `service: write AFF2h (I&M2) at 1/1 ${date}`,
    "service: write answer AFF2h (I&M2) at 1/1",
    "service: read implicit AFF2h (I&M2) at 1/1",
    `service: read implicit answer AFF2h (I&M2) at 1/1 ${date}`,
    "service: read 1234h at 1/1",
    "bad: read answer 1234h at 1/1: refused with DE80B000h (invalid index)",
    `service: write of several records: AFF2h (I&M2) at 1/1 ${date}`,
    "service: write answer of several records",
  ]);
});

test.each([
  ["a ping", pn.ip(1, "0800F7FF00000000"), "ICMP"],
  ["its answer", pn.ip(1, "0000FFFF00000000"), "ping answer"],
  ["UDP without RPC", pn.ip(17, pn.udp("0102")), "IP"],
  ["TCP with the bytes of a call", pn.ip(6, pn.udp(pn.rpc(0, pn.withArguments("")))), "IP"],
])("%s is in the background", (_what, frame, words) =>
  expect(wordsFor([frame])).toEqual([`background: ${words}`]),
);
