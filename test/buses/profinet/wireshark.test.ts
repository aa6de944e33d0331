// Wireshark's dissectors judge what the example controller never asks for.
import { expect, test } from "vitest";
import { tshark } from "../../support/prerequisites.js";
import * as pn from "../../support/profinet.js";
import { MAP, rig, RUN, trRecord } from "./rig.js";
import { complaintsAbout, fieldsIn, OURS, pcapOf } from "./wireshark.js";

const [DEVICE, INTERFACE, PORT] = [1, 0x8000, 0x8001].map((subslot) => [0, 0, subslot]);
const RECORDS = [
  ...[0xaff0, 0xaff1, 0xaff2, 0xaff3, 0xaff4, 0xf840, 0xf821, 0xf000, 0xf841, 0xf830, 0xf80c].map((index) => [
    DEVICE,
    index,
  ]),
  [INTERFACE, 0x8080],
  [PORT, 0x802a],
  [MAP, 0x800c],
  [MAP, 0xf000],
];

test.runIf(tshark())("records, alarms, a module difference and an abort are well-formed", async () => {
  const { call, cycle, get, read, send, start, steer, wait, wire } = rig();
  send(pn.dcp(5, [["FFFF", ""]]), pn.dcp(3, [["0101"], ["0102"], ["0202"], ["0203"], ["033D"]]));
  send(pn.ip(1, pn.join("0800", pn.checksum("0800 0001 0001"), "0001 0001")));
  const misfit = { api: 0, slot: 2, ident: 7, submodules: [pn.submodule(1, 7, 2)] };
  start([...pn.withTelegram(81), misfit], [[MAP, 0xbf00, trRecord({ functions: "16" })]], {
    properties: 0x40000011,
  });
  steer("fault position-error");
  expect(RECORDS.filter(([place, index]) => read(place, index).length === 8)).toEqual([]);
  get(979, 0, 6);
  cycle(RUN);
  steer("clear");
  for (const outputs of ["0400 A000", RUN]) cycle(outputs);
  call(3, pn.multipleWrite([[MAP, 0xb02e, "01010001100003C40000"]]));
  steer("fault connection-abort");
  wait(10);

  const file = pcapOf(wire);
  const ours = (filter: string, ...fields: string[]) => fieldsIn(file, `${OURS} && ${filter}`, ...fields);
  expect(await complaintsAbout(file)).toEqual([]);
  expect(
    await ours("pn_io.alarm_type", "pn_io.alarm_type", "pn_io.subslot_nr", "pn_io.channel_error_type"),
  ).toEqual(["0x0001 0x0001 0x900a", "0x000c 0x0001 0x900a", "0x000b 0x0002 "]);
  expect(
    await ours("pn_io.im_profile_id", "pn_io.vendor_id_high", "pn_io.vendor_id_low", "pn_io.im_profile_id"),
  ).toEqual(["0x01 0x53 0x3d00"]);
  expect(await ours("pn_io.module_state", "pn_io.module_state")).toEqual(["0x0000", "0x0000"]);
});

test.runIf(tshark())("a gateway's extended diagnosis is well-formed", async () => {
  const { read, run, steer, wire } = rig({ model: "heidenhain-gateway" });
  run(81);
  steer("fault endat-error light-source");
  read(MAP, 0x800c);
  const file = pcapOf(wire);
  expect(await complaintsAbout(file)).toEqual([]);
  expect(
    await fieldsIn(
      file,
      `${OURS} && pn_io.channel_error_type`,
      "pn_io.channel_error_type",
      "pn_io.ext_channel_error_type",
    ),
  ).toEqual(Array(2).fill("0x9100 0x7ffd"));
});
