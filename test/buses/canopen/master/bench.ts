import { silentLog } from "../../../../src/base/log.js";
import { bus } from "../../../../src/buses/canopen/bus.js";
import type { NodeSettings } from "../../../../src/index.js";
import { createSimulation, formatFrame, parseFrame } from "../../../../src/index.js";
import { masterContext } from "../../../../src/fieldbus/master/master.js";
import { RunningTask, valueOf, type Outcome, type Task } from "../../../../src/time/task.js";
import { VirtualClock } from "../../../../src/time/virtual-clock.js";
import { le, multiplexer } from "../../../support/rig.js";

/** Gives its answers to a frame, all in candump's notation. */
export type Peer = (frame: string) => string | string[] | undefined;

const LONGEST_TASK = 300_000_000;

function masterOn(wire, clock: VirtualClock, force: boolean, answerTime = 0) {
  const notes: string[] = [];
  const log = { info: (text: string) => notes.push(text), warn: (text: string) => notes.push(text) };
  /** What the master has sent. */
  const sent: string[] = [];
  const ports = { open: 0 };
  const tapped = {
    attach(receive) {
      const port = wire.attach(receive);
      ports.open++;
      return {
        send: (frame) => (sent.push(formatFrame(frame)), port.send(frame)),
        detach: () => (ports.open--, port.detach()),
      };
    },
  };
  const master = bus.master(tapped as never, masterContext(clock, log, { force, answerTime }));

  /** With `abortAt` the task is aborted once the master has sent so many frames. */
  function run<T>(task: Task<T>, abortAt = Infinity): T {
    let outcome: Outcome<T>;
    let running: RunningTask<T>;
    const [giveUp, before] = [clock.now() + LONGEST_TASK, sent.length];
    clock.atomically(() => (running = new RunningTask(task, (result) => (outcome = result))));
    while (!outcome) {
      if (sent.length - before >= abortAt) {
        abortAt = Infinity;
        clock.atomically(() => running.abort());
      } else if (!clock.step(giveUp)) throw new Error("the task does not end");
    }
    return valueOf(outcome);
  }
  return { master, run, sent, notes, ports, clock };
}

/** Our master, and peers that share no code with it. */
export function scripted(peers: Peer[], { force = true } = {}) {
  const clock = new VirtualClock();
  const wire = bus.wire(clock, silentLog);
  const port = wire.attach((frame) =>
    peers
      .flatMap((peer) => peer(formatFrame(frame)) ?? [])
      .forEach((answer) => port.send(parseFrame(answer))),
  );
  return { ...masterOn(wire, clock, force), send: (frame: string) => port.send(parseFrame(frame)) };
}

/** Our master, and our own devices. */
export function simulated(...settings: NodeSettings[]) {
  const simulation = createSimulation();
  const nodes = settings.map((each) => simulation.addNode(each));
  const { wire } = nodes[0].wiring;
  return {
    ...masterOn(wire, simulation.clock as VirtualClock, true, settings[0].answerTime),
    simulation,
    nodes,
  };
}

export const transcript =
  (answers: Record<string, string | string[]>): Peer =>
  (frame) =>
    answers[frame];

/** An SDO server for expedited transfers. Its entries are bytes in hexadecimal, by names such as "1018:1". */
export function sdoServer(nodeId: number, entries: Record<string, string>): Peer {
  const [request, response] = [0x600, 0x580].map((base) => `${(base + nodeId).toString(16).toUpperCase()}#`);
  return (frame) => {
    if (!frame.startsWith(request) || frame.startsWith(`${request}80`)) return undefined;
    const [command, address] = [parseInt(frame.slice(4, 6), 16), frame.slice(6, 12)];
    const name = Object.keys(entries).find((object) => multiplexer(object) === address);
    if (!name) return `${response}80${address}00000206`;
    if (command === 0x40)
      return `${response}${le(0x53 - 2 * entries[name].length, 1)}${address}${entries[name].padEnd(8, "0")}`;
    entries[name] = frame.slice(12, 20 - 2 * ((command >> 2) & 3));
    return `${response}60${address}00000000`;
  };
}

/** A multi-turn encoder of a vendor that we do not know, with 1000 steps in each of 16 revolutions. */
export const stranger = (more: Record<string, string> = {}) => ({
  "1000": "96010200",
  "1018:1": "78560000",
  "1018:2": "02000000",
  "1018:3": "03000000",
  "1018:4": "04000000",
  "6000": "0400",
  "6001": "E8030000",
  "6002": "803E0000",
  ...more,
});

export const isRead = (frame: string) => /^6..#(40|60|70)/.test(frame);
