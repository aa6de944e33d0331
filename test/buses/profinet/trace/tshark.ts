/** What `decode --json` and tshark each find in a capture's Connects, records and alarms, in one form. */
import { execute, vencoder } from "../../../support/command.js";
import { tshark } from "../../../support/prerequisites.js";

const WANTED = "pn_io.opnum <= 5 || pn_io.pdu_type.type == 1 || pn_io.pdu_type.type == 4";
const MULTIPLE_WRITE = 0xe040;
const [IOCR, EXPECTED, WRITE_ANSWER] = [0x0102, 0x0104, 0x8008];
const [RECORDS, ALARMS] = [
  [0x0008, 0x0009, WRITE_ANSWER, 0x8009],
  [0x0001, 0x0002, 0x8001, 0x8002],
];
const STATUS = ["error_code", "error_decode", "error_code1", "error_code2"];

type Field = readonly [name: string, value: number];

const valueIn = (fields: Field[], name: string) => fields.find(([each]) => each === name)?.[1];
const statusIn = (fields: Field[]) => STATUS.reduce((sum, name) => 256 * sum + valueIn(fields, name), 0);
const placeIn = (fields: Field[]) => ({
  api: valueIn(fields, "api"),
  slot: valueIn(fields, "slot_nr"),
  subslot: valueIn(fields, "subslot_nr"),
});

/** Each part begins with a field of that name. What comes before the first is a part too. */
function splitAt(name: string, fields: Field[]): Field[][] {
  const parts: Field[][] = [[]];
  for (const field of fields)
    if (field[0] === name) parts.push([field]);
    else parts.at(-1).push(field);
  return parts;
}

function iocrIn(fields: Field[]) {
  const cycleMs = (valueIn(fields, "send_clock_factor") * valueIn(fields, "reduction_ratio")) / 32;
  return {
    direction: valueIn(fields, "iocr_type"),
    rtClass: valueIn(fields, "iocr_properties") & 0xf,
    frameId: valueIn(fields, "frame_id"),
    dataLength: valueIn(fields, "data_length"),
    cycleMs,
    watchdogMs: cycleMs * valueIn(fields, "data_hold_factor"),
  };
}

function submodulesIn(block: Field[]) {
  const [, ...modules] = splitAt("api", block);
  return modules.flatMap((module) => {
    const [head, ...submodules] = splitAt("subslot_nr", module);
    return submodules.map((fields) => {
      const sizeOf = (direction: number) =>
        valueIn(
          splitAt("data_description", fields).find(
            (part) => valueIn(part, "data_description") === direction,
          ) ?? [],
          "submodule_data_length",
        ) ?? 0;
      return {
        ...placeIn([...head, ...fields]),
        moduleIdent: valueIn(head, "module_ident_number"),
        ident: valueIn(fields, "submodule_ident_number"),
        inputSize: sizeOf(1),
        outputSize: sizeOf(2),
      };
    });
  });
}

function factsIn(fields: Field[]) {
  const [head, ...blocks] = splitAt("block_type", fields);
  const ofType = (...types: number[]) => blocks.filter(([[, type]]) => types.includes(type));
  const [alarm] = ofType(...ALARMS);
  const isAcknowledgement = alarm?.[0][1] > 0x8000;
  const status = statusIn(isAcknowledgement ? alarm : head);
  return {
    status: Number.isNaN(status) ? undefined : status,
    iocrs: ofType(IOCR).map(iocrIn),
    submodules: ofType(EXPECTED).flatMap(submodulesIn),
    records: ofType(...RECORDS)
      .filter((block) => valueIn(block, "index") !== MULTIPLE_WRITE)
      .map((block) => ({
        ...placeIn(block),
        index: valueIn(block, "index"),
        length: valueIn(block, "record_data_length"),
        ...(block[0][1] === WRITE_ANSWER && { status: statusIn(block) }),
      })),
    alarm: alarm && { type: valueIn(alarm, "alarm_type"), ...placeIn(alarm) },
    codes: alarm ? fields.flatMap(([name, value]) => (name === "channel_error_type" ? value : [])) : [],
  };
}

/** In the order of the frames. PDML is the one output of tshark that keeps the fields in theirs. */
export async function foundByTshark(file: string) {
  const { code, stdout, stderr } = await execute(tshark(), ["-r", file, "-Y", WANTED, "-T", "pdml"]);
  if (code !== 0) throw new Error(stderr);
  const [, ...packets] = stdout.split("<packet>");
  return packets.map((packet) => ({
    time: Number(Number(/name="frame.time_epoch".*? show="(.*?)"/.exec(packet)[1]).toFixed(6)),
    ...factsIn(
      [...packet.matchAll(/<field name="pn_io\.(\w+)".*? show="(.*?)"/g)].map(([, name, value]) => [
        name,
        Number(value),
      ]),
    ),
  }));
}

export async function foundByUs(file: string) {
  const { code, stdout, stderr } = await vencoder(["decode", "--json", file]);
  if (code !== 0) throw new Error(stderr);
  return stdout
    .split("\n")
    .filter(Boolean)
    .map((line) => JSON.parse(line))
    .filter(({ service }) => /^(connect|release|control|read|write|PNU|alarm|abort)$/.test(service))
    .filter(({ text }) => !/^(transport|(answer, )?fragment) /.test(text))
    .map(({ time, status, iocrs = [], submodules = [], records = [], alarm }) => {
      const { codes = [], ...place } = alarm ?? {};
      const sized = submodules.map(({ api, slot, subslot, moduleIdent, ident, inputSize, outputSize }) => ({
        api,
        slot,
        subslot,
        moduleIdent,
        ident,
        inputSize,
        outputSize,
      }));
      return { time, status, iocrs, submodules: sized, records, alarm: alarm && place, codes };
    });
}
