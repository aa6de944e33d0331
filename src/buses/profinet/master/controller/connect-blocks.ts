/** Lays out the cyclic frames, writes the blocks of a Connect, and reads those of its answer. */
import type { ByteWriter } from "../../../../base/byte-writer.js";
import { groupBy } from "../../../../base/collections.js";
import { UsageError } from "../../../../base/errors.js";
import { clamp } from "../../../../base/math.js";
import { MILLISECOND, type Micros } from "../../../../time/clock.js";
import { OWN_REFERENCE, Priority } from "../../stack/alarm-channel.js";
import type { PlacedSubmodule } from "../../stack/application.js";
import {
  block,
  BlockType,
  bodiesOf,
  RESPONSE,
  writeUuid,
  type Block,
  type Uuid,
} from "../../stack/blocks.js";
import {
  ArProperty,
  ArType,
  DataLength,
  DEVICE_PICKS,
  Direction,
  TICK,
  TIMEOUT_UNIT,
  type Iocr,
  type Slot,
} from "../../stack/connect-request.js";
import { objectOf } from "../../stack/rpc/packet.js";
import { EtherType, type Mac } from "../../wire/ethernet.js";

export const SESSION_KEY = 1;
const STATION_NAME = "vencoder";
/** The connection is active, and its initiator writes the parameters. The start-up is the legacy one, which every RT device has. */
const AR_PROPERTIES = 0x11;
const MOST_TIMEOUT_UNITS = 1000;
/** 1 ms, which every device supports. */
const SEND_CLOCK = 32;
const RT_CLASS = 2;
const INPUT_FRAME_ID = 0x8001;
const PRIORITY_6 = 0xc000;
/** It outlasts a stall of the process, and stays below the 1.92 s that p-net's pf_cmdev.c allows. */
const WATCHDOG = 1536 * MILLISECOND;
const BEST_EFFORT = 0xffff_ffff;
export const Rta = { timeout: 500 * MILLISECOND, retries: 3, largestAlarm: 200 };

export interface Iocrs {
  readonly input: Iocr;
  readonly output: Iocr;
}

export function arBlock(kind: "io" | "access", uuid: Uuid, mac: Mac, timeout: Micros): Uint8Array {
  return block(BlockType.ar, (writer) => {
    writeUuid(writer.u16(kind === "io" ? ArType.controller : ArType.supervisor), uuid)
      .u16(SESSION_KEY)
      .integers(6, [mac]);
    writeUuid(writer, objectOf({ vendorId: 0, deviceId: 0 }))
      .u32(AR_PROPERTIES | (kind === "io" ? 0 : ArProperty.deviceAccess))
      .u16(
        clamp(Math.ceil(timeout / TIMEOUT_UNIT), 1, MOST_TIMEOUT_UNITS),
        EtherType.profinet,
        STATION_NAME.length,
      )
      .text(STATION_NAME);
  });
}

/** A submodule without data counts as one with inputs of no length. */
const hasInputs = ({ inputSize, outputSize }: PlacedSubmodule): boolean => inputSize > 0 || outputSize === 0;
const hasOutputs = ({ outputSize }: PlacedSubmodule): boolean => outputSize > 0;

export function layOut(submodules: readonly PlacedSubmodule[], cycle: Micros): Iocrs {
  const iocr = (
    direction: number,
    frameId: number,
    size: "inputSize" | "outputSize",
    provided: PlacedSubmodule[],
    consumed: PlacedSubmodule[],
  ): Iocr => {
    let end = 0;
    const place = (fitting: PlacedSubmodule, bytes: number): Slot => ({
      expected: { ...fitting, hasStatus: true },
      offset: (end += bytes) - bytes,
    });
    const [data, statuses] = [
      provided.map((each) => place(each, each[size] + 1)),
      consumed.map((each) => place(each, 1)),
    ];
    if (end > DataLength.most)
      throw new UsageError(`the submodules need ${end} bytes in a frame, which holds ${DataLength.most}`);
    const dataLength = Math.max(DataLength.least, end);
    return {
      direction,
      reference: direction,
      rtClass: RT_CLASS,
      frameId,
      dataLength,
      ticks: cycle / TICK,
      cycle,
      watchdog: WATCHDOG,
      tag: PRIORITY_6,
      data,
      statuses,
    };
  };
  const [inputs, outputs] = [submodules.filter(hasInputs), submodules.filter(hasOutputs)];
  return {
    input: iocr(Direction.input, INPUT_FRAME_ID, "inputSize", inputs, outputs),
    output: iocr(Direction.output, DEVICE_PICKS, "outputSize", outputs, inputs),
  };
}

/** What follows the ARBlockReq, in the order in which an S7-1500 sends it. */
export function ioBlocks(submodules: readonly PlacedSubmodule[], { input, output }: Iocrs): Uint8Array[] {
  const apis = [...new Set(submodules.map(({ api }) => api))];
  const modules = groupBy(submodules, ({ api, slot }) => `${api} ${slot}`);
  const alarms = block(BlockType.alarmCr, (writer) =>
    writer
      .u16(1, EtherType.profinet)
      .u32(0)
      .u16(
        Rta.timeout / TIMEOUT_UNIT,
        Rta.retries,
        OWN_REFERENCE,
        Rta.largestAlarm,
        Priority.high.tag,
        Priority.low.tag,
      ),
  );
  return [iocrBlock(input, apis), iocrBlock(output, apis), ...modules.map(expectedBlock), alarms];
}

function iocrBlock(iocr: Iocr, apis: readonly number[]): Uint8Array {
  const [phase, sequence, factor] = [1, 0, iocr.watchdog / iocr.cycle];
  return block(BlockType.iocr, (writer) =>
    writer
      .u16(iocr.direction, iocr.reference, EtherType.profinet)
      .u32(iocr.rtClass)
      .u16(iocr.dataLength, iocr.frameId, SEND_CLOCK, iocr.ticks / SEND_CLOCK, phase, sequence)
      .u32(BEST_EFFORT)
      .u16(factor, factor, iocr.tag)
      .zeros(6)
      .list(apis, (api) => {
        writer.u32(api);
        for (const slots of [iocr.data, iocr.statuses])
          writer.list(
            slots.filter(({ expected }) => expected.api === api),
            ({ expected, offset }) => writer.u16(expected.slot, expected.subslot, offset),
          );
      }),
  );
}

function expectedBlock(inSlot: readonly [PlacedSubmodule, ...PlacedSubmodule[]]): Uint8Array {
  const [{ api, slot, moduleIdent }] = inSlot;
  const describe = (writer: ByteWriter, each: PlacedSubmodule): void => {
    const type = (each.inputSize > 0 ? Direction.input : 0) | (hasOutputs(each) ? Direction.output : 0);
    writer.u16(each.subslot).u32(each.ident).u16(type);
    if (hasInputs(each)) writer.u16(Direction.input, each.inputSize).u8(1, 1);
    if (hasOutputs(each)) writer.u16(Direction.output, each.outputSize).u8(1, 1);
  };
  return block(BlockType.expected, (writer) =>
    writer
      .u16(1)
      .u32(api)
      .u16(slot)
      .u32(moduleIdent)
      .u16(0)
      .list(inSlot, (each) => describe(writer, each)),
  );
}

/** The frame IDs and the alarm reference that the device has chosen, or `undefined` if it leaves one out. */
export function acceptanceIn(
  blocks: readonly Block[],
): { input: number; output: number; alarmReference: number } | undefined {
  const frameIds = new Map(
    bodiesOf(blocks, BlockType.iocr | RESPONSE).map((body) => [body.u16(), body.skip(2).u16()]),
  );
  const [input, output] = [frameIds.get(Direction.input), frameIds.get(Direction.output)];
  const [alarmReference] = bodiesOf(blocks, BlockType.alarmCr | RESPONSE).map((body) => body.skip(2).u16());
  return input && output && alarmReference !== undefined ? { input, output, alarmReference } : undefined;
}
