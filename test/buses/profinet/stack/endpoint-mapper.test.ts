import { expect, test } from "vitest";
import { tshark } from "../../../support/prerequisites.js";
import * as pn from "../../../support/profinet.js";
import { rig } from "../rig.js";
import { complaintsAbout, fieldsIn, OURS, pcapOf } from "../wireshark.js";

const { cut, join } = pn;
const MAPPER = "E1AF83085D1F11C991A408002B14A0FA";
const NIL = "00".repeat(16);
const [ALL, DEVICES] = [
  "00000000 00000000 00000000",
  "01000000 00000000 01000000 0100A0DE976CD111827100A02442DF7D 01000000",
];
const NOT_REGISTERED = /^0{48}.*D6A0C916$/;
const DEVICE_ENTRY = new RegExp(
  join(
    "0000A0DE976CD1118271000101030153 .*",
    pn.ascii("TR Rotative 2             C__582 PROFINET          1 V  2  5  0\0"),
    ".* 0D 0100A0DE976CD111827100A02442DF7D 0100 .* 0100 08 0200 8894 0100 09 0400 C0A8000A 00 00000000$",
  ),
);

function mapper() {
  const { plc, send, wire } = rig();
  const lookUp = (inquiry: string, handle = NIL, most = 1) => {
    const request = join(inquiry, "01000000 00000000", handle, pn.le(most, 4));
    const options = { face: MAPPER, version: 3, object: NIL, little: true, sequence: plc.sequence++ };
    return send(pn.ip(17, pn.udp(pn.rpc(2, request, options))))[0].rpc.body;
  };
  /** The answers to three lookups, of which each goes on from the one before. */
  const walk = (inquiry: string) => {
    let handle = NIL;
    return [1, 2, 3].map(() => {
      const answer = lookUp(inquiry, handle);
      handle = cut(answer, 4, 16);
      return answer;
    });
  };
  return { lookUp, walk, wire };
}

test("a lookup of all endpoints gives the mapper itself, then the device, and then no more", () => {
  const [first, second, third] = mapper().walk(ALL);
  expect([cut(first, 36, 16), first]).toEqual([
    NIL,
    expect.stringContaining("0D0883AFE11F5DC91191A408002B14A0FA0300"),
  ]);
  expect(second).toMatch(DEVICE_ENTRY);
  expect(third).toMatch(NOT_REGISTERED);
});

test("a lookup of the device's interface gives the device alone", () => {
  const [first, second] = mapper().walk(DEVICES);
  expect(first).toMatch(DEVICE_ENTRY);
  expect(second).toMatch(NOT_REGISTERED);
});

test("a handle that is not ours leads to the device, and a lookup with room for no entry gets none", () => {
  const { lookUp } = mapper();
  expect(lookUp(ALL, "01".repeat(16))).toMatch(DEVICE_ENTRY);
  expect(lookUp(ALL, NIL, 0)).toMatch(NOT_REGISTERED);
});

test.runIf(tshark())("tshark finds both entries, and nothing wrong", async () => {
  const { walk, wire } = mapper();
  walk(ALL);
  const file = pcapOf(wire);
  expect(await complaintsAbout(file)).toEqual([]);
  expect(await fieldsIn(file, `${OURS} && epm.num_ents == 1`, "epm.proto.udp_port")).toEqual([
    "34964",
    "34964",
  ]);
});
