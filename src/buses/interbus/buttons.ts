/** The panel's buttons. They send real Modbus requests, which show in the trace and meet the faults. */
import { ByteWriter } from "../../base/byte-writer.js";
import { pieces, readBigEndian } from "../../base/bytes.js";
import { at, UsageError } from "../../base/errors.js";
import { bytesToHex } from "../../base/hex.js";
import { expected, parseHex, parseText } from "../../base/parse.js";
import { masterRequest } from "../../fieldbus/buttons.js";
import type { MasterRow } from "../../fieldbus/view.js";
import { noAnswerFrom, patiently } from "../../time/patience.js";
import { FunctionCode, HEADER_SIZE } from "../../modbus/protocol.js";
import { Register } from "./coupler/registers.js";
import type { InterbusDevice } from "./device.js";
import { layOut, MOST_DEVICES } from "./stack/image.js";
import type { ModbusWire as InterbusNetwork } from "./wire/wire.js";

export const MASTER_ROWS: readonly MasterRow[] = [
  { id: "poll", buttons: [{ action: "read", label: "Read IN" }] },
  {
    id: "handshake",
    fields: [{ name: "words", label: "OUT words, in turn", value: "02000E10 80000000 0" }],
    buttons: [{ action: "write", label: "Write OUT" }],
  },
];

const MOST_WORDS = 32;

export const master = masterRequest(
  MASTER_ROWS,
  async (action, fields, device: InterbusDevice, network: InterbusNetwork) => {
    const ids = ask(network, new ByteWriter().u8(FunctionCode.readInput).u16(Register.idWords, MOST_DEVICES));
    const { places } = layOut(pieces(ids.subarray(HEADER_SIZE + 2), 2).map((word) => readBigEndian(word)));
    const { size = 0, inputAt = 0, outputAt } = places[device.status().place - 1] ?? {};
    const read = (): string => {
      const response = ask(
        network,
        new ByteWriter().u8(FunctionCode.readInput).u16(Register.inputs + inputAt, size),
      );
      const { brokenAt } = device.status();
      if (brokenAt) throw new UsageError(`the ring is broken at place ${brokenAt}`);
      return bytesToHex(response.subarray(HEADER_SIZE + 2));
    };
    if (action === "read") return `IN ${read()}`;
    if (outputAt === undefined)
      throw new UsageError(`profile ${device.model.profile.toUpperCase()} only sends`);
    const answers = [];
    for (const word of at("words", () => parseWords(fields.words))) {
      ask(
        network,
        new ByteWriter()
          .u8(FunctionCode.writeMany)
          .u16(Register.outputs + outputAt, 2)
          .u8(4)
          .u32(word),
      );
      const isTaken = await patiently<true>(device, (done) => device.afterAnswerTime(() => done(true)));
      if (!isTaken) throw new UsageError(noAnswerFrom(device));
      await new Promise<void>((resolve) => device.inbox?.settled(resolve));
      answers.push(read());
    }
    return `IN ${answers.join(" ")}`;
  },
);

function parseWords(value: unknown): number[] {
  const words = parseText(value)
    .trim()
    .split(/[\s,]+/);
  if (words.length > MOST_WORDS) throw expected(`at most ${MOST_WORDS} words`, value);
  return words.map((word) => parseHex(word, 8));
}

function ask(network: InterbusNetwork, pdu: ByteWriter): Uint8Array {
  let response: Uint8Array = new Uint8Array();
  const station = network.attachStation((bytes) => (response = bytes));
  station.send(
    new ByteWriter()
      .u16(1, 0, pdu.length + 1)
      .u8(1)
      .bytes(pdu.finish())
      .finish(),
  );
  station.detach();
  return response;
}
