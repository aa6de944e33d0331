/** Names for the objects of CiA 301 that no encoder here has, but a drive or an I/O module may. */
import { indexOf, subIndexOf, type Address } from "../stack/dictionary/address.js";
import { MOST_PDOS, RPDO, TPDO } from "../stack/pdo/kinds.js";

const NAMES = new Map([
  [0x1002, "Manufacturer status register"],
  [0x1006, "Communication cycle period"],
  [0x1007, "Synchronous window length"],
  [0x1012, "COB-ID TIME"],
  [0x1013, "High resolution time stamp"],
  [0x1020, "Verify configuration"],
]);
const PDO_SETTINGS = [
  "Highest sub-index",
  "COB-ID",
  "Transmission type",
  "Inhibit time",
  "Reserved",
  "Event timer",
  "SYNC start value",
];

export function communicationName(address: Address): string | undefined {
  const [index, subIndex] = [indexOf(address), subIndexOf(address)];
  for (const { name, firstParameter, firstMapping } of [RPDO, TPDO]) {
    if (index < firstParameter || index >= firstMapping + MOST_PDOS) continue;
    const pdo = `${name} ${(index % MOST_PDOS) + 1}`;
    if (index < firstMapping) return `${pdo} communication parameter: ${PDO_SETTINGS[subIndex] ?? subIndex}`;
    return `${pdo} mapping parameter: ${subIndex === 0 ? "Number of mapped objects" : `Mapped object ${subIndex}`}`;
  }
  return NAMES.get(index);
}
