import { InterbusMaster } from "../../../../src/buses/interbus/master/master.js";
import { masterContext } from "../../../../src/fieldbus/master/master.js";
import { Signal } from "../../../../src/time/signal.js";
import { RunningTask, valueOf } from "../../../../src/time/task.js";
import { VirtualClock } from "../../../../src/time/virtual-clock.js";
import { be, hex, join, sizeOf } from "../../../support/profinet.js";

/**
 * A coupler with one device, which shares no code with ours. `script` is a list of "OUT>IN". Each new OUT word must be the
 * next in it, and IN follows only after three more requests, as in the manual's example 1.
 */
export function scriptedCoupler(idWord: string, inputs: string, script = "") {
  const left = script.split(/\s+/).filter(Boolean);
  const registers = new Map<number, string>();
  const put = (address: number, words: string) =>
    words.match(/.{4}/g).forEach((word, i) => registers.set(address + i, word));
  const get = (address: number, count: number) =>
    Array.from({ length: count }, (_, i) => registers.get(address + i) ?? "0000").join("");
  put(1400, `0001${idWord}`);
  put(7997, "00E0");
  put(8000, inputs);
  let coming = { wait: 0, inputs };
  function answer(pdu: string) {
    const field = (at: number) => parseInt(pdu.slice(2 * at, 2 * at + 4), 16);
    if (--coming.wait === 0) put(8000, coming.inputs);
    if (pdu.startsWith("17")) {
      put(field(5), pdu.slice(20));
      const [outputs, next = get(8000, 2)] = (left.shift() ?? "nothing").split(">");
      if (get(9000, 2) !== outputs) throw new Error(`OUT is ${get(9000, 2)}, expected ${outputs}`);
      coming = { wait: 3, inputs: next };
    }
    return join(pdu.slice(0, 2), be(2 * field(3), 1), get(field(1), field(3)));
  }
  return { answer, put, get, left };
}

/** Our master on virtual time. `answer` turns each PDU into that of its response, or into none. */
export function bench(answer: (pdu: string) => string | undefined, settings: object = { force: true }) {
  const clock = new VirtualClock();
  const [said, sent] = [[], []];
  const note = (message: string) => said.push(message);
  const attachStation = (receive) => ({
    send(adu: Uint8Array) {
      const request = hex(adu);
      sent.push(request);
      const pdu = answer(request.slice(14));
      if (pdu) receive(Buffer.from(join(request.slice(0, 8), be(1 + sizeOf(pdu), 2), "01", pdu), "hex"));
    },
    detach() {},
  });
  const context = masterContext(clock, { info: note, warn: note }, settings);
  const master = new InterbusMaster({ attachStation, reactions: new Signal(clock) }, context);
  function run(task) {
    let outcome;
    new RunningTask(task, (result) => (outcome = result));
    for (let ms = 0; !outcome && ms < 30_000; ms++) clock.advance(1000);
    return valueOf<never>(outcome ?? { error: new Error("the task did not end within 30 s") });
  }
  return { clock, master, run, said, sent };
}

/** What connecting reads of a K3 with 4096 steps in 4096 revolutions, by 3.2. */
export const learnK3 = (coding = 1, position = "00002800") =>
  `90000000>90000001 00000000>${position}
   86000000>8600000${coding} 82000000>82001000 84000000>84001000 90000000>90000001 00000000>${position} `;

/** One service of TR's profile, by 4.1. */
export const service = (request: string, answer = request, position = "00002800") =>
  `${be(parseInt(request, 16) - 2 ** 31, 4)} ${request}>${answer} 00000000>${position} `;

export const learnTr = (code = "000000", steps = "FFFFFF", position = "00002800") =>
  [`81${code}`, `82${steps}`, "83001000", "89000001"]
    .map((answer) => service(`${answer.slice(0, 2)}000000`, answer, position))
    .join("");
