/** Lays a vendor's file over a model's objects: the file says what there is, the model says what it does. */
import type { Value } from "../../../../base/value.js";
import { addressOf, formatAddress, type Address } from "../../stack/dictionary/address.js";
import { isNumeric, represent, type DataType } from "../../stack/dictionary/data-types.js";
import {
  hasBehaviour,
  hidden,
  hiddenObject,
  isNodeRelative,
  nodeIdPlus,
  type EntryDeclaration,
  type ObjectDeclaration,
} from "../../stack/dictionary/declaration.js";
import type { DescribedEntry, DescribedObject } from "../../description/objects.js";
import { RESTORE, STORE } from "../../stack/parameters.js";
import { CAN_ID_MASK } from "../../stack/protocol.js";
import { limitsFor, nearestAllowed } from "./limits.js";
import type { VendorFile } from "./vendor-file.js";

const HIGHEST_POSITION = 0x650a_03;
/** For these, 0 is what a file says when it says nothing. */
const NEVER_ZERO = [0x1005_00, 0x6002_00, 0x6501_00, 0x6502_00, HIGHEST_POSITION, 0x6510_00];
/** The profile's way to say that a device has no operating time or serial number. */
const OPTIONAL_READINGS = [0x6508_00, 0x650b_00];
const NOT_SUPPORTED = 0xffff_ffff;
const OPERATING_PARAMETERS = 0x6000_00;
const VENDOR_BITS = 0xf000;
/** Of 1010h and 1011h. CiA 301 leaves this one and all above it to the vendor. */
const VENDORS_AREA = 4;
const LONGEST_STRING = 255;
const LONGEST_DOMAIN = 1024 * 1024;

export interface Corrections {
  /** Entries whose default and limits the model has already taken from the file, or been told to override. */
  readonly settled: ReadonlySet<Address>;
  /** Defaults for entries that the file describes only through others. */
  readonly defaults: ReadonlyMap<Address, number>;
  /** Entries that a default PDO maps, whether the file allows that or not. */
  readonly mapped: ReadonlySet<Address>;
}

export class Overlay {
  private readonly filled: string[] = [];

  constructor(
    private readonly file: VendorFile,
    private readonly corrections: Corrections,
  ) {}

  /** What the file lacks stays, hidden, because the model's behaviour rests on it. */
  on(standard: readonly ObjectDeclaration[]): ObjectDeclaration[] {
    const byIndex = new Map(standard.map((object) => [object.index, object]));
    const objects = [
      ...this.file.description.objects.map((described) =>
        this.object(described, byIndex.get(described.index)),
      ),
      ...standard.filter(({ index }) => !this.file.has(index)).map(hiddenObject),
    ];
    if (this.filled.length > 0) this.file.assume(`the profile's defaults for ${this.filled.join(", ")}`);
    return objects.map((object) => ({
      ...object,
      entries: object.entries.map((entry) => this.corrected(object.index, entry)),
    }));
  }

  private object(described: DescribedObject, standard: ObjectDeclaration | undefined): ObjectDeclaration {
    const own = standard ? inShapeOf(described, standard) : [];
    const listed = described.entries.map((entry) => {
      const counterpart = counterpartOf(described.index, entry.subIndex, own);
      return counterpart
        ? this.merged(addressOf(described.index, entry.subIndex), entry, counterpart)
        : holding(entry);
    });
    const unlisted = own.filter(({ subIndex }) => !listed.some((entry) => entry.subIndex === subIndex));
    return { ...described, entries: [...listed, ...unlisted.map(hidden)] };
  }

  private merged(address: Address, described: DescribedEntry, standard: EntryDeclaration): EntryDeclaration {
    const settled = this.corrections.settled.has(address);
    const alike = described.type.kind === standard.type.kind;
    const unsupported = OPTIONAL_READINGS.includes(address) && described.default === NOT_SUPPORTED;
    const statesItsEnd = address === HIGHEST_POSITION && Boolean(described.default) && !settled;
    if (unsupported || statesItsEnd || (!alike && !hasBehaviour(standard))) return holding(described);
    const access = described.guessed?.access ? standard.access : described.access;
    const entry = {
      ...(alike && !described.guessed?.type ? retyped(standard, described.type) : standard),
      name: described.name,
      access,
      mappable: described.mappable,
      stored:
        standard.stored ?? (hasBehaviour(standard) ? undefined : holding({ ...described, access }).stored),
      hidden: false,
    };
    if (!alike) return entry;
    if (settled) return { ...entry, default: nearestAllowed(entry) };
    const initial = usableDefault(address, described, entry);
    if (initial === undefined && standard.default && !("read" in standard || "command" in standard))
      this.filled.push(formatAddress(address));
    const limits = limitsFor(address, standard, described, initial);
    const vendorBits =
      (address === OPERATING_PARAMETERS ? VENDOR_BITS : 0) | (isNumeric(initial) ? Number(initial) : 0);
    return {
      ...entry,
      default: initial ?? nearestAllowed({ ...entry, limits }),
      limits,
      bits: standard.bits && standard.bits | vendorBits,
    };
  }

  private corrected(index: number, entry: EntryDeclaration): EntryDeclaration {
    const address = addressOf(index, entry.subIndex);
    const { defaults, mapped } = this.corrections;
    const initial = defaults.get(address);
    return {
      ...entry,
      default:
        initial === undefined || !isNumeric(entry.type.zero) ? entry.default : represent(entry.type, initial),
      mappable: entry.mappable || mapped.has(address),
    };
  }
}

/** A vendor's own entry, or a standard one that the model has no behaviour for. */
function holding(entry: DescribedEntry): EntryDeclaration {
  const writable = entry.access === "rw" || entry.access === "wo";
  const initialLength = typeof entry.default === "string" ? entry.default.length : 0;
  const maxLength = entry.type.kind === "text" ? Math.max(LONGEST_STRING, initialLength) : LONGEST_DOMAIN;
  return {
    ...entry,
    default: entry.default ?? nearestAllowed(entry),
    maxLength,
    stored: writable ? "on-save" : undefined,
  };
}

function counterpartOf(
  index: number,
  subIndex: number,
  own: readonly EntryDeclaration[],
): EntryDeclaration | undefined {
  const wanted = index === STORE || index === RESTORE ? Math.min(subIndex, VENDORS_AREA) : subIndex;
  const found = own.find((entry) => entry.subIndex === wanted);
  return found && { ...found, subIndex };
}

/** Vendors flatten the profile's arrays of one channel into variables, and sometimes do the reverse. */
function inShapeOf(described: DescribedObject, standard: ObjectDeclaration): readonly EntryDeclaration[] {
  const [first, second, ...rest] = standard.entries;
  if (described.code === "VAR" && standard.code === "ARRAY" && first && second && !hasBehaviour(first)) {
    return [{ ...second, subIndex: 0 }, { ...second, apply: undefined, stored: undefined }, ...rest];
  }
  const movable =
    described.code !== "VAR" && standard.code === "VAR" && first?.access === "ro" && "read" in first;
  return movable ? [{ ...first, subIndex: 1 }] : standard.entries;
}

function usableDefault(
  address: Address,
  { default: stated }: DescribedEntry,
  entry: EntryDeclaration,
): EntryDeclaration["default"] {
  if (!isNumeric(stated)) return stated;
  const value = Number(stated);
  if (isNodeRelative(entry.default)) {
    // `$NODEID` was forgotten, or worked out for node 1.
    const added = (value & CAN_ID_MASK) - (entry.default.nodeIdPlus & CAN_ID_MASK);
    if (added === 0 || added === 1) return nodeIdPlus((value >>> 0) - added);
    if (value === 0) return undefined;
  }
  const meaningless =
    value <= 0 && (NEVER_ZERO.includes(address) || (entry.limits !== undefined && value < entry.limits[0]));
  return meaningless || entry.values?.includes(value) === false ? undefined : represent(entry.type, stated);
}

/** The behaviour goes on seeing numbers in the representation that it was written for. */
function retyped(entry: EntryDeclaration, type: DataType): EntryDeclaration {
  const as = (target: DataType, value: Value): Value => (isNumeric(value) ? represent(target, value) : value);
  const initial = isNumeric(entry.default) ? represent(type, entry.default) : entry.default;
  if (typeof type.zero === typeof entry.type.zero) return { ...entry, type };
  return {
    ...entry,
    type,
    default: initial,
    ...("read" in entry && { read: () => as(type, entry.read?.() ?? 0) }),
    ...("check" in entry && { check: (value) => entry.check?.(as(entry.type, value)) }),
    ...("apply" in entry && { apply: (value) => entry.apply?.(as(entry.type, value)) }),
    ...("command" in entry && { command: (value, done) => entry.command?.(as(entry.type, value), done) }),
  };
}
