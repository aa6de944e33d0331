import { expect, test } from "vitest";
import { tshark } from "../../../support/prerequisites.js";
import * as pn from "../../../support/profinet.js";
import { MAP, rig, RUN, trRecord } from "../rig.js";
import { complaintsAbout, fieldsIn, OURS, pcapOf } from "../wireshark.js";

const [DEVICE, PORT] = [1, 0x8001].map((subslot) => [0, 0, subslot]);
const TELEGRAM = [pn.PROFILE, 1, 2];
const CHECK = pn.block(
  0x200,
  "0000 0000 8001",
  pn.block(0x20a, "01 08", pn.ascii("port-002"), "03", pn.ascii("plc")),
);

test.runIf(tshark())(
  "Wireshark reads the records and the refusals as they are meant",
  async () => {
    const { call, cycle, read, start, steer, wire, write } = rig();
    steer("fault position-error");
    start(undefined, [
      [MAP, 0xbf00, trRecord({ functions: "16" })],
      [PORT, 0x802b, CHECK],
    ]);
    call(0, pn.connectBlocks([], { arType: 6, properties: 0x111, uuid: "77".repeat(16) }).ar);
    // TR's inputs are bad during an alarm (TR 10.2), and 8028h has the frame's IOPS, as in p-net.
    expect(cycle(RUN)).toMatch(/ BAD$/);
    for (const index of [0x8000, 0x8028, 0x8029, 0xc000, 0xc00a, 0xe000, 0xe002, 0xe010, 0xf020])
      read(TELEGRAM, index);
    for (const index of [0xf820, 0xf840, 0xf841, 0xf842, 0xfbff]) read(DEVICE, index);
    read(PORT, 0x8072);
    write(DEVICE, 0xaff2, "00", "99".repeat(16));
    read(DEVICE, 0xaff0, { uuid: "99".repeat(16) });
    read(DEVICE, 0xaff0, { room: 32 });
    for (const operation of [2, 3]) call(operation, "0008");

    const file = pcapOf(wire);
    const ours = (filter: string, ...fields: string[]) =>
      fieldsIn(file, `${OURS} && ${filter}`, ...fields.map((name) => `pn_io.${name}`));
    expect(await complaintsAbout(file)).toEqual([]);
    expect(await ours("pn_io.submodule_state", "subslot_nr", "submodule_state")).toEqual([
      "0x0001 0x8040",
      "0x0002,0x0001 0x8040",
    ]);
    expect(
      await ours("pn_io.index == 0xf820", "cminitiator_station_name", "ar_type", "iocr_type", "api"),
    ).toEqual(["plc,plc 0x0001,0x0006 0x0001,0x0002 0x00000000,0x00000000,0x00003d00"]);
    expect(await ours("pn_io.length_data", "length_data", "ioxs", "iops")).toEqual([
      "12 0x80 0x00",
      "4 0x80,0x80 0x80",
    ]);
    // Wireshark gives a substitute's IOPS no field, and shows it as the last byte of the data.
    expect(await fieldsIn(file, `${OURS} && pn_io.substitutionmode`, "pn.user_bytes")).toEqual([
      "0400200080",
    ]);
  },
  60_000,
);
