/** What vendors call the parameters, their parts and their values, in English and German. */

export interface Named {
  readonly name: string;
  readonly otherNames?: readonly string[];
}

export const textsOf = ({ name, otherNames = [] }: Named): string[] => [name, ...otherNames];

/** Lower case, with umlauts spelt out, and one space in place of any punctuation. */
export function plain(text: string): string {
  const spelt = text
    .toLowerCase()
    .replace(/[äöü]/g, (letter) => `${letter.normalize("NFD").charAt(0)}e`)
    .replaceAll("ß", "ss");
  return spelt.replace(/[^a-z\d]+/g, " ").trim();
}

/** The first that fits a text counts, so the narrower ones come first. A module takes only the keys that it has. */
const PARAMETERS: Readonly<Record<string, RegExp>> = {
  protectsReset: /(protect|schutz).*\b972\b/,
  protectsStoring: /(protect|schutz).*\b(971|65005)\b/,
  protectsAll: /write protect|schreibschutz/,
  fromMemory: /parameter ?initiali/,
  presetSparesXist1: /preset.*xist ?1|xist ?1.*preset/,
  class4: /(class|klasse) ?4/,
  alarmChannel: /alarm ?(channel|kanal)/,
  tolerated: /sign of life|life ?sign|lebenszeichen/,
  newerThanV31: /compatib|kompatib/,
  isV42: /^(encoder profile|messgeraeteprofil)( version)?$/,
  counterClockwise:
    /code ?(sequen|folge)|(count\w*|rotation\w*) direction|direction of (count|rotat)|(dreh|zaehl)richtung|^direction$/,
  reference:
    /(velocity|speed|geschwindigkeit|drehzahl).*(referen|bezug)|reference (velocity|speed)|(bezugs|referenz)(drehzahl|geschw)/,
  integrationTime: /integration ?time|integrationszeit/,
  factor: /(velocity|speed|geschwindigkeit\w*) ?fa[ck]tor/,
  format: /(velocity|speed|geschwindigkeit\w*) ?format/,
  speedUnit:
    /(velocity|speed|geschwindigkeit|drehzahl).*(unit|einheit|normier|normali|messschritte)|(einheit|unit).*(geschwindigkeit|velocity|speed)/,
  numerator: /(revolutions?|umdrehung\w*) (numerator|zaehler)/,
  denominator: /(revolutions?|umdrehung\w*) (denominator|nenner)/,
  range:
    /total (measuring |measurement )?(range|resolution)|measuring range|gesamt ?(aufloesung|mess|schritt)|messlaenge|messbereich|\btmr\b/,
  units:
    /(units|steps|resolution|schritte|aufloesung|einheiten) (per |pro |je )?(rev|turn|umdr)|single ?turn ?(resolution|aufloesung)|\bmupr\b/,
  scaling: /scaling (function|control|enable)|skalierungsfunktion|^(scaling|skalierung)$/,
  preset: /^preset ?(value|wert)/,
  ssiCode: /^ssi (output |ausgabe)?code/,
  ssiBits: /^ssi .*(data ?bits|datenbits)/,
  ssiMonoTime: /^ssi mono/,
  ssiOutput: /^ssi (output|ausgangsdaten)/,
  ssiSpecialBit: /^ssi (special|sonder)/,
  presetSwitch1: /^preset ?(switch|schalter) 1/,
  presetSwitch2: /^preset ?(switch|schalter) 2/,
  pulses: /pulses? (per|pro) (rev|umdr)/,
};

/** Such a field has a parameter's words in its text, and is another thing. */
const NEIGHBOURS = /\b(limit|filter|warning|threshold|cam)\b|grenz|warnung|schwelle|nocke/;

/** Returns the key of the parameter among `own` that a text names. */
export function parameterNamed(text: string, own: Readonly<Record<string, Named>>): string | undefined {
  const words = plain(text).replace(PART, "").replace(/ +/g, " ").trim();
  const same = Object.entries(own).find(([, { name }]) => plain(name) === words);
  if (same || NEIGHBOURS.test(words)) return same?.[0];
  return Object.entries(PARAMETERS).find(([key, form]) => Object.hasOwn(own, key) && form.test(words))?.[0];
}

const HIGH = String.raw`high\w*|hi|upper|msb|msw|msd\w*|hoeher\w*|obere\w?`;
const LOW = String.raw`low\w*|lo|lsb|lsw|lsd\w*|nieder\w*|untere\w?`;
const BITS = String.raw`bits? (\d+) (?:to |bis )?(\d+)`;
const PART = new RegExp(
  String.raw`\b(?:(${HIGH})|${LOW}|${BITS})\b(?: (?:half|d?word|part|haelfte|teil|wort))?`,
);

/** Of two parts of one number, the more significant has the higher rank. A whole number has 0, as a low part does. */
export function rankOf(field: Named): number {
  const [, high, first = 0, last = 0] = textsOf(field)
    .flatMap((text) => PART.exec(plain(text)) ?? [])
    .slice(0, 4);
  return high ? 1 : Math.min(Number(first), Number(last));
}

/** In a field that is named by a denial, "enable" means the opposite. */
export const isDenial = (field: Named): boolean => /\b(not|no|nicht|keine?)\b/.test(plain(field.name));

const SENSES: Readonly<Record<string, RegExp>> = {
  ccw: /\bccw\b|(counter|anti) ?clockwise|gegen .*uhrzeiger|^links/,
  cw: /\bcw\b|clockwise|uhrzeiger|^rechts/,
  off: /^(disabled?|off|no|inactive|not active|deactivated|aus|nein|gesperrt|sperren|deaktiv\w*|inaktiv|ausgeschaltet)\b/,
  on: /^(enabled?|on|yes|active|activated|ein|an|ja|freigegeben|freigeben|aktiv\w*|eingeschaltet)\b/,
  normalised: /\bn2\b|\bn4\b|normali|normiert/,
  rpm: /\brpm\b|\b(rev\w*|r|u|1|umdr\w*) (per |pro )?min/,
  rps: /\brps\b|\b(rev\w*|u|umdr\w*) (per |pro )?s(e[ck]\w*)?\b/,
  rph: /\b(rev\w*|u|umdr\w*) (per |pro )?(h|hour|std|stunde)\b/,
  per100ms: /(steps|schritte|counts) (per |pro )?100 ?ms/,
  per10ms: /(steps|schritte|counts) (per |pro )?10 ?ms/,
  perSecond: /(steps|schritte|counts) (per |pro )?(1000 ?ms|s|se[ck]\w*)\b/,
};

/** Two values' texts mean the same if they have the same sense. */
export function senseOf(text: string): string | undefined {
  return Object.entries(SENSES).find(([, form]) => form.test(plain(text)))?.[0];
}

/** The submodules of TR's own profile, as both its manuals name them in 8.4. */
export const SUBMODULES: Readonly<Record<string, RegExp>> = {
  "tr-position": /position/,
  "tr-velocity": /velocity|speed|geschwindigkeit/,
  "tr-preset": /preset|justage/,
  "tr-secondary": /second|zweit/,
  "tr-status": /status|zustand/,
};
