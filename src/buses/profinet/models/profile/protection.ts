/** What PNU 65005 forbids, and the ways out that it leaves open. */
import { PnuRefusal, presentPnus, type Pnu, type PnuParts } from "./pnu.js";

const [STORE, RESET, CONTROL] = [971, 972, 65005];
const STORE_IT = "store that with 971 = 1";
/** Heidenhain's table 81 lets nothing replace a stored set that protects itself. Its chapter 10 has this reset. */
const RESET_BY_DCP =
  "the stored PNU 65005 locks itself, so reset the device to its factory settings by DCP, which also clears the preset";

/** Throws a `PnuRefusal` unless it can be written at present. */
export function checkWritable(parts: PnuParts, declared: Pnu): void {
  const { name, write } = declared;
  if (!write) throw new PnuRefusal("readOnly", `${name} can only be read`);
  if (isProtected(parts, declared))
    throw new PnuRefusal("readOnly", `${name} is write-protected; ${adviceOnProtection(parts)}`);
}

function isProtected({ dialect, sets }: PnuParts, { number, protectedBy }: Pnu): boolean {
  if (sets.active.protectsAll && !dialect.pnus.unprotected.includes(number)) return true;
  return protectedBy !== undefined && sets.active[protectedBy] !== 0;
}

function adviceOnProtection(parts: PnuParts): string {
  const { dialect, sets } = parts;
  const activates = canWrite(parts, CONTROL, RESET);
  const byPnu = "clear that bit of PNU 65005 and write 972 = 100";
  if (dialect.recordSetsControl || !sets.active.fromMemory)
    return `${activates ? `${byPnu}, or clear it` : "clear that bit"} in byte 27 of the record`;
  if (activates) return byPnu;
  if (canWrite(parts, CONTROL, STORE)) return `clear that bit of PNU 65005, ${STORE_IT}, and start up again`;
  return sets.stored?.fromMemory
    ? RESET_BY_DCP
    : "clear bit 0 in byte 27 of the record, so that the record counts";
}

/** The stored PNU 65005 has put the stored values in place of a record that did not ask for them. */
export function reportIgnoredRecord(parts: PnuParts): void {
  const byPnu = `clear bit 0 of PNU 65005, and ${STORE_IT}`;
  const otherwise = parts.dialect.recordSetsControl
    ? `clear the protection in byte 27 of the record, then ${byPnu}`
    : RESET_BY_DCP;
  parts.log.warn("the controller's record is ignored, as the stored PNU 65005 asks for the stored values", {
    cause: canWrite(parts, CONTROL, STORE) ? byPnu : otherwise,
  });
}

function canWrite(parts: PnuParts, ...numbers: number[]): boolean {
  const present = presentPnus(parts);
  return numbers.every((number) =>
    present.some((each) => each.number === number && !isProtected(parts, each)),
  );
}
