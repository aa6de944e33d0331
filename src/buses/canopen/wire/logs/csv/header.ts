/** What the header of a table says of its columns, in the words of many tools. */
import { narrow } from "../../../../../base/cells/numbers.js";
import { isUnit } from "../../../../../base/cells/units.js";
import { UsageError } from "../../../../../base/errors.js";
import { quote } from "../../../../../base/text.js";
import { cellsOf } from "./cells.js";

/** Without case, spaces and notes. Where a role has several names, the earlier is preferred. */
const NAMES = {
  time: [
    /^(time(stamps?)?(epoch|offset)?|zeit(stempel)?|uhrzeit|t|ts|datetime|epoch|elapsed(time)?)$/,
    /^((abs(olute)?|rel(ative)?|system)time(stamp)?|offset)$/,
  ],
  date: [/^(date|datum)$/],
  id: [/^(can|cob|arb(itration)?|frame|msg|message)id(entifier)?$/, /^(id|identifier|kennung)$/],
  data: [/^(can|raw)?(data(bytes|field)?|payload|daten(bytes)?)$/, /^bytes$/],
  length: [/^((data)?len(gth)?|l.{1,2}nge)$/],
  code: [/^(dlc|datalengthcode)$/],
  channel: [/^(buschannel|channel|chn?|kanal|interface)$/, /^(can)?bus$/],
  extended: [/^(ide|xtd|(is)?ext(ended)?(id|frame)?)$/],
  remote: [/^(rtr|(is)?remote(frame)?)$/],
  error: [/^(is)?err(or)?(frame)?$/],
  fd: [/^(edl|fdf|(is|can)?fd)$/],
  switches: [/^(brs|bitrateswitch)$/],
  passive: [/^(esi|errorstateindicator)$/],
  flags: [/^(flags?|flg|state)$/],
  type: [/^((frame|msg|message)?type?)$/],
  format: [/^(frame|id)?format$/],
  counter: [/^counter$/],
};
type Role = keyof typeof NAMES;
const BYTE = /^(?:d|b|db|data|daten|byte|databyte)(\d\d?)$/;
const BRACKETS = /[([{]([^()[\]{}]*)[)\]}]/g;
const NOTE = /^(hex(adecimal|adezimal)?|de[cz](imal)?|abs|rel|delta|diff|utc|in)$/;
const SEPARATORS = [",", ";", "\t", "|"];

export interface Column {
  readonly place: number;
  readonly title: string;
  readonly name: string;
  /** What it says beside its name, as "hex" or "ms", in lower case. */
  readonly notes: readonly string[];
}

export interface Header extends Partial<Record<Role, Column>> {
  readonly separator: string;
  readonly width: number;
  readonly time: Column;
  readonly id: Column;
  /** One for all the bytes, or one for each. */
  readonly bytes: readonly Column[];
  /** A column that has the name of one that is needed. */
  readonly twin: Column | undefined;
}

/**
 * `undefined` unless it names time, identifier and data.
 * @param units The row below, if that has the columns' units.
 */
export function headerIn(line: string, units = ""): Header | undefined {
  if (!/id|kennung/i.test(narrow(line))) return undefined;
  for (const separator of SEPARATORS) {
    const below = cellsOf(units, separator);
    const columns = cellsOf(line, separator).map((title, place) => columnOf(title, place, below[place]));
    const named: Partial<Record<Role, Column>> = Object.fromEntries(
      Object.entries(NAMES).map(([role, names]) => [role, columnFor(names, columns)]),
    );
    const numberOf = ({ name }: Column): number => Number(BYTE.exec(name)?.[1]);
    const single = columns.filter((each) => numberOf(each) >= 0).sort((a, b) => numberOf(a) - numberOf(b));
    const { time, id, data } = named;
    const bytes = data ? [data] : single;
    if (!time || !id || bytes.length === 0) continue;
    const twin = columns.find((each) =>
      [time, id, ...bytes].some((used) => used !== each && used.title === each.title),
    );
    return { ...named, separator, width: columns.length, time, id, bytes, twin };
  }
  return undefined;
}

export function checkHeader({ twin }: Header): void {
  if (twin)
    throw new UsageError(`the header has two columns ${quote(twin.title)}; rename the one to be ignored`);
}

/** The times since the row before count only where there are no others. */
function columnFor(names: readonly RegExp[], columns: readonly Column[]): Column | undefined {
  const fitting = names.flatMap((pattern) => columns.filter(({ name }) => pattern.test(name)));
  return fitting.find(({ notes }) => !notes.some((note) => /^(rel|delta|diff)$/.test(note))) ?? fitting[0];
}

function columnOf(title: string, place: number, unit = ""): Column {
  // asammdf puts the group and the structure before each name.
  const text = narrow(title)
    .replace(/^.*CAN_\w+Frame\./, "")
    .replace(/\[(\d+)\]/, "$1");
  const bracketed = [...text.matchAll(BRACKETS)].map(([, content = ""]) => content);
  const [first = "", ...others] = wordsOf(text.replace(BRACKETS, " "));
  const isNote = (word: string): boolean => NOTE.test(word) || isUnit(word);
  const words = NOTE.test(first) ? [...others, first] : [first, ...others];
  return {
    place,
    title,
    name: words.filter((word, i) => i === 0 || !isNote(word)).join(""),
    notes: [
      ...words.slice(1).filter(isNote),
      ...[...bracketed, unit.replace(BRACKETS, "$1")].flatMap((note) => note.toLowerCase().split(/[\s,]+/)),
    ].filter((note) => !/^(in|-?)$/.test(note)),
  };
}

/** In lower case, however they are joined: `time_ms`, `timeMs` or `time/ms`. */
function wordsOf(text: string): string[] {
  return text
    .replace(/(?<=[a-z])(?=[A-Z])/g, " ")
    .toLowerCase()
    .split(/[\s_/.:#-]+/)
    .filter(Boolean);
}
