import { describe, expect, test } from "vitest";
import { rig, SAVE } from "../../../support/rig.js";

/*
 * The dictionary of the C__582, typed from its manual: tables 8 and 9, chapter 7.3, and each object's own section.
 * Where the manual is silent or says two things, docs/reading-the-manual.md decides.
 *
 * default  as delivered, for node 1 at rest; "?" where the manual gives none
 * accepts  LOW..HIGH are limits; a list holds the only values; "~V" takes V and has rules that other tests cover
 * stored   "save" by 1010h, "write" at once
 */
const TABLE = `
  object   type  access default     accepts             PDO stored
  1000     u32   ro     0x00020196  -                   no  -
  1001     u8    ro     0           -                   no  -
  1002     u32   ro     0           -                   no  -
  1003:0   u8    rw     0           0                   no  -
  1003:1   u32   ro     ?           -                   no  -
  1005     u32   rw     0x80        ~0x100              no  save
  1008     text  const  ?           -                   no  -
  1009     text  const  ?           -                   no  -
  100A     text  const  ?           -                   no  -
  100C     u16   rw     0           0..65535            no  save
  100D     u8    rw     0           0..255              no  save
  1010:0   u8    ro     4           -                   no  -
  1010:1-4 u32   rw     1           ~0x65766173         no  -
  1011:0   u8    ro     4           -                   no  -
  1011:1-4 u32   rw     1           ~0x64616F6C         no  -
  1014     u32   rw     0x81        ~0x80000081         no  save
  1016:0   u8    ro     1           -                   no  -
  1016:1   u32   rw     0x00010000  ~0x007F0064         no  save
  1017     u16   rw     0           0..65535            no  save
  1018:0   u8    ro     4           -                   no  -
  1018:1   u32   ro     0x25C       -                   no  -
  1018:2-4 u32   ro     ?           -                   no  -
  1021     bytes ro     ?           -                   no  -
  1022     u8    ro     0           -                   no  -
  1029:0   u8    ro     2           -                   no  -
  1029:1   u8    rw     0           0,1,2               no  save
  1029:2   u8    rw     1           0,1,2               no  save
  1800:0   u8    ro     5           -                   no  -
  1800:1   u32   rw     0x181       ~0x40000181         no  save
  1800:2   u8    rw     254         1-240,253,254       no  save
  1800:3   u16   rw     0           0..65535            no  save
  1800:5   u16   rw     0           0..65535            no  write
  1801:0   u8    ro     5           -                   no  -
  1801:1   u32   rw     0x281       ~0x40000281         no  save
  1801:2   u8    rw     1           1-240,253,254       no  save
  1801:3   u16   rw     0           0..65535            no  save
  1801:5   u16   rw     0           0..65535            no  save
  1A00:0   u8    rw     1           ~0                  no  save
  1A00:1   u32   rw     0x60040020  ~0x60300110         no  save
  1A00:2-8 u32   rw     0           ~0x60300110         no  save
  1A01:0   u8    rw     1           ~0                  no  save
  1A01:1   u32   rw     0x60040020  ~0x60300110         no  save
  1A01:2-8 u32   rw     0           ~0x60300110         no  save
  1F50:0   u8    ro     1           -                   no  -
  1F50:1   bytes rw     ?           ~1                  no  write
  1F51:0   u8    ro     1           -                   no  -
  1F51:1   u8    rw     1           ~0                  no  -
  1F56:0   u8    ro     1           -                   no  -
  1F56:1   u32   ro     ?           -                   no  -
  1F57:0   u8    ro     1           -                   no  -
  1F57:1   u32   ro     0           -                   no  -
  1F80     u32   rw     0x0C        0x0C,0x08           no  save
  2000     u16   rw     0           0..1                no  save
  2001     u16   rw     0           0..1                no  save
  2002     u32   rw     16777216    16..4294967295      no  save
  2003     u32   rw     4096        1..256000           no  save
  2004     u32   rw     1           1..16384            no  save
  2005     u16   rw     100         8-18,100-103,200,201 no save
  2006     u32   rw     ?           0..4294967295       no  save
  2007     u16   rw     1           1..1000             no  save
  2008     u16   rw     16          0..1000             no  save
  200A:0   u8    ro     1           -                   no  -
  200A:1   i32   ro     0           -                   yes -
  2010     u8    rw     0           0..255              no  save
  2011     u8    rw     0           0..255              no  save
  2100     u16   rw     0x700       0-2047,32768-34815  no  save
  2101     u8    rw     1           0,1,2,3             no  save
  2110     u8    rw     1           1..127              no  save
  2111     u8    rw     3           0..8                no  save
  2200     bytes ro     ?           -                   no  -
  2500     u8    ro     1           -                   no  -
  2501     u8    rw     1           1,2,3               no  save
  2502     u8    rw     0           0,1,2               no  save
  2503     u8    rw     25          1..64               no  save
  2504     u16   rw     20          4..999              no  save
  2510     u8    ro     1           -                   no  -
  2511-2512 u32  rw     0           0..16777215         no  save
  2520     u8    ro     1           -                   no  -
  2521     u32   rw     1024        4..36000            no  save
  2522     u8    rw     0           0,1                 no  save
  2523     u8    rw     0           0,1,2,3             no  save
  2524     u8    rw     0           0,1                 no  save
  2525     u8    rw     0           0-5                 no  save
  2526     u32   rw     0           0..1024             no  save
  2530     u8    ro     1           -                   no  -
  2531-2535 u8   rw     0           0..255              no  save
  2536     i32   rw     0           -2147483648..2147483647 no save
  2537     text  rw     ?           ~0x41               no  save
  2538     u8    ro     0           -                   no  -
  2700     u32   rw     ?           0..4294967295       no  save
  2710     u8    rw     ?           0..255              no  save
  2720     u8    wo     ?           0..255              no  -
  2721     u16   ro     ?           -                   no  -
  2722     u32   ro     ?           -                   no  -
  2750     u8    rw     ?           0..255              no  save
  2751-2760 text rw     ?           ~0x41               no  save
  2761     u32   rw     ?           0..4294967295       no  save
  6000     u16   rw     4           0,1,4,5             no  save
  6001     u32   rw     4096        1..8192             no  save
  6002     u32   rw     16777216    16..4294967295      no  save
  6003     u32   rw     0           0-16777215          no  write
  6004     u32   ro     0           -                   yes -
  6030:0   u8    ro     1           -                   no  -
  6030:1   i16   ro     0           -                   yes -
  6200     u16   rw     0           0..65535            no  write
  6400:0   u8    ro     1           -                   no  -
  6400:1   u8    ro     0           -                   yes -
  6401:0   u8    ro     1           -                   no  -
  6401:1   i32   rw     0           0-16777214          no  save
  6402:0   u8    ro     1           -                   no  -
  6402:1   i32   rw     16777215    16777215,1-16777214 no  save
  6500     u16   ro     4           -                   no  -
  6501     u32   ro     8192        -                   no  -
  6502     u16   ro     0xE800      -                   no  -
  6503     u16   ro     0           -                   yes -
  6504     u16   ro     0x1001      -                   no  -
  6505     u16   ro     0           -                   no  -
  6506     u16   ro     0x1001      -                   no  -
  6507     u32   ro     0x01060302  -                   no  -
  6508     u32   ro     0           -                   no  -
  6509     i32   ro     0           -                   no  -
  650A:0   u8    ro     1           -                   no  -
  650A:1   i32   ro     0           -                   no  -
  650B     u32   ro     ?           -                   no  -`;

/** What must be written before an entry takes a write. */
const UNLOCKS: [RegExp, (object: string) => [string, number][]][] = [
  [/^200[1-4]/, () => [["2000", 1]]],
  [/^180.:3/, (object) => [[`180${object[3]}:1`, 0x8000_0000]]],
  [/^1A0./, (object) => [[`180${object[3]}:1`, 0x8000_0000]]],
  [/^1A0.:[1-8]/, (object) => [[`1A0${object[3]}:0`, 0]]],
  [/^1F50/, () => [["1F51:1", 0]]],
];
const TYPE_NAMES = { u: "UNSIGNED", i: "INTEGER", text: "VISIBLE_STRING", bytes: "DOMAIN" };
const span = (first: number, last: number) => Array.from({ length: last - first + 1 }, (_, i) => first + i);

const ROWS = TABLE.trim()
  .split("\n")
  .slice(1)
  .flatMap((line) => {
    const [objects, type, access, initial, accepts, pdo, stored] = line.trim().split(/\s+/);
    const [, index = "", first, last] = /^(\w+:)?(\d+)-(\d+)$/.exec(objects) ?? [];
    const names = first ? span(Number(first), Number(last)).map((part) => `${index}${part}`) : [objects];
    const size = Number(type.slice(1)) / 8 || 1;
    return names.map((object) => ({ object, type, size, access, initial, accepts, pdo, stored }));
  });

function unlocked(object: string) {
  const encoder = rig();
  for (const [pattern, writes] of UNLOCKS) if (pattern.test(object)) encoder.configure(...writes(object));
  return encoder;
}

/** Each value at and just beyond the ends of what is accepted, with its answer. */
function probesOf({ accepts, type, size }): [number, string][] {
  if (accepts.startsWith("~")) return [[Number(accepts.slice(1)), "ok"]];
  const limited = accepts.includes("..");
  const runs = accepts.split(",").map((run) => run.split(limited ? ".." : "-").map(Number));
  const least = type.startsWith("i") ? -(2 ** (8 * size - 1)) : 0;
  const beyond = runs
    .flatMap(([low, high = low]) => [
      [low - 1, limited ? "06090032" : "06090030"],
      [high + 1, limited ? "06090031" : "06090030"],
    ])
    .filter(([value]) => value >= least && value < least + 2 ** (8 * size))
    .filter(([value]) => !runs.some(([low, high = low]) => value >= low && value <= high));
  return [...beyond, ...runs.flat().map((value) => [value, "ok"])];
}

test("the node has exactly these entries, with these types and this access", () => {
  const typeName = (type: string) => TYPE_NAMES[type] ?? TYPE_NAMES[type[0]] + type.slice(1);
  const entries = rig().node.dictionary();
  expect(entries.map(({ object, type, access }) => `${object.replace("h", "")} ${type} ${access}`)).toEqual(
    ROWS.map(({ object, type, access }) => `${object} ${typeName(type)} ${access}`),
  );
});

test("exactly these can be mapped", () => {
  const { write } = unlocked("1A00:1");
  const mappingOf = ({ object, size }) =>
    parseInt(object, 16) * 0x1_0000 + Number(object.slice(5)) * 0x100 + 8 * size;
  expect(ROWS.map((row) => [row.object, write("1A00:1", mappingOf(row))])).toEqual(
    ROWS.map(({ object, pdo }) => [object, pdo === "yes" ? "ok" : "06040041"]),
  );
});

test("each reads its default, in its type's width", () => {
  const { read, upload } = rig();
  const known = ROWS.filter(({ initial }) => initial !== "?");
  expect(known.map(({ object }) => [object, read(object), upload(object).length])).toEqual(
    known.map(({ object, initial, size }) => [object, Number(initial), size]),
  );
});

test("what is read-only refuses a write, and what is write-only a read", () => {
  const { upload, write } = rig();
  const fixed = ROWS.filter(({ access }) => access === "ro" || access === "const");
  expect(fixed.filter(({ object, size }) => write(object, 0, size) !== "06010002")).toEqual([]);
  expect(ROWS.filter(({ object }) => upload(object) === "06010001")).toEqual(
    ROWS.filter(({ access }) => access === "wo"),
  );
});

describe.each(ROWS.filter(({ accepts }) => accepts !== "-"))("$object", (row) => {
  const { object, size, stored } = row;
  const probes = probesOf(row);

  test(`accepts ${row.accepts}`, () => {
    const { write } = unlocked(object);
    expect(probes.map(([value]) => [value, write(object, value, size)])).toEqual(probes);
  });

  test.runIf(stored !== "-")(`is stored on ${stored}`, () => {
    const [value] = probes.findLast(([value, answer]) => answer === "ok" && value !== Number(row.initial));
    const outlastsThePower = (saved: boolean) => {
      const { configure, node, steer, write } = unlocked(object);
      const before = node.read(object);
      write(object, value, size);
      const written = node.read(object);
      expect(written).not.toEqual(before);
      if (saved) configure(["1010:1", SAVE]);
      steer("power cycle");
      return String(node.read(object)) === String(written);
    };
    expect([outlastsThePower(false), outlastsThePower(true)]).toEqual([stored === "write", true]);
  });
});
