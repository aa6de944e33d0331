/** The services of CiA 301, 302 and 304 that a vendor's file can declare, and that no node here performs. */
import { sequence } from "../../../../base/math.js";
import { addressOf, formatAddress, type Address } from "../../stack/dictionary/address.js";
import type { ObjectDeclaration } from "../../stack/dictionary/declaration.js";
import { edsNumber } from "../../description/values.js";
import { MOST_PDOS, RPDO, TPDO } from "../../stack/pdo/kinds.js";
import type { UnsimulatedService } from "../model.js";
import type { VendorFile } from "./vendor-file.js";

const MOST_NAMED = 8;
const PRODUCES_SYNC = 0x4000_0000;
const EXTENDED_ID = 0x2000_0000;
const IS_NMT_MASTER = 0x1;
/** In place of a mapping's count, FEh and FFh make a multiplexed PDO. */
const FIRST_MPDO_COUNT = 0xfe;

interface Signs {
  readonly service: string;
  /** It says what a master will find in place of the service. */
  readonly effect: string;
  /** Ranges of objects that declare it, unless the model has them. */
  readonly objects?: readonly (readonly [first: number, last?: number])[];
  /** These entries declare the service by their value. */
  readonly entries?: readonly [addresses: readonly Address[], declares: (value: number) => boolean];
  /** A key of [DeviceInfo] that declares it. */
  readonly key?: string;
}

const ofEachPdo = (firstIndex: number, subIndex: number): Address[] =>
  sequence(firstIndex, firstIndex + MOST_PDOS - 1).map((index) => addressOf(index, subIndex));

const SERVICES: readonly Signs[] = [
  {
    service: "SYNC producer",
    effect: "no SYNC is sent",
    entries: [[0x1005_00], (cobId) => (cobId & PRODUCES_SYNC) !== 0],
  },
  { service: "SYNC cycle period", effect: "SYNC is neither sent nor missed", objects: [[0x1006]] },
  { service: "synchronous window", effect: "no PDO is dropped for being late", objects: [[0x1007]] },
  { service: "SYNC counter", effect: "a SYNC with a counter is ignored", objects: [[0x1019]] },
  { service: "TIME", effect: "TIME is neither sent nor heard", objects: [[0x1012]] },
  { service: "high-resolution time stamp", effect: "the stamp does not run", objects: [[0x1013]] },
  { service: "EMCY inhibit time", effect: "each EMCY is sent at once", objects: [[0x1015]] },
  { service: "EMCY consumer", effect: "the EMCY of other nodes is not heard", objects: [[0x1028]] },
  {
    service: "verify configuration",
    effect: "date and time are kept, but not cleared when a parameter changes",
    objects: [[0x1020]],
  },
  { service: "OS command and prompt", effect: "no command is run", objects: [[0x1023, 0x1026]] },
  { service: "further SDO servers", effect: "only the default server answers", objects: [[0x1201, 0x127f]] },
  { service: "SDO client", effect: "no request is sent", objects: [[0x1280, 0x12ff]] },
  { service: "GFC", effect: "the global fail-safe command is neither sent nor heard", objects: [[0x1300]] },
  {
    service: "SRDO",
    effect: "no SRDO is sent or heard, and no signature is checked",
    objects: [[0x1301, 0x13ff]],
  },
  {
    service: "safety position and speed",
    effect: "they do not follow the shaft",
    objects: [[0x6100, 0x61ff]],
  },
  {
    service: "RPDO deadline",
    effect: "an RPDO that stays away is not missed",
    entries: [ofEachPdo(RPDO.firstParameter, 5), (time) => time > 0],
  },
  {
    service: "MPDO",
    effect: "every PDO is a plain one",
    objects: [[0x1fa0, 0x1fff]],
    entries: [
      [RPDO, TPDO].flatMap(({ firstMapping }) => ofEachPdo(firstMapping, 0)),
      (count) => count >= FIRST_MPDO_COUNT,
    ],
    key: "GroupMessaging",
  },
  {
    service: "29-bit identifiers",
    effect: "the low 11 bits are the identifier",
    entries: [
      [0x1005_00, 0x1014_00, ...[RPDO, TPDO].flatMap(({ firstParameter }) => ofEachPdo(firstParameter, 1))],
      (cobId) => (cobId & EXTENDED_ID) !== 0,
    ],
  },
  {
    service: "NMT master",
    effect: "no other node is started, reset or guarded",
    objects: [[0x102a], [0x1f81, 0x1f91]],
    entries: [[0x1f80_00], (startUp) => (startUp & IS_NMT_MASTER) !== 0],
    key: "SimpleBootUpMaster",
  },
  {
    service: "SDO manager",
    effect: "no SDO connection is asked for or granted",
    objects: [[0x1f00, 0x1f11]],
  },
  { service: "configuration manager", effect: "no other node is configured", objects: [[0x1f20, 0x1f27]] },
  { service: "program download", effect: "no program is stopped or replaced", objects: [[0x1f50, 0x1f58]] },
  { service: "bus redundancy", effect: "there is one line", objects: [[0x1f60, 0x1f64]] },
];

/** @param simulated The objects of the model that the file is laid over. */
export function unsimulatedServices(
  file: VendorFile,
  simulated: readonly ObjectDeclaration[],
): UnsimulatedService[] {
  const working = new Set(simulated.map(({ index }) => index));
  const idle = file.description.objects.map(({ index }) => index).filter((index) => !working.has(index));
  return SERVICES.flatMap(({ service, effect, ...signs }) => {
    const all = declarationsOf(signs, file, idle);
    const more = all.length > MOST_NAMED ? [`and ${all.length - MOST_NAMED} more`] : [];
    return all.length > 0 ? { service, declaredBy: [...all.slice(0, MOST_NAMED), ...more], effect } : [];
  });
}

function declarationsOf(
  { objects = [], entries, key }: Pick<Signs, "objects" | "entries" | "key">,
  file: VendorFile,
  idle: readonly number[],
): string[] {
  const indices = idle.filter((index) =>
    objects.some(([first, last = first]) => index >= first && index <= last),
  );
  const addresses = entries?.[0].filter((address) => entries[1](file.numberLessNodeId(address) ?? 0)) ?? [];
  return [
    ...[...addresses, ...indices.map((index) => addressOf(index))].map(formatAddress),
    ...(key && edsNumber(file.description.info(key.toLowerCase())) ? [key] : []),
  ];
}
