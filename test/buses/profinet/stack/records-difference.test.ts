// Real devices report a standing fault in this form, with the state 8040h.
import { expect, test } from "vitest";
import * as pn from "../../../support/profinet.js";
import { MAP, rig, trRecord } from "../rig.js";

const READY = pn.controlBlock(0x0112, 2);
const difference = (...submodules: string[]) =>
  pn.block(0x8104, "0001 00003D00 0001 0001 00000100 0002", pn.be(submodules.length, 2), submodules);

function startedDuringFault(modules, functions: string) {
  const bench = rig();
  bench.steer("fault position-error");
  bench.connect(modules);
  bench.plc.silent = false;
  bench.write(MAP, 0xbf00, trRecord({ functions }));
  const ready = bench.endParameters();
  bench.send(pn.readyAnswer(ready));
  return { ...bench, ready };
}

test("a fault that stands at the start-up is in ApplicationReady, and in E002h until it is acknowledged", () => {
  const { cycle, read, ready, steer } = startedDuringFault(pn.withTelegram(81), "16");
  const told = difference("0001 0000FFFF 8040");
  expect([ready.blocks, read(MAP, 0xe002)]).toEqual([READY + told, told]);
  steer("clear");
  for (const outputs of ["0400 2000", "0400 A000", "0400 2000"]) cycle(outputs);
  expect(read(MAP, 0xe002)).toBe("");
});

test("an error that is no diagnosis is no difference", () => {
  expect(startedDuringFault(pn.withTelegram(81), "26").ready.blocks).toBe(READY);
});

test("a fault and a missing submodule share a block", () => {
  const modules = pn.withTelegram(81);
  modules[1].submodules.push(pn.submodule(9, 7, 2));
  expect(startedDuringFault(modules, "16").ready.blocks).toBe(
    READY + difference("0001 0000FFFF 8040", "0009 00000000 9800"),
  );
});
