/** Reads a node's whole dictionary. It sends nothing but SDO uploads. */
import { sameBytes } from "../../../base/bytes.js";
import { hex } from "../../../base/hex.js";
import { sequence } from "../../../base/math.js";
import type { Value } from "../../../base/value.js";
import { BusError } from "../../../fieldbus/master/error.js";
import type { Survey } from "../../../fieldbus/master/survey.js";
import type { Task } from "../../../time/task.js";
import { changesByItself, isManufacturers, isNeverRead, SERIAL_NUMBERS } from "../description/changing.js";
import { PROFILE, profileOf } from "../description/profile.js";
import { abortCode } from "../stack/abort.js";
import { addressOf, formatAddress, type Address } from "../stack/dictionary/address.js";
import { domain, isNumeric, u32 } from "../stack/dictionary/data-types.js";
import {
  entriesByAddress,
  visibleObjects,
  type EntryDeclaration,
  type ObjectDeclaration,
} from "../stack/dictionary/declaration.js";
import { readMeasurement } from "./measurement.js";
import type { RemoteDictionary } from "./remote-dictionary.js";

/** The communication area, the manufacturer's, and that of the first logical device. */
const PROBED = [0x1000, 0x67ff] as const;
const LAST_SUB_INDEX = 0xff;
const LARGEST_VALUE = 1024;
const ABSENT = [abortCode("no-object"), abortCode("no-sub-index")];

export interface CanopenSurvey extends Survey {
  readonly nodeId: number;
  readonly deviceType: number;
  /** Those that the node has, with each lasting value as `configured`. */
  readonly objects: readonly ObjectDeclaration[];
}

/** @param standard Its objects outside the manufacturer's area name what a probe finds. */
export function* surveyNode(
  dictionary: RemoteDictionary,
  standard: readonly ObjectDeclaration[],
  withPosition: boolean,
): Task<CanopenSurvey> {
  const { sdo, deviceType, description } = dictionary;
  const reader = new DictionaryReader(dictionary);
  const found = description ? yield* reader.described(description.objects) : yield* reader.probed(standard);
  const changing = yield* reader.changedMeanwhile();
  const objects = found.map((object) => ({
    ...object,
    entries: object.entries.map((entry) =>
      changing.has(addressOf(object.index, entry.subIndex)) ? { ...entry, configured: undefined } : entry,
    ),
  }));
  const values = new Map<string, Value>([["node-id", sdo.nodeId]]);
  for (const [address, { declaration }] of entriesByAddress(objects))
    if (declaration.configured !== undefined && !SERIAL_NUMBERS.includes(address))
      values.set(formatAddress(address), declaration.configured as Value);
  const position = withPosition && (yield* dictionary.read((yield* readMeasurement(dictionary)).position));
  return {
    nodeId: sdo.nodeId,
    deviceType,
    objects,
    values,
    changing: new Set([...changing].map(formatAddress)),
    position: isNumeric(position) ? Number(position) : undefined,
    gaps: reader.gaps,
  };
}

class DictionaryReader {
  readonly gaps: string[] = [];
  private readonly isEncoder: boolean;
  private readonly changing = new Set<Address>();
  /** Nothing says whether a vendor's own entry is a setting or a reading, so each is read twice. */
  private readonly vendors = new Map<Address, Uint8Array>();

  constructor(private readonly dictionary: RemoteDictionary) {
    this.isEncoder = [PROFILE, 0].includes(profileOf(dictionary.deviceType));
  }

  *described(objects: readonly ObjectDeclaration[]): Task<ObjectDeclaration[]> {
    const found: ObjectDeclaration[] = [];
    for (const object of visibleObjects(objects)) {
      const entries: EntryDeclaration[] = [];
      for (const entry of object.entries) {
        const address = addressOf(object.index, entry.subIndex);
        const isLeftAlone = isNeverRead(object.index) || entry.access === "wo" || entry.type === domain;
        const answer = isLeftAlone ? undefined : yield* this.upload(address, entry.type.size);
        if (!isAbsent(answer)) entries.push(this.taken(address, entry, answer));
      }
      if (entries.length > 0) found.push({ ...object, entries });
    }
    return found;
  }

  *probed(standard: readonly ObjectDeclaration[]): Task<ObjectDeclaration[]> {
    const found: ObjectDeclaration[] = [];
    const named = standard.filter(
      ({ index }) => index < 0x2000 || (this.isEncoder && !isManufacturers(index)),
    );
    for (const index of sequence(...PROBED)) {
      const known = named.filter((object) => object.index === index);
      // CiA 301 demands 1001h, and the count of 1003h can be read without harm.
      const hasErrors = index === 0x1001 || (index === 0x1003 && !isAbsent(yield* this.upload(0x1003_00)));
      if (hasErrors) found.push(...known.slice(0, 1));
      const answers = isNeverRead(index) ? [] : yield* this.answersAt(index);
      if (answers.length > 0) found.push(this.objectOf(index, answers, known));
    }
    if (found.some(({ index }) => isManufacturers(index)))
      this.gaps.push(
        "the names, types, limits and access of the vendor's own objects, which were probed and only hold their values; give --eds",
      );
    return found;
  }

  *changedMeanwhile(): Task<Set<Address>> {
    for (const [address, before] of this.vendors) {
      const now = yield* this.upload(address, before.length);
      if (!(now instanceof Uint8Array && sameBytes(before, now))) this.changing.add(address);
    }
    return this.changing;
  }

  private *answersAt(index: number): Task<[subIndex: number, answer: Answer][]> {
    const first = yield* this.upload(addressOf(index));
    if (first instanceof BusError) return first.code === abortCode("write-only") ? [[0, first]] : [];
    const answers: [number, Answer][] = [[0, first]];
    if (first.length !== 1) return answers;
    // Some servers, such as python-canopen, give a variable under any sub-index.
    const last = yield* this.upload(addressOf(index, LAST_SUB_INDEX));
    if (last instanceof Uint8Array && sameBytes(first, last)) return answers;
    for (const subIndex of sequence(1, LAST_SUB_INDEX - 1)) {
      const answer = yield* this.upload(addressOf(index, subIndex));
      // A PDO's mapping goes on beyond its count.
      if (answer instanceof BusError && subIndex > (first[0] ?? 0)) break;
      if (!isAbsent(answer)) answers.push([subIndex, answer]);
    }
    return answers;
  }

  private objectOf(
    index: number,
    answers: readonly [number, Answer][],
    known: readonly ObjectDeclaration[],
  ): ObjectDeclaration {
    const name = known[0]?.name ?? `Object ${hex(index, 4)}h`;
    const isVariable = answers.length === 1;
    const alike = known.filter(({ code }) => (code === "VAR") === isVariable);
    const entries = answers.map(([subIndex, answer]) => {
      const address = addressOf(index, subIndex);
      const isWriteOnly = answer instanceof BusError && answer.code === abortCode("write-only");
      const declared = alike.flatMap((object) => object.entries).find((each) => each.subIndex === subIndex);
      const assumed: EntryDeclaration = {
        subIndex,
        name: isVariable ? name : `Sub-index ${subIndex}`,
        type: answer instanceof Uint8Array ? this.dictionary.typeFor(address, answer) : u32,
        access: isWriteOnly ? "wo" : subIndex === 0 && !isVariable ? "ro" : "rw",
      };
      const entry = declared ? { ...declared, hidden: false } : assumed;
      return this.taken(address, entry, isWriteOnly ? undefined : answer);
    });
    return { index, name, code: isVariable ? "VAR" : (alike[0]?.code ?? "RECORD"), entries };
  }

  private taken(address: Address, declared: EntryDeclaration, answer: Answer | undefined): EntryDeclaration {
    const entry = { ...declared, configured: undefined };
    if (changesByItself(address, declared, this.isEncoder)) this.changing.add(address);
    else if (answer instanceof BusError)
      this.gaps.push(`the value of ${formatAddress(address)} (${answer.message})`);
    else if (answer) {
      const fits = (declared.type.size ?? answer.length) === answer.length;
      const type = fits ? declared.type : this.dictionary.typeFor(address, answer);
      if (isManufacturers(address >> 8)) this.vendors.set(address, answer);
      return {
        ...entry,
        ...(!fits && { default: undefined, limits: undefined }),
        type,
        configured: type.decode(answer),
      };
    }
    return entry;
  }

  /** Only silence ends a survey. */
  private *upload(address: Address, usual?: number): Task<Answer> {
    try {
      return yield* this.dictionary.sdo.upload(address, { usual, largest: LARGEST_VALUE });
    } catch (error) {
      if (error instanceof BusError && error.reason !== "silent") return error;
      throw error;
    }
  }
}

type Answer = Uint8Array | BusError;

const isAbsent = (answer: Answer | undefined): boolean =>
  answer instanceof BusError && ABSENT.includes(answer.code ?? 0);
