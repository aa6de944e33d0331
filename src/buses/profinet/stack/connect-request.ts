/** Reads a Connect, and refuses what the device cannot do. */
import { ByteReader } from "../../../base/byte-reader.js";
import { MILLISECOND, type Micros } from "../../../time/clock.js";
import { isGroup, type Mac } from "../wire/ethernet.js";
import { formatPlace, type PlacedSubmodule, type Place } from "./application.js";
import { BlockType, bodiesOf, NIL, readBlocks, readUuid, type Uuid } from "./blocks.js";
import { Cause, faulty, Refusal } from "./status.js";

export const ArType = { controller: 0x01, supervisor: 0x06, irt: 0x10, redundant: 0x20 };
export const ArProperty = { deviceAccess: 0x0000_0100, advancedStartUp: 0x4000_0000 };
export const Direction = { input: 1, output: 2 };
const DISCARD_IOXS = 0x20;
/** The frame IDs of each supported RT class begin here. */
const FIRST_FRAME_ID = new Map([
  [1, 0xc000],
  [2, 0x8000],
]);
export const DEVICE_PICKS = 0xffff;
export const DataLength = { least: 40, most: 1440 };
/** The unit of the send clock, in microseconds. */
export const TICK = 31.25;
const Cycle = { shortest: MILLISECOND, longest: 512 * MILLISECOND };
const FIRST_USER_PORT = 1024;
export const TIMEOUT_UNIT = 100 * MILLISECOND;
export const NO_IRT =
  "IRT and isochronous mode are not simulated; set the device's RT class to RT in the PLC's project";

export interface Expected extends PlacedSubmodule {
  /** It is false where the controller discards the submodule's status bytes (IOPS and IOCS). */
  readonly hasStatus: boolean;
}

/** The place in a cyclic frame of a submodule's data and IOPS, or of its IOCS. */
export interface Slot {
  readonly expected: Expected;
  readonly offset: number;
}

/** One direction of the cyclic data. */
export interface Iocr {
  readonly direction: number;
  readonly reference: number;
  readonly rtClass: number;
  readonly frameId: number;
  readonly dataLength: number;
  /** The cycle counter advances by this much in each frame. */
  readonly ticks: number;
  readonly cycle: Micros;
  readonly watchdog: Micros;
  readonly tag: number;
  readonly data: readonly Slot[];
  readonly statuses: readonly Slot[];
}

/** A place in a cyclic frame, as an IOCRBlockReq states it. */
export interface IoObject extends Place {
  readonly offset: number;
}

/** Nothing in it has been checked, and its frame ID may be left to the device. */
export type IocrBlock = Omit<Iocr, "data" | "statuses"> & Record<"data" | "statuses", readonly IoObject[]>;

export interface AlarmCr {
  readonly timeout: Micros;
  readonly retries: number;
  readonly reference: number;
  readonly lowOnly: boolean;
}

export interface ConnectRequest {
  readonly type: number;
  readonly uuid: Uuid;
  readonly sessionKey: number;
  readonly mac: Mac;
  readonly object: Uuid;
  readonly name: string;
  readonly properties: number;
  readonly advanced: boolean;
  /** It has an ARRPCBlockReq, whose answer names the port at which the device takes calls. */
  readonly asksForPort: boolean;
  /** The controller may be silent for this long while no cyclic frames come. */
  readonly timeout: Micros;
  /** A connection for device access has no cyclic data and no alarms. */
  readonly io?: {
    readonly expected: readonly Expected[];
    /** They are in the request's order. */
    readonly iocrs: readonly Iocr[];
    readonly input: Iocr;
    readonly output: Iocr;
    readonly alarms: AlarmCr;
  };
}

export function readConnect(bytes: Uint8Array): ConnectRequest {
  const blocks = readBlocks(new ByteReader(bytes));
  const bodies = (type: number): ByteReader[] => bodiesOf(blocks, type);
  const [ar] = bodies(BlockType.ar);
  if (!ar) throw new Refusal(Cause.unknownBlocks, "it has no ARBlockReq");
  const stated = readAr(ar);
  const { type, uuid, mac, properties } = stated;
  if (type === ArType.irt) throw new Refusal(faulty("ar", 4), NO_IRT);
  if (!Object.values(ArType).includes(type))
    throw new Refusal(faulty("ar", 4), `there is no connection of type ${type}`);
  if (uuid === NIL) throw new Refusal(faulty("ar", 5), "its ARUUID is nil");
  if (isGroup(mac)) throw new Refusal(faulty("ar", 7), "the controller's MAC address is a group's");
  const advanced = (properties & ArProperty.advancedStartUp) !== 0;
  const [port] = bodies(BlockType.rpc).map((body) => body.u16());
  const request = { ...stated, advanced, asksForPort: port !== undefined };
  const isForAccess =
    type === ArType.supervisor &&
    (properties & ArProperty.deviceAccess || bodies(BlockType.iocr).length === 0);
  if (isForAccess && request.asksForPort)
    throw new Refusal(Cause.unknownBlocks, "a connection for device access takes no ARRPCBlockReq");
  if (isForAccess) return request;
  if (port !== undefined && port < FIRST_USER_PORT)
    throw new Refusal(
      faulty("rpc", 4),
      `its ARRPCBlockReq names the port ${port}, expected ${FIRST_USER_PORT} or more`,
    );

  const expected = bodies(BlockType.expected).flatMap(readExpected);
  if (new Set(expected.map(keyOf)).size < expected.length)
    throw new Refusal(faulty("expected", 10), "a subslot is expected twice");
  const iocrs = bodies(BlockType.iocr).map((body) =>
    readIocr(body, new Map(expected.map((each) => [keyOf(each), each]))),
  );
  const [input, output] = [Direction.input, Direction.output].map((wanted) =>
    iocrs.find(({ direction }) => direction === wanted),
  );
  if (!input || !output || iocrs.length > 2)
    throw new Refusal(Cause.iocrMissing, "expected one IOCR for the inputs and one for the outputs");
  const [alarms, ...more] = bodies(BlockType.alarmCr).map(readAlarmCr);
  if (!alarms || more.length > 0) throw new Refusal(Cause.alarmCrCount, "expected one AlarmCRBlockReq");
  return { ...request, io: { expected, iocrs, input, output, alarms } };
}

const keyOf = ({ api, slot, subslot }: Place): string => `${api} ${slot} ${subslot}`;

function readIocr(body: ByteReader, expectedAt: ReadonlyMap<string, Expected>): Iocr {
  const stated = readIocrBlock(body);
  // The clock counts whole microseconds.
  const iocr = { ...stated, cycle: Math.round(stated.cycle), watchdog: Math.round(stated.watchdog) };
  const { direction, rtClass, dataLength, frameId, cycle, watchdog } = iocr;
  const firstId = FIRST_FRAME_ID.get(rtClass);
  const refuse = (field: number, cause: string): Refusal => new Refusal(faulty("iocr", field), cause);
  if (firstId === undefined)
    throw refuse(7, rtClass === 3 ? NO_IRT : `it asks for RT class ${rtClass}, expected 1 or 2`);
  if (direction !== Direction.input && direction !== Direction.output)
    throw refuse(4, "multicast between devices is not simulated");
  if (dataLength < DataLength.least || dataLength > DataLength.most)
    throw refuse(8, `its frames have ${dataLength} bytes, expected 40 to 1440`);
  if (cycle < Cycle.shortest || cycle > Cycle.longest)
    throw refuse(
      11,
      `the update time is ${cycle / MILLISECOND} ms; set 1 to 512 ms for the device in the PLC's project`,
    );
  if (watchdog === 0) throw refuse(16, "the watchdog is 0 cycles; set 3 or more in the PLC's project");

  const slotsOf = (
    objects: readonly IoObject[],
    sizeOf: (expected: Expected) => number,
    field: number,
  ): Slot[] =>
    objects
      .map((object) => {
        const [expected, place] = [expectedAt.get(keyOf(object)), formatPlace(object)];
        if (!expected)
          throw refuse(
            field,
            `its frame has a place for ${place}, which is not among the expected submodules`,
          );
        if (object.offset + sizeOf(expected) + Number(expected.hasStatus) > dataLength)
          throw refuse(field + 1, `the place of ${place} lies beyond its frame`);
        return { expected, offset: object.offset };
      })
      .filter(({ expected }) => expected.hasStatus || sizeOf(expected) > 0);
  return {
    ...iocr,
    frameId: frameId === DEVICE_PICKS ? firstId + 0x10 * direction : frameId,
    data: slotsOf(iocr.data, (each) => sizeIn(direction, each), 23),
    statuses: slotsOf(iocr.statuses, () => 0, 27),
  };
}

function readAlarmCr(body: ByteReader): AlarmCr {
  const [properties, timeoutFactor, retries, reference] = [
    body.skip(4).u32(),
    body.u16(),
    body.u16(),
    body.u16(),
  ];
  if (properties & 2) throw new Refusal(faulty("alarmCr", 6), "alarms over UDP are not simulated");
  return {
    timeout: Math.max(1, timeoutFactor) * TIMEOUT_UNIT,
    retries,
    reference,
    lowOnly: (properties & 1) !== 0,
  };
}

export const sizeIn = (direction: number, { inputSize, outputSize }: PlacedSubmodule): number =>
  direction === Direction.input ? inputSize : outputSize;

export function readAr(body: ByteReader): Omit<ConnectRequest, "advanced" | "asksForPort" | "io"> {
  return {
    type: body.u16(),
    uuid: readUuid(body),
    sessionKey: body.u16(),
    mac: body.integer(6),
    object: readUuid(body),
    properties: body.u32(),
    timeout: Math.max(1, body.u16()) * TIMEOUT_UNIT,
    name: body.text(body.skip(2).u16()),
  };
}

export function readExpected(body: ByteReader): Expected[] {
  const readModule = (): Expected[] => {
    const [api, slot, moduleIdent] = [body.u32(), body.u16(), body.u32()];
    return body.skip(2).list(() => {
      const [subslot, ident, properties] = [body.u16(), body.u32(), body.u16()];
      const sizes = { inputSize: 0, outputSize: 0 };
      const bothWays = (properties & 3) === 3;
      for (let count = bothWays ? 2 : 1; count > 0; count--) {
        sizes[body.u16() === Direction.output ? "outputSize" : "inputSize"] = body.u16();
        body.skip(2);
      }
      return { api, slot, subslot, moduleIdent, ident, ...sizes, hasStatus: !(properties & DISCARD_IOXS) };
    });
  };
  return body.list(readModule).flat();
}

export function readIocrBlock(body: ByteReader): IocrBlock {
  const head = {
    direction: body.u16(),
    reference: body.u16(),
    rtClass: body.skip(2).u32() & 0x0f,
    dataLength: body.u16(),
    frameId: body.u16(),
    ticks: body.u16() * body.u16(),
  };
  const [cycle, holdFactor, tag] = [head.ticks * TICK, body.skip(10).u16(), body.u16()];
  const readObjects = (api: number): IoObject[] =>
    body.list(() => ({ api, slot: body.u16(), subslot: body.u16(), offset: body.u16() }));
  const apis = body.skip(6).list(() => {
    const api = body.u32();
    return { data: readObjects(api), statuses: readObjects(api) };
  });
  const [data, statuses] = [apis.flatMap((each) => each.data), apis.flatMap((each) => each.statuses)];
  return { ...head, cycle, watchdog: holdFactor * cycle, tag, data, statuses };
}
