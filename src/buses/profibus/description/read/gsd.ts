/** Reads a vendor's GSD into plain data. It knows no encoder, and skips the keywords that no slave needs. */
import { at, UsageError } from "../../../../base/errors.js";
import { parseInteger } from "../../../../base/parse.js";
import { quote } from "../../../../base/text.js";
import { unzipped } from "../../../../base/zip.js";
import { statementsIn, type Statement } from "./statements.js";
import { aroundText, bytesIn, dataTypeOf, isDataType, textOf, type DataType } from "./values.js";

const LARGEST_GSD = 4 * 2 ** 20;
/** What a frame holds after the standard's seven bytes. */
export const MOST_USER_BYTES = 237;
const MOST_IDENTIFIERS = 244;
const MOST_FIELDS = 1024;
/** The last letter of the file's name is its language. These are in the order of our choice. */
const LANGUAGES = "edgfisp";

/** One input of a configuration tool. */
export interface GsdField extends DataType {
  readonly text: string;
  /** From the first byte of its block. */
  readonly offset: number;
  readonly valueTexts: ReadonlyMap<number, string>;
}

/** The user data of the device or of one module. Set_Prm has the device's, and then each module's. */
export interface GsdBlock {
  /** As long as the block, and without the fields' defaults. */
  readonly constants: Uint8Array;
  readonly fields: readonly GsdField[];
}

export interface GsdModule extends GsdBlock {
  readonly name: string;
  readonly identifiers: readonly number[];
}

export interface Gsd {
  /** The file itself, out of its zip, and its name there. */
  readonly content: Uint8Array;
  readonly entry: string | undefined;
  readonly ident: number;
  readonly device: GsdBlock;
  readonly modules: readonly GsdModule[];
  /** The texts of Unit_Diag_Bit, by the bit. */
  readonly diagnosisBits: ReadonlyMap<number, string>;
  /** These two give the device's other keywords, in any letter case. */
  text(keyword: string): string;
  number(keyword: string): number | undefined;
}

const BLOCKS = new Map([
  ["prmtext", "PrmText"],
  ["extuserprmdata", "ExtUserPrmData"],
  ["module", "Module"],
]);

interface Block {
  readonly head: Statement;
  readonly body: Statement[];
}
type Definition = Omit<GsdField, "offset">;

export function readGsd(file: Uint8Array | string): Gsd {
  const name = new RegExp(`\\.gs[${LANGUAGES}]$`, "i");
  const { content, entry } = unzipped(file, { what: "GSD", name, largest: LARGEST_GSD, choose: oneLanguage });
  const bytes = typeof content === "string" ? new TextEncoder().encode(content) : content;
  const read = (): Gsd => ({ ...parse(statementsIn(content)), content: bytes, entry });
  return entry === undefined ? read() : at(quote(entry), read);
}

/** Files whose names differ in more than the language are other devices. */
function oneLanguage(names: readonly string[]): string | undefined {
  const stems = new Set(names.map((name) => name.toLowerCase().split("/").at(-1)?.slice(0, -1)));
  const rank = (name: string): number => LANGUAGES.indexOf(name.slice(-1).toLowerCase());
  return stems.size === 1 ? [...names].sort((a, b) => rank(a) - rank(b))[0] : undefined;
}

const inLine = <T>({ line }: Statement, action: () => T): T => at(`line ${line}`, action);
const whole = (text: string): number => parseInteger(text, 0, 0xffff_ffff);

function parse(statements: readonly Statement[]): Omit<Gsd, "content" | "entry"> {
  const { top, blocks } = nest(statements);
  const named = (keyword: string): Block[] => blocks.filter(({ head }) => head.keyword === keyword);
  const keys = new Map(top.map((statement) => [statement.keyword, statement]));
  const text = (keyword: string): string => textOf(keys.get(keyword.toLowerCase())?.value ?? "");
  const number = (keyword: string, most = 0xffff): number | undefined => {
    const statement = keys.get(keyword.toLowerCase());
    // A subfamily follows the number of Slave_Family.
    return statement && inLine(statement, () => parseInteger(statement.value.split("@")[0], 0, most));
  };
  const ident = number("Ident_Number");
  if (ident === undefined) throw new UsageError("it has no Ident_Number");

  const texts = new Map(
    named("prmtext").map(({ head, body }) => [inLine(head, () => whole(head.value)), textsIn(body, "text")]),
  );
  const definitions = new Map(named("extuserprmdata").map((block) => definitionOf(block, texts)));
  const modules = named("module").map((block) => moduleOf(block, definitions));

  // User_Prm_Data is for tools that know no Ext_ keywords. Others use it only where nothing takes its place.
  const plain = keys.get("user_prm_data");
  const plainBytes = plain ? inLine(plain, () => bytesIn(plain.value)) : [];
  const plainLength = Math.max(number("User_Prm_Data_Len", MOST_USER_BYTES) ?? 0, plainBytes.length);
  const ofModules = modules.reduce((most, { constants }) => Math.max(most, constants.length), 0);
  const hasConstants = top.some(({ keyword }) => keyword === "ext_user_prm_data_const");
  const isReplaced =
    ofModules > 0 &&
    (hasConstants || plainLength + ofModules > (number("Max_User_Prm_Data_Len") ?? MOST_USER_BYTES));
  const base = Array.from({ length: isReplaced ? 0 : plainLength }, (_, i) => plainBytes[i] ?? 0);
  if (plain && base.length > MOST_USER_BYTES) inLine(plain, () => checkEnd(base.length, MOST_USER_BYTES));
  const device = blockOf(top, definitions, base, MOST_USER_BYTES);
  return { ident, device, modules, diagnosisBits: textsIn(top, "unit_diag_bit"), text, number };
}

function nest(statements: readonly Statement[]): { top: Statement[]; blocks: Block[] } {
  const [top, blocks]: [Statement[], Block[]] = [[], []];
  let open: Block | undefined;
  const unclosed = ({ head: { line, keyword } }: Block): UsageError =>
    new UsageError(`line ${line}: this ${BLOCKS.get(keyword)} has no End${BLOCKS.get(keyword)}`);
  for (const statement of statements) {
    const { keyword, line } = statement;
    const ended = keyword.startsWith("end") ? BLOCKS.get(keyword.slice(3)) : undefined;
    if (open && keyword === `end${open.head.keyword}`) open = undefined;
    else if (open && (ended || BLOCKS.has(keyword))) throw unclosed(open);
    else if (ended) throw new UsageError(`line ${line}: End${ended} has no ${ended} before it`);
    else if (BLOCKS.has(keyword)) blocks.push((open = { head: statement, body: [] }));
    else (open?.body ?? top).push(statement);
  }
  if (open) throw unclosed(open);
  return { top, blocks };
}

function textsIn(statements: readonly Statement[], keyword: string): Map<number, string> {
  const indexOf = ({ index }: Statement): number => parseInteger(index, -(2 ** 31), 0xffff_ffff);
  return new Map(
    statements
      .filter((each) => each.keyword === keyword)
      .map((each) => [inLine(each, () => indexOf(each)), textOf(each.value)]),
  );
}

function definitionOf(
  { head, body }: Block,
  texts: ReadonlyMap<number, ReadonlyMap<number, string>>,
): [number, Definition] {
  const { before, text } = inLine(head, () => aroundText(head.value));
  const type = body.find(({ keyword }) => isDataType(keyword));
  if (!type)
    throw new UsageError(`line ${head.line}: ${quote(text)} has no data type, such as Bit(0) or Unsigned16`);
  const reference = body.find(({ keyword }) => keyword === "prm_text_ref");
  const valueTexts = reference && texts.get(inLine(reference, () => whole(reference.value)));
  return [
    inLine(head, () => whole(before)),
    { text, ...inLine(type, () => dataTypeOf(type)), valueTexts: valueTexts ?? new Map() },
  ];
}

function moduleOf({ head, body }: Block, definitions: ReadonlyMap<number, Definition>): GsdModule {
  const { text: name, after } = inLine(head, () => aroundText(head.value));
  const identifiers = inLine(head, () => bytesIn(after));
  if (identifiers.length === 0 || identifiers.length > MOST_IDENTIFIERS)
    throw new UsageError(
      `line ${head.line}: ${quote(name)} has ${identifiers.length} identifiers, expected 1 to ${MOST_IDENTIFIERS}`,
    );
  const stated = body.find(({ keyword }) => keyword === "ext_module_prm_data_len");
  const length = stated && inLine(stated, () => parseInteger(stated.value, 0, MOST_USER_BYTES));
  const zeros = new Array<number>(length ?? 0).fill(0);
  return { name, identifiers, ...blockOf(body, definitions, zeros, length ?? MOST_USER_BYTES) };
}

function blockOf(
  statements: readonly Statement[],
  definitions: ReadonlyMap<number, Definition>,
  base: readonly number[],
  longest: number,
): GsdBlock {
  const constants = new Uint8Array(MOST_USER_BYTES);
  constants.set(base);
  const fields: GsdField[] = [];
  let length = base.length;
  const claim = ({ index }: Statement, size: number): number => {
    const offset = whole(index);
    checkEnd(offset + size, longest);
    length = Math.max(length, offset + size);
    return offset;
  };
  for (const statement of statements)
    inLine(statement, () => {
      const { keyword, value } = statement;
      if (keyword === "ext_user_prm_data_const") {
        const bytes = bytesIn(value);
        constants.set(bytes, claim(statement, bytes.length));
      } else if (keyword === "ext_user_prm_data_ref") {
        const definition = definitions.get(whole(value));
        if (!definition) throw new UsageError(`the file has no ExtUserPrmData ${whole(value)}`);
        if (fields.push({ ...definition, offset: claim(statement, definition.size) }) > MOST_FIELDS)
          throw new UsageError(`there are more than ${MOST_FIELDS} fields in one block, the limit`);
      }
    });
  return { constants: constants.slice(0, length), fields };
}

function checkEnd(end: number, longest: number): void {
  if (end > longest) throw new UsageError(`it needs ${end} bytes of user data, and there are ${longest}`);
}
