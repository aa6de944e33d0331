import { DpMaster } from "../../../../src/buses/profibus/master/master.js";
import { descriptionOf } from "../../../../src/buses/profibus/models/description.js";
import { trLa } from "../../../../src/buses/profibus/models/tr-la.js";
import { masterContext } from "../../../../src/fieldbus/master/master.js";
import { Timer } from "../../../../src/time/clock.js";
import { RunningTask, valueOf, type Task } from "../../../../src/time/task.js";
import { VirtualClock } from "../../../../src/time/virtual-clock.js";
import { be, frame, hex } from "../../../support/profibus.js";

export interface Request {
  bytes: string;
  to: number;
  from: number;
  control: number;
  /** A SAP, "status" or "exchange". */
  service: number | string;
  data: string;
}
/** Frames in hexadecimal, each after a delay in milliseconds. */
export type Answer = string | undefined | [delayMs: number, bytes: string][];
export type Peer = (request: Request) => Answer;

function parse(bytes: Uint8Array): Request {
  const [to, from, control, ...rest] = bytes.subarray(bytes[0] === 0x10 ? 1 : 4, -2);
  const service = (control & 0xf) === 9 ? "status" : to & 0x80 ? rest.splice(0, 2)[0] : "exchange";
  return { bytes: hex(bytes), to: to & 0x7f, from: from & 0x7f, control, service, data: hex(rest) };
}

export function reply({ to, from, service }: Request, data: string, control = "08"): string {
  if (typeof service !== "number" || data === "") return frame(`${be(from, 1)}${be(to, 1)}${control}${data}`);
  return frame(`${be(from | 0x80, 1)}${be(to | 0x80, 1)}${control}3E${be(service, 1)}${data}`);
}

/** The diagnosis of a multiturn encoder of 8192 x 4096 steps from byte 7 on, as the manual lays it out in 8.2.2. */
export const class1Block = (alarms = "00") => `0A ${alarms} 00 01 00002000 1000`;
export const class2Block = ({ status = "02", warnings = "0000", units = 8192, range = 2 ** 25 } = {}) =>
  `33 00 ${status} 01 00002000 1000 00 0001 ${warnings} 0000 0110 0100 00000000 00000000 00000000` +
  `${be(units, 4)} ${be(range, 4)} ${hex(Buffer.from("0000004711"))}`;

/** A DP slave in a few lines, which shares no code with ours. */
export function scriptedSlave(settings = {}) {
  const slave = {
    ...{
      address: 3,
      ident: "AAAB",
      modules: "F1",
      block: class2Block(),
      idleBlock: "",
      owner: "FF",
      status: "000C",
    },
    inputs: () => "00001234",
    takes: (userData: string) => userData !== "",
    isFaulty: false,
    ...settings,
    peer(request: Request): Answer {
      const { to, from, service, data } = request;
      if (to !== slave.address) return undefined;
      if (service === "status") return reply(request, "", "00");
      if (service === 59) return reply(request, slave.modules);
      const isIdle = slave.owner === "FF";
      if (service === "exchange")
        return isIdle
          ? reply(request, "", "03")
          : reply(request, slave.inputs(), slave.status === "000C" ? "08" : "0A");
      if (service === 60) {
        const status = isIdle ? (slave.isFaulty ? "4205" : "0205") : slave.status;
        return reply(
          request,
          `${status} 00 ${slave.owner} ${slave.ident} ${isIdle ? slave.idleBlock : slave.block}`,
        );
      }
      if (service === 61) {
        const locks = data.startsWith("8");
        if (locks) slave.isFaulty = !slave.takes(data.slice(14));
        slave.owner = locks && !slave.isFaulty ? be(from, 1) : "FF";
      }
      return "E5";
    },
  };
  return slave;
}

/** Our master on virtual time, with `peer` as all the rest of the bus. */
export function bench(peer: Peer, options = {}, wire: object = { isEmbedded: true }) {
  const clock = new VirtualClock();
  const sent: (Request & { timeMs: number })[] = [];
  const said: string[] = [];
  let receive: (bytes: Uint8Array) => void;
  const inject = (bytes: string, delayMs = 0) =>
    new Timer(clock, () => receive(Uint8Array.from(Buffer.from(bytes, "hex")))).startIn(1000 * delayMs);
  const send = (bytes: Uint8Array) => {
    const request = parse(bytes);
    sent.push({ ...request, timeMs: clock.now() / 1000 });
    const answer = peer(request) ?? [];
    for (const [delayMs, each] of typeof answer === "string" ? [[1, answer] as const] : answer)
      inject(each, delayMs);
  };
  const master = new DpMaster(
    { ...wire, attach: (hear) => ((receive = hear), { send, detach() {} }) },
    masterContext(clock, { info() {}, warn: (message) => said.push(message) }, { force: true, ...options }),
    () => [descriptionOf(trLa({}))],
  );
  const wait = (milliseconds: number) => clock.advance(1000 * milliseconds);
  function run<T>(task: Task<T>, abortAfterMs = Infinity, limitMs = 20_000): T {
    let outcome;
    const running = new RunningTask(task, (result) => (outcome = result));
    for (let timeMs = 0; !outcome; timeMs++) {
      if (timeMs > limitMs) throw new Error("the task has not ended");
      if (timeMs === abortAfterMs) running.abort();
      wait(1);
    }
    return valueOf(outcome);
  }
  const connect = (connectOptions = {}) => run(master.connect(3, connectOptions));
  return { master, sent, said, inject, wait, run, connect, nowMs: () => clock.now() / 1000 };
}
