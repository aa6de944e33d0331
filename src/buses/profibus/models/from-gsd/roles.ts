/** The parameters that a field can stand for, and the texts by which vendors name them in English and German. */
import { wordsOf } from "../../../../base/text.js";
import type { GsdField } from "../../description/read/gsd.js";

const REVOLUTION = "(rev|revs|revolution|turn|umdr|umdrehung|u)\\b";

/** The first that matches counts. They are matched against `wordsOf`. */
const TEXTS = {
  "short-diagnosis": /\b(short|kurze?|verkurzte|verkuerzte|reduced) ?diag/,
  class2: /\b(class|klasse) ?2\b/,
  "code-sequence":
    /code ?(sequence|folge|verlauf)|count(ing)? ?dir|direction of (rot|count)|^direction$|(dreh|zae?hl|mess)richtung/,
  scaling: /^(enable )?scaling( function| control| enable|$)|^skalierung(sfunktion| ein| aktiv|$)/,
  numerator: /(rev|umdr).*(numerator|zae?hler)|(numerator|zae?hler).*(rev|umdr)/,
  denominator: /(rev|umdr).*(denominator|nenner)|(denominator|nenner).*(rev|umdr)/,
  units: new RegExp(
    `(units|steps|resolution|schritte|einheiten|auflo?e?sung) ((per|pro|je) )?${REVOLUTION}|single ?turn ?(resolution|auflo)`,
  ),
  range:
    /total (measur\w+ )?(range|resolution)|measuring (range|length)|gesamt ?(auflo|mess|schritt)|messla?e?nge|messbereich/,
  preset2: /^preset ?(value |wert )?2\b/,
  preset: /^preset ?(value|wert|1\b|hi|lo|$)/,
  code: /code\b/,
  "speed-factor": /^(revolutions minute|umdrehungen minute)$|1 n (rpm|u min)/,
};

export type Role = keyof typeof TEXTS;
export const ROLES = Object.keys(TEXTS) as Role[];
export const SWITCHES: readonly Role[] = ["code-sequence", "class2", "scaling", "short-diagnosis"];
export const OF_A_SHAFT: readonly Role[] = ["units", "numerator", "denominator"];

/** Texts that have a role's words, but are about another interface or the element itself. */
const OF_SOMETHING_ELSE = /\b(ssi|phys\w*|incremental|inkremental\w*)\b/;

export function roleByText(field: GsdField): Role | undefined {
  const words = wordsOf(field.text);
  if (OF_SOMETHING_ELSE.test(words)) return undefined;
  return ROLES.find((role) => TEXTS[role].test(words) && canBe(field, role));
}

export function canBe(field: GsdField, role: Role): boolean {
  const [least, most] = field.limits;
  if (SWITCHES.includes(role)) return least >= 0 && most <= 1;
  return role === "code" ? codesOf(field).size > 1 : field.bits > 1 && least >= 0;
}

export function halfOf({ text }: GsdField): "high" | "low" | undefined {
  const words = wordsOf(text);
  if (/\b(hi|high|hw|msw|msb|upper|hoch|oberes?)( ?(word|wort|byte))?\b|\b(16 31|31 16)\b/.test(words))
    return "high";
  return /\b(lo|low|lw|lsw|lsb|lower|unteres?)( ?(word|wort|byte))?\b/.test(words) ? "low" : undefined;
}

/** Whether the text of the value 0, and not that of 1, says what the profile's 1 says. */
export function isInverted({ valueTexts }: GsdField, role: Role): boolean {
  const saysOne = (value: number): boolean => {
    const words = wordsOf(valueTexts.get(value) ?? "");
    if (role !== "code-sequence") return /^(yes|ja|on|ein|enabled?|aktiv|active)\b/.test(words);
    return /counter|anti|ccw|gegen/.test(words) !== /decreas|falling|fallend/.test(words);
  };
  return saysOne(0) && !saysOne(1);
}

export function codesOf({ valueTexts }: GsdField): Map<number, "binary" | "gray" | "cut-gray"> {
  const codes = new Map<number, "binary" | "gray" | "cut-gray">();
  for (const [value, text] of valueTexts) {
    const words = wordsOf(text);
    if (words.includes("gray")) codes.set(value, /shift|cut|kappt|excess/.test(words) ? "cut-gray" : "gray");
    else if (/^(bin|dual)/.test(words)) codes.set(value, "binary");
  }
  return codes;
}
