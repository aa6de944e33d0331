import { expect } from "vitest";
import { createSimulation } from "../../../src/index.js";
import { be, hex, join, sizeOf } from "../../support/profinet.js";

export const adu = (pdu: string, transaction = 1, unit = 1) =>
  join(be(transaction, 2), "0000", be(1 + sizeOf(pdu), 2), be(unit, 1), pdu);

/** A ring at 2.5 revolutions on virtual time, and a Modbus client that shares no code with it. */
export function rig(nodes: object | object[] = {}, openStore = undefined) {
  const said = [];
  const note = (message, fields) => said.push({ message, ...fields });
  const simulation = Object.assign(createSimulation({ log: { info: note, warn: note } }), { openStore });
  const [node] = [nodes]
    .flat()
    .map((settings) => simulation.addNode({ model: "tr-ze-interbus", shaft: 2.5, ...settings }));
  const heard = [];
  const client = simulation.attachTo("interbus", (bytes) => heard.push(hex(bytes)));
  const send = (...chunks: string[]) => (
    chunks.forEach((chunk) => client.send(join(chunk))),
    heard.splice(0)
  );
  const ask = (pdu: string) => send(adu(pdu))[0].slice(14);
  const read = (address: number, count = 1) =>
    ask(join("04", be(address, 2), be(count, 2))).replace(/^04../, "");
  const write = (address: number, words: string) =>
    ask(join("10", be(address, 2), be(sizeOf(words) / 2, 2), be(sizeOf(words), 1), words));
  /** The first device's IN word after each OUT word. */
  const exchange = (words: string) =>
    words
      .split(" ")
      .map((word) => write(9000, word) && read(8000, 2))
      .join(" ");
  return {
    simulation,
    node,
    said,
    send,
    ask,
    read,
    write,
    exchange,
    answers: (outputs: string, inputs: string) => expect(exchange(outputs), outputs).toBe(inputs),
    steer: (...commands: string[]) => commands.forEach((command) => simulation.command(command)),
    cause: () => said.findLast(({ cause }) => cause)?.cause,
  };
}

/** A K3 word with a parameter's number and its value, in sign and magnitude. */
export const k3 = (number: number, value: number, top = 0) =>
  be(top * 2 ** 24 + number * 2 ** 25 + (value < 0 ? 2 ** 24 - value : value), 4);
