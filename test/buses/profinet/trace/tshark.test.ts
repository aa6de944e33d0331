// @module-tag slow
import { expect, test } from "vitest";
import { tshark } from "../../../support/prerequisites.js";
import * as pn from "../../../support/profinet.js";
import { bench, NAMED } from "../master/bench.js";
import { MAP, rig, RUN, started, trRecord } from "../rig.js";
import { pcapOf } from "../wireshark.js";
import { foundByTshark, foundByUs } from "./tshark.js";

async function agreedOn(frames: string[]) {
  const file = pcapOf(frames);
  const theirs = await foundByTshark(file);
  expect(await foundByUs(file)).toEqual(theirs);
  return theirs;
}

test.runIf(tshark())(
  "decode and tshark agree on the Connect, the records, the alarms and the abort of a Heidenhain encoder",
  async () => {
    const { simulation, master, frames } = bench({ ...NAMED, model: "heidenhain-profinet" });
    const encoder = await master.connect("enc");
    await encoder.write("counter-clockwise", 1);
    await encoder.position();
    for (const command of ["fault position-error", "clear", "fault cyclic-drop"]) {
      simulation.command(command);
      simulation.advance(100);
    }
    simulation.advance(2000);
    const found = await agreedOn(frames);
    expect(found.flatMap(({ iocrs }) => iocrs)).toHaveLength(2);
    expect(found.flatMap(({ records }) => records.map(({ index }) => index))).toContain(0xb02e);
    expect(found.map(({ alarm }) => alarm?.type)).toContain(1);
    expect(found.map(({ status }) => status)).toContain(0xcf81fd05);
  },
);

test.runIf(tshark())("decode and tshark agree on a MultipleWrite, and on what is refused", async () => {
  const { call, connect, read, wire } = rig();
  connect(pn.withTelegram(81));
  call(
    3,
    pn.multipleWrite([
      [MAP, 0x1234, "AB"],
      [MAP, 0xbf00, trRecord()],
    ]),
  );
  read(MAP, 0x4321);
  read(MAP, 0xaff0, { implicit: true });
  const found = await agreedOn(wire);
  expect(found.flatMap(({ records }) => records.flatMap(({ status }) => status ?? []))).toEqual([
    0xdf80b000, 0,
  ]);
  expect(found.map(({ status }) => status)).toContain(0xde80b000);
});

test.runIf(tshark())("decode and tshark agree on the alarms of a TR encoder in V3.1 mode", async () => {
  const { cycle, steer, wire } = started(81, trRecord({ functions: "16" }));
  steer("fault position-error");
  cycle(RUN);
  steer("clear");
  for (const outputs of ["0400 A000", RUN]) cycle(outputs);
  const found = await agreedOn(wire);
  expect(found.flatMap(({ codes }) => codes)).toEqual([0x900a, 0x900a]);
});
