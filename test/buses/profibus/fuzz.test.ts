import fc from "fast-check";
import { expect, test } from "vitest";
import { Splitter } from "../../../src/buses/profibus/wire/splitter.js";
import { rig } from "./rig.js";
import { frame, hex, LOCK, request, SAP, USER_DATA } from "../../support/profibus.js";
import { runs } from "../../support/fuzz-runs.js";

const likely = fc.oneof(fc.constantFrom(0x10, 0x68, 0xa2, 0xdc, 0xe5, 0x16, 0x03, 0x05), fc.nat(255));
const noise = fc.array(likely, { maxLength: 40 }).map(hex);
const bytes = (maxLength: number) => fc.uint8Array({ maxLength, size: "max" }).map(hex);
const telegram = fc
  .tuple(fc.option(fc.nat(63), { nil: undefined }), bytes(240), fc.nat(126))
  .map(([sap, data, to]) => request(sap, data, { to }));

function split(chunks: string[]) {
  const found = [];
  const note = (kind: string) => (what, raw) => {
    const piece = kind === "frame" ? raw : what;
    found.push([kind, hex(piece)]);
  };
  const splitter = new Splitter({ frame: note("frame"), noise: note("noise") });
  for (const chunk of chunks) splitter.push(Buffer.from(chunk, "hex"));
  splitter.flush();
  return found;
}

test("the parser accounts for every byte, and finds the same frames however the stream is cut", () => {
  const stream = fc.array(fc.oneof(noise, telegram), { maxLength: 6 }).map((parts) => parts.join(""));
  const property = fc.property(stream, fc.integer({ min: 1, max: 9 }), (text, size) => {
    const [whole, cut] = [split([text]), split(text.match(new RegExp(`.{1,${2 * size}}`, "g")) ?? [])];
    const framesOf = (found) => found.filter(([kind]) => kind === "frame");
    expect([cut.map(([, piece]) => piece).join(""), framesOf(cut)]).toEqual([text, framesOf(whole)]);
  });
  fc.assert(property, runs(1000));
});

test("no noise and no half frame costs the next request its answer", () => {
  const half = fc.tuple(telegram, fc.nat()).map(([text, at]) => text.slice(0, 2 * (at % (text.length / 2))));
  const property = fc.property(fc.oneof(noise, half), (before) => {
    const { send, wait } = rig();
    expect([...send(before + request(SAP.getCfg)), ...wait(50)].at(-1)).toBe(frame("8283 08 3E3B F1D1"));
  });
  fc.assert(property, runs(1000));
});

test("after any sequence of services the answers are sound, and a master can start it", () => {
  const sender = fc.record({
    from: fc.constantFrom(2, 2, 2, 1),
    to: fc.constantFrom(3, 3, 3, 127),
    control: fc.constantFrom("4D", "5D", "7D", "6C", "46", "49"),
  });
  const standard = fc.constantFrom(LOCK, "B8 0102 0B AAAC 01", "40 0101 00 AAAC 00", "00 0101 00 AAAC 00");
  const userData = fc.oneof(
    fc.constantFrom(...Object.values(USER_DATA)),
    bytes(14).map((data) => `00${data}`),
  );
  const service = fc.oneof(
    fc.tuple(
      fc.constant(SAP.prm),
      fc.tuple(standard, userData).map((parts) => parts.join("")),
    ),
    fc.tuple(fc.constant(SAP.cfg), fc.constantFrom("F1", "F1D1", "F0D0", "D1", "D0D0D0", "")),
    fc.tuple(fc.constant(undefined), fc.constantFrom("", "8001", "00000000", "80000005", "FFFFFFFF")),
    fc.tuple(
      fc.constant(SAP.control),
      fc.nat(63).map((orders) => hex([orders, 0])),
    ),
    fc.tuple(fc.integer({ min: 54, max: 63 }), bytes(9)),
  );
  const command = fc.constantFrom(
    "power cycle",
    "input 1",
    "magnet 2 remove",
    "magnet 2 insert",
    "oscillate 30 10ms",
  );
  const step = fc.oneof({ weight: 6, arbitrary: fc.tuple(service, sender) }, command, fc.nat(30));
  const property = fc.property(fc.array(step, { maxLength: 60, size: "max" }), (steps) => {
    const { ask, node, positions, send, start, steer, wait } = rig();
    for (const each of steps) {
      if (typeof each === "number") wait(each);
      else if (typeof each === "string") steer(each);
      else {
        const answers = send(request(...each[0], each[1]));
        expect(answers.length).toBeLessThanOrEqual(each[1].to === 3 ? 1 : 0);
        for (const answer of answers.filter((text) => text !== "E5"))
          expect(answer).toBe(frame(answer.slice(answer.startsWith("10") ? 2 : 8, -4)));
      }
      const { state, master, synced, frozen } = node.status();
      expect([master === undefined, (synced || frozen) && state !== "data-exchange"]).toEqual([
        state === "wait-prm",
        false,
      ]);
    }
    steer("set 250", "magnet 2 insert");
    wait(100);
    for (const from of [1, 2]) ask(SAP.prm, "40 0101 00 AAAC 00", { from });
    start();
    positions("80000009");
    expect(positions()).toEqual([9, 10009]);
  });
  fc.assert(property, runs(300));
});
