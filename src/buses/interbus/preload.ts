import { at, UsageError } from "../../base/errors.js";
import { parseChoice, parseInteger } from "../../base/parse.js";
import { parsePreload } from "../../device/preload.js";
import type { Changes } from "../../storage/store.js";
import { SIGN } from "./description/codes.js";
import { VALUE_BITS } from "./description/k3.js";
import { DATA_BITS, TR_KEYS } from "./description/tr.js";
import { deliveredSet, flawOfSet } from "./models/k3-parameters.js";
import { K3_RECORD } from "./models/k3.js";
import { TR_RECORDS } from "./models/tr-memory.js";
import { checkTrSet, CORRECTIONS, deliveredTrSet } from "./models/tr-parameters.js";
import type { ZeModel } from "./models/tr-ze.js";

/** The records that hold these parameters, and the delivered ones for the rest. They are checked as a whole set. */
export function recordsFor({ profile, resolution }: ZeModel, texts: readonly string[]): Changes {
  if (profile === "k3") {
    const set = changed(deliveredSet(resolution), texts, 1 - SIGN, VALUE_BITS);
    const flaw = flawOfSet(set, resolution);
    if (flaw) throw new UsageError(flaw);
    return { [K3_RECORD]: set };
  }
  if (profile !== "tr") throw new UsageError(`the profile ${profile} has no parameters`);
  const delivered = deliveredTrSet(resolution);
  const { shift, ...set } = changed({ ...delivered, shift: 0 }, texts, -DATA_BITS, DATA_BITS);
  const wrong = TR_KEYS.find(
    (key) => set[key] !== delivered[key] && CORRECTIONS[key](set[key] & DATA_BITS) !== set[key],
  );
  const flaw = wrong
    ? `the encoder cannot hold ${wrong} = ${set[wrong]}`
    : checkTrSet(set, resolution)?.cause;
  if (flaw) throw new UsageError(flaw);
  return { [TR_RECORDS.written]: set, [TR_RECORDS.lastActive]: set, [TR_RECORDS.shift]: shift };
}

function changed<Key extends string>(
  delivered: Readonly<Record<Key, number>>,
  texts: readonly string[],
  ...limits: [number, number]
): Record<Key, number> {
  const set: Record<Key, number> = { ...delivered };
  for (const { name, value } of texts.map(parsePreload))
    set[parseChoice(name, Object.keys(set) as Key[])] = at(name, () => parseInteger(value, ...limits));
  return set;
}
