import { at, UsageError } from "../../../base/errors.js";
import { expected, parseBytes, parseInteger } from "../../../base/parse.js";
import { parseSettings, setting, whole, type Setting } from "../../../base/setting.js";
import type { FoundDevice } from "../../../fieldbus/master/api.js";
import type { Passive } from "../../../fieldbus/master/master.js";
import type { Micros } from "../../../time/clock.js";
import type { Task } from "../../../time/task.js";
import type { IoAlarm, IoDevice } from "./api.js";
import { formatPlace, type PlacedSubmodule } from "../stack/application.js";
import { DataLength } from "../stack/connect-request.js";
import type { IoConnection, StartUpRecord } from "./controller/io-connection.js";
import { asBytes, LARGEST_RECORD } from "./controller/records.js";
import type { Session } from "./controller/session.js";

const MOST_ITEMS = 256;
const [word, doubleWord, size] = [
  whole("", 0, 0xffff),
  whole("", 0, 0xffff_ffff),
  whole("", 0, DataLength.most - 1),
];

type Planned = PlacedSubmodule & { readonly records: readonly StartUpRecord[] };

function listOf<T>(parse: (item: unknown) => T): Setting<T[]> {
  return setting("list", "", (value) => {
    if (!Array.isArray(value) || value.length > MOST_ITEMS)
      throw expected(`a list of up to ${MOST_ITEMS} items`, value);
    return value.map((item, i) => at(`item ${i + 1}`, () => parse(item)));
  });
}

function parseRecordData(value: unknown): Uint8Array {
  const data = parseBytes(value);
  if (data.length > LARGEST_RECORD) throw expected(`at most ${LARGEST_RECORD} bytes`, data.length);
  return data;
}

const RECORDS = listOf((record) => {
  const { index, data } = parseSettings(record, { index: word, data: setting("bytes", "", parseRecordData) });
  if (index === undefined || !data) throw new UsageError("a record needs index and data");
  return { index, data };
});

export const SUBMODULES = listOf((submodule): Planned => {
  const table = {
    api: doubleWord,
    slot: word,
    subslot: word,
    moduleIdent: doubleWord,
    ident: doubleWord,
    inputSize: size,
    outputSize: size,
    records: RECORDS,
  };
  const {
    api = 0,
    slot,
    subslot,
    moduleIdent,
    ident,
    inputSize = 0,
    outputSize = 0,
    records = [],
  } = parseSettings(submodule, table);
  if (slot === undefined || subslot === undefined || moduleIdent === undefined || ident === undefined)
    throw new UsageError("a submodule needs slot, subslot, moduleIdent and ident");
  const place = { api, slot, subslot };
  return {
    ...place,
    moduleIdent,
    ident,
    inputSize,
    outputSize,
    records: records.map((record) => ({ ...place, ...record })),
  };
});

/** Unless the user lists slot 0, it is expected as the device has it. */
export function* openDevice(
  session: Session,
  identity: FoundDevice<string>,
  planned: readonly Planned[],
  cycle: Micros,
): Task<RawDevice> {
  const real = planned.some(({ slot }) => slot === 0) ? [] : yield* session.realSubmodules();
  const accessPoint = real
    .filter(({ slot }) => slot === 0)
    .map((each) => ({ ...each, inputSize: 0, outputSize: 0 }));
  const records = planned.flatMap((each) => each.records);
  return new RawDevice(
    identity,
    session,
    yield* session.start({ submodules: [...accessPoint, ...planned], records, cycle }),
  );
}

/** Any IO device, as bytes. */
export class RawDevice implements Passive<IoDevice> {
  constructor(
    readonly identity: FoundDevice<string>,
    private readonly session: Session,
    private readonly connection: IoConnection,
  ) {}

  *inputs(slot: number, subslot: number): Task<{ data: Uint8Array; isGood: boolean }> {
    const place = this.submoduleAt(slot, subslot);
    const inputs = (yield* this.connection.nextInputs()).inputsOf(place);
    if (!inputs) throw new UsageError(`${formatPlace(place)} has no inputs`);
    return inputs;
  }

  *setOutputs(slot: number, subslot: number, data: Uint8Array | string): Task {
    const [place, bytes] = [this.submoduleAt(slot, subslot), parseBytes(data)];
    if (bytes.length !== place.outputSize)
      throw expected(`${place.outputSize} bytes of outputs for ${formatPlace(place)}`, bytes.length);
    this.connection.data.outputsOf(place)?.set(bytes);
    // One cycle of the device's may pass before our next frame goes out.
    yield* this.connection.nextInputs();
    yield* this.connection.nextInputs();
  }

  *readRecord(slot: number, subslot: number, index: number): Task<Uint8Array> {
    return yield* this.connection.records.read(this.submoduleAt(slot, subslot), parseIndex(index), asBytes);
  }

  *writeRecord(slot: number, subslot: number, index: number, data: Uint8Array | string): Task {
    yield* this.connection.records.write(
      this.submoduleAt(slot, subslot),
      parseIndex(index),
      parseRecordData(data),
    );
  }

  alarms(): IoAlarm[] {
    return this.connection.alarms.splice(0);
  }

  disconnect(): Task {
    return this.session.close();
  }

  private submoduleAt(slot: number, subslot: number): PlacedSubmodule {
    this.session.requireOpen();
    this.connection.requireAlive();
    const found = this.connection.configuration.submodules.find(
      (each) => each.slot === slot && each.subslot === subslot,
    );
    if (!found) throw new UsageError(`the connection has no submodule in slot ${slot}, subslot ${subslot}`);
    return found;
  }
}

const parseIndex = (index: unknown): number => at("index", () => parseInteger(index, 0, 0xffff));
