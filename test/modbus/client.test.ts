import { expect, test } from "vitest";
import { ModbusClient } from "../../src/modbus/client.js";
import { RunningTask } from "../../src/time/task.js";
import { VirtualClock } from "../../src/time/virtual-clock.js";
import { hex, join } from "../support/profinet.js";

function bench() {
  const clock = new VirtualClock();
  const [sent, ends] = [[], []];
  const client = new ModbusClient(clock, {
    unit: 17,
    send: (adu) => sent.push(hex(adu)),
    timeLimit: () => 1000,
  });
  return {
    client,
    clock,
    ends,
    start: (task) => new RunningTask(task, (outcome) => ends.push(outcome.error?.message ?? outcome.value)),
    asks: (adu: string) => expect(sent.splice(0)).toEqual([join(adu)]),
    gets: (...chunks: string[]) => chunks.forEach((chunk) => client.receive(Buffer.from(join(chunk), "hex"))),
  };
}

test("a response may come split, and joined to a late one", () => {
  const { client, clock, start, asks, gets, ends } = bench();
  start(client.read(107, 2));
  start(client.read(107, 2));
  asks("0001 0000 0006 11 03 006B 0002");
  clock.advance(1000);
  asks("0002 0000 0006 11 03 006B 0002");
  gets("0001 0000 0007 11 03 04 0000 0000  0002 00", "00 0007 11 03 04 022B", "0064");
  expect(ends.sort()).toEqual([
    [555, 100],
    "the Modbus server does not answer function 3 at register 107 within 1 ms",
  ]);
});

test("function 23 is tried once, and then 16 and 3 stand in for it", () => {
  const { client, start, asks, gets, ends } = bench();
  start(client.writeAndRead(14, [255], 3, 1));
  asks("0001 0000 000D 11 17 0003 0001 000E 0001 02 00FF");
  gets("0001 0000 0003 11 97 01");
  asks("0002 0000 0009 11 10 000E 0001 02 00FF");
  gets("0002 0000 0006 11 10 000E 0001");
  asks("0003 0000 0006 11 03 0003 0001");
  gets("0003 0000 0005 11 03 02 00FE");
  start(client.writeAndRead(14, [1], 3, 1));
  asks("0004 0000 0009 11 10 000E 0001 02 0001");
  gets("0004 0000 0006 11 10 000F 0001");
  expect(ends).toEqual([[254], "the Modbus server answers function 16 at register 14 with 10000F0001"]);
});

test("126 registers take two requests", () => {
  const { client, start, asks, gets } = bench();
  start(client.read(0, 126));
  asks("0001 0000 0006 11 03 0000 007D");
  gets(`0001 0000 00FD 11 03 FA ${"0000".repeat(125)}`);
  asks("0002 0000 0006 11 03 007D 0001");
});

test("what is not Modbus fails one request, and another exception than 1 is no reason to fall back", () => {
  const { client, start, gets, ends } = bench();
  start(client.read(0, 1));
  gets("48545450");
  start(client.writeAndRead(14, [1], 3, 1));
  gets("0002 0000 0003 11 97 06");
  expect(ends).toEqual([
    expect.stringContaining("the protocol is 5450h"),
    expect.stringContaining("exception 6, server-device-busy"),
  ]);
});
