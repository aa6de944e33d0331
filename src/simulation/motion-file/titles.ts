/** What a cell of the header says of its column. */
import { narrow } from "../../base/cells/numbers.js";
import { isUnit } from "../../base/cells/units.js";

export type Role = "time" | "date" | "position" | "speed";

export interface Title {
  readonly role: Role | undefined;
  /** It is the name of its role and no more: `position (deg)`, but not `position_target`. */
  readonly plain: boolean;
  /** As it is spelled, whether we have that unit or not. */
  readonly unit: string | undefined;
}

const NAMES: readonly (readonly [Role, RegExp])[] = [
  ["time", /^([a-z]*(time|timestamp|zeit)|zeit(stempel|punkt))\d*$/],
  ["date", /^(date|datum)$/],
  ["position", /^([a-z]*(pos|position|winkel)|angle)\d*$/],
  ["speed", /^([a-z]*(speed|velocity|drehzahl|geschwindigkeit)|vel)\d*$/],
];
/** These count only where no other word has a role, as they have in `shaft speed` and `pos_t`. */
const WEAK_NAMES: readonly (readonly [Role, RegExp])[] = [
  ["speed", /(^| )(rpm|rps)\d*( |$)/],
  ["time", /^(t\d*|elapsed|epoch)( |$)/],
  ["position", /^shaft\d*( |$)/],
];
const PLAIN_NAME =
  /^(t|time|timestamp|datetime|(uhr)?zeit|zeitstempel|pos|position|angle|winkel|speed|velocity|drehzahl|rpm)$/;
const BRACKETS = /[([{] *(?:in )?([^()[\]{}]{1,30}?) *[)\]}]/g;
const GLUED = /^(position|pos|angle|winkel|timestamp|time|zeit|speed|velocity|drehzahl)(.{2,})$/;
const LONGEST_TITLE = 200;

export function readTitle(cell: string): Title {
  const text = narrow(cell.slice(0, LONGEST_TITLE)).replace(/^# */, "");
  const words = wordsOf(text.replace(BRACKETS, " ").replace(/of[ _]?day/i, ""));
  const named = words.findLastIndex((word) => roleIn(word, NAMES));
  const role = named < 0 ? roleIn(words.join(" "), WEAK_NAMES) : roleIn(words[named] ?? "", NAMES);
  const brackets = [...text.matchAll(BRACKETS)].map(([, content = ""]) => content);
  const unitWords = unitWordsIn(
    // Before the name, as in `mrad_pos`, only a short form is a unit: `pulse_position` has none.
    words.filter((word, i) => i >= named || (i === named - 1 && /^(?!bit|day).{2,4}$/.test(word))),
    text,
  );
  const unit =
    brackets.findLast(isUnit) ??
    (/[)\]}]$/.test(text) ? brackets.at(-1) : undefined) ??
    (unitWords.join("/") || / (?:in|\/) (\S+)$/.exec(text)?.[1]);
  const others = words.filter((word) => !unitWords.includes(word) && !/^(in|per|pro|stamp)$/.test(word));
  // A capital T beside a time is a temperature or a torque.
  return { role, plain: PLAIN_NAME.test(others.join(" ") || words.join(" ")) && !/^T\b/.test(text), unit };
}

/** The cell of a row of units: "ms", "[ms]" or "in ms". Nothing where it only holds the place. */
export function unitInCell(cell: string): string | undefined {
  const text = narrow(cell.slice(0, LONGEST_TITLE)).replace(/^# */, "");
  const unit = text.replace(BRACKETS, "$1").replace(/^in /, "");
  return /^[-–—=()[\] ]*$/.test(unit) ? undefined : unit;
}

function roleIn(text: string, names: typeof NAMES): Role | undefined {
  return names.find(([, name]) => name.test(text))?.[0];
}

/** In lower case, however they are joined: `pos_mrad`, `posMrad`, `POSMRAD` or `pos/mrad`. */
function wordsOf(text: string): string[] {
  return text
    .replace(
      /(milli|mi[ck]ro|nano|centi|kilo|(?<![a-z])arc)[ _-]?(.)/gi,
      (_all, prefix: string, next: string) => `${prefix}${next.toLowerCase()}`,
    )
    .replace(/1\/min|min\^?[-−⁻][1¹]/gi, " rpm")
    .replace(/1\/s\b/gi, " rps")
    .split(/[\s_/.,:-]+/)
    .flatMap((word) => (isUnit(word) ? word : word.split(/(?<=[a-z])(?=[A-Z])|(?<=[a-zA-Z])(?=[°º%µμ])/)))
    .map((word) => word.toLowerCase())
    .flatMap((word) => {
      const [, name = "", unit = ""] = GLUED.exec(word) ?? [];
      return isUnit(unit) ? [name, unit] : word;
    })
    .filter(Boolean);
}

/** Two of them make a rate, as in `mm_s` and `deg per s`. */
function unitWordsIn(words: readonly string[], title: string): string[] {
  const last = words.findLastIndex((word) => !/^\d+$/.test(word));
  // These are ordinary words too, unless they end the title or begin a rate.
  const isOrdinary = (word: string, i: number): boolean =>
    /^([a-z]|in|min|step|count|tick|turn|second|inc)$/.test(word) &&
    i < last &&
    (word === "in" || !(title.includes("/") || /^(per|pro|s|min)$/.test(words[i + 1] ?? "")));
  return words.filter((word, i) => isUnit(word) && !isOrdinary(word, i));
}
