/** A submodule's part of the latest cyclic frames, for a tool that cannot see them. */
import { byteAt } from "../../../../base/bytes.js";
import { formatPlace, samePlace, type Place } from "../application.js";
import { block, BlockType } from "../blocks.js";
import type { Iocr, Slot } from "../connect-request.js";
import { GOOD } from "../provider.js";
import type { Relation } from "../relation.js";
import { Cause, Refusal } from "../status.js";

const STATUS_SIZE = 1;
const SUBSTITUTE = { inactive: 0, modeZero: 0 };

interface IoData {
  readonly data: Uint8Array;
  readonly iops: number;
  readonly iocs: number;
}

export function inputData(relation: Relation | undefined, place: Place): Uint8Array {
  const { data, iops, iocs } = latest(relation, "input", place);
  return block(BlockType.inputData, (writer) =>
    writer.u8(STATUS_SIZE, iocs, STATUS_SIZE, iops).u16(data.length).bytes(data),
  );
}

/** As in p-net's pf_cmrdr.c, the outputs are also given as their own substitute value. */
export function outputData(relation: Relation | undefined, place: Place): Uint8Array {
  const { data, iops, iocs } = latest(relation, "output", place);
  const item = Uint8Array.of(iocs, ...data, iops);
  const substitute = block(BlockType.substitute, (writer) => writer.u16(SUBSTITUTE.modeZero).bytes(item));
  return block(BlockType.outputData, (writer) =>
    writer.u16(SUBSTITUTE.inactive).u8(STATUS_SIZE, STATUS_SIZE).u16(data.length).bytes(item, substitute),
  );
}

/** The data and their provider's status are in one frame, and the consumer's status is in the other. */
function latest(relation: Relation | undefined, direction: "input" | "output", place: Place): IoData {
  if (!relation)
    throw new Refusal(Cause.invalidIndex, `there are no ${direction}s until a controller connects`);
  const input = { iocr: relation.io.input, frame: relation.provider.latest };
  const output = { iocr: relation.io.output, frame: relation.consumer.latest };
  const [forth, back] = direction === "input" ? [input, output] : [output, input];
  const find = (slots: Iocr["data"]): Slot | undefined =>
    slots.find(({ expected }) => samePlace(expected, place));
  const [provided, consumed] = [find(forth.iocr.data), find(back.iocr.statuses)];
  if (!provided)
    throw new Refusal(Cause.invalidIndex, `the connection has no ${direction}s at ${formatPlace(place)}`);
  const { offset, expected } = provided;
  const size = expected[`${direction}Size`];
  return {
    data: Uint8Array.from({ length: size }, (_, i) => byteAt(forth.frame, offset + i)),
    iops: expected.hasStatus ? byteAt(forth.frame, offset + size) : GOOD,
    iocs: consumed ? byteAt(back.frame, consumed.offset) : GOOD,
  };
}
