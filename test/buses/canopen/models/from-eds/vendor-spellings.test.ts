// How the objects of a vendor's file are read: types and spellings by CiA 306, and what fills its gaps.
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { entry, pdo, ROTARY } from "../../../../support/eds.js";
import { rig, SAVE } from "../../../../support/rig.js";

const listed = (node, object: string) => node.dictionary().find((each) => each.object === object);
const remarksOn = (eds: string) => rig({ eds }).warningFields.flatMap(({ lines = [] }) => lines);
const assumedFor = (eds: string) => rig({ eds }).infos.flatMap(({ assumed = [] }) => assumed);

describe("types", () => {
  test.each([
    [0x01, "BOOLEAN", "true", "01", "1"],
    [0x01, "BOOLEAN", "FALSE", "00", "0"],
    [0x02, "INTEGER8", "0xFE", "FE", "-2"],
    [0x03, "INTEGER16", "-2", "FEFF", "-2"],
    [0x04, "INTEGER32", "-2", "FEFFFFFF", "-2"],
    [0x05, "UNSIGNED8", "-2", "FE", "254"],
    [0x06, "UNSIGNED16", "010", "0800", "8"],
    [0x07, "UNSIGNED32", "(1 + 2) ; three", "03000000", "3"],
    [0x08, "REAL32", "1,5", "0000C03F", "1.5"],
    [0x08, "REAL32", "0x3FC00000", "0000C03F", "1.5"],
    [0x09, "VISIBLE_STRING", "Ω", "CEA9", '"Ω"'],
    [0x0a, "OCTET_STRING", "0x01FF", "01FF", "01FF"],
    [0x0f, "DOMAIN", "01 02", "0102", "0102"],
    [0x10, "INTEGER24", "-2", "FEFFFF", "-2"],
    [0x11, "REAL64", "-2", "00000000000000C0", "-2"],
    [0x12, "INTEGER40", "-2", "FEFFFFFFFF", "-2"],
    [0x13, "INTEGER48", "-2", "FEFFFFFFFFFF", "-2"],
    [0x14, "INTEGER56", "-2", "FEFFFFFFFFFFFF", "-2"],
    [0x15, "INTEGER64", "-2", "FEFFFFFFFFFFFFFF", "-2"],
    [0x16, "UNSIGNED24", "0xFFFFFE", "FEFFFF", "16777214"],
    [0x18, "UNSIGNED40", "-1", "FFFFFFFFFF", "1099511627775"],
    [0x19, "UNSIGNED48", "1", "010000000000", "1"],
    [0x1a, "UNSIGNED56", "1", "01000000000000", "1"],
    [0x1b, "UNSIGNED64", "-1", "FFFFFFFFFFFFFFFF", "18446744073709551615"],
  ])("type %i, %s, with the default %s", (code, type, text, bytes, value) => {
    const { download, node, upload } = rig({ eds: ROTARY + entry("2000", code, "rw", text) });
    expect(upload("2000").toString("hex").toUpperCase()).toBe(bytes);
    expect(download("2000", Buffer.from(bytes, "hex"))).toBe("ok");
    expect(listed(node, "2000h")).toMatchObject({
      name: "Object 2000h",
      type,
      value,
      changed: false,
      unsaved: false,
    });
    expect(
      String(node.read("2000"))
        .replace(/^1,255$/, "01FF")
        .replace(/^1,2$/, "0102"),
    ).toBe(value.replaceAll('"', ""));
  });

  test("bytes of the same length count as changed when one differs", () => {
    const { download, node } = rig({ eds: ROTARY + entry("2000", 10, "rw", "0102") });
    download("2000", Buffer.of(1, 3));
    expect(listed(node, "2000h")).toMatchObject({ changed: true, unsaved: true });
  });

  test("a real number with only a high limit has no low one, and the other way round", () => {
    const { node } = rig({
      eds: ROTARY + entry("2000", 8, "rw", "0", "HighLimit=5") + entry("2001", 8, "rw", "0", "LowLimit=-5"),
    });
    expect(node.device.node.dictionary.find(0x2000_00).declaration.limits).toEqual([-Infinity, 5]);
    expect(node.device.node.dictionary.find(0x2001_00).declaration.limits).toEqual([-5, Infinity]);
  });

  test("a text may be written as long as its default is, and else up to 255 bytes", () => {
    const { download } = rig({
      eds: ROTARY + entry("2000", 9, "rw", "x".repeat(300)) + entry("2001", 9, "rw", "x"),
    });
    const tries = [
      ["2000", 300],
      ["2000", 301],
      ["2001", 255],
      ["2001", 256],
    ];
    expect(tries.map(([object, size]) => download(object, Buffer.alloc(size, "y")))).toEqual([
      "ok",
      "06070012",
      "ok",
      "06070012",
    ]);
  });

  test("a standard object in a wider type keeps its behaviour and its checks", () => {
    const wide = (index: string, value: string) => entry(index, 0x1b, "rw", value);
    const { read, write } = rig({
      eds: ROTARY + wide("6001", "1000") + wide("6002", "4000") + wide("6003", "0") + wide("1005", "0x80"),
      shaft: 0.5,
    });
    expect([write("6001", 100), read("6004"), write("6003", 7), read("6004")]).toEqual(["ok", 50, "ok", 7]);
    expect(write("1005", 0x601)).toBe("06090030");
  });

  test("a standard object in another kind of type is the vendor's, unless it does something", () => {
    const { node } = rig({ eds: ROTARY + entry("6507", 9, "ro", "V1") + entry("1017", 9, "rw", "x") });
    expect([node.read("6507"), listed(node, "1017h").type]).toEqual(["V1", "UNSIGNED16"]);
  });

  test.each([
    [3, 8, "-2.75", -2],
    [7, 0x1b, "0x1234567800000005", 5],
    [8, 3, "-2", -2],
  ])("type %i bound to type %i with %s reads %s", (target, source, value, shown) => {
    const eds = ROTARY + entry("2000", target, "ro") + entry("2001", source, "ro", value);
    expect(rig({ eds, bind: ["2000=2001"] }).node.read("2000")).toBe(shown);
  });
});

describe("sections", () => {
  test("entries are in order whatever the file's is, and sub-index 0 is a count of 8 bits", () => {
    const subs = "[2000sub2]\nParameterName=B\n[2000sub0]\n[2000sub1]\nParameterName=A\n";
    const { node } = rig({ eds: `${ROTARY}[2000]\nParameterName=R\nObjectType=9\n${subs}` });
    const own = node.dictionary().filter(({ object }) => object.startsWith("2000"));
    expect(own).toMatchObject([
      { object: "2000h:0", type: "UNSIGNED8", value: "2" },
      { object: "2000h:1", type: "UNSIGNED32", name: "R: A" },
      { object: "2000h:2", type: "UNSIGNED32", name: "R: B" },
    ]);
  });

  test("what an object repeats above its sub-indices is no cause for a remark", () => {
    const object = "[2000]\nObjectType=8\nDataType=7\nAccessType=ro\nPDOMapping=0\n";
    expect(remarksOn(ROTARY + object + entry("2000sub1", 7, "ro"))).toEqual([]);
  });

  test.each([
    ["[2000sub10h]", '"[2000sub10h]" was read as [2000sub10]'],
    ["2000]", '"2000]" was read as [2000]'],
    ["2000] x", '"2000] x" is neither a section nor a key, and was left out'],
    ["[Extras]", 'the section "[Extras]" is unknown, and was left out'],
    ["Colour=red", '"Colour=red" means nothing here, and was left out'],
    ["DataType=6", '"DataType=6" takes the place of line 7'],
    ["[6004]", '"[6004]" adds to the section of line 6'],
  ])("the line %s gets the remark: %s", (line, remark) => {
    expect(remarksOn(`${ROTARY}${line}\n`)[0]).toBe(`line 11: ${remark}`);
  });

  test("of many remarks and of many unreadable values the first are named, and the rest counted", () => {
    const many = (make) => Array.from({ length: 30 }, (_, i) => make(2000 + i)).join("");
    expect(remarksOn(ROTARY + many((i) => `stray ${i}\n`)).slice(19)).toEqual([
      expect.stringContaining("stray 2019"),
      "and 10 more",
    ]);
    expect(assumedFor(ROTARY + many((i) => entry(`${i}`, 7, "ro", "?")))).toContain(
      "5 more values could not be read",
    );
  });
});

describe("the device behind the file", () => {
  const info = "[DeviceInfo]\nVendorNumber=1\nProductNumber=2\nRevisionNumber=3\nProductName=Info\n";
  const identity = (...values: string[]) =>
    values.map((value, i) => entry(`1018sub${i + 1}`, 7, "ro", value)).join("");

  test.each([
    [
      ["4", "5", "6"],
      [4, 5, 6],
    ],
    [
      ["", "", ""],
      [1, 2, 3],
    ],
  ])("with the defaults %j in 1018h, and others in DeviceInfo, it is %j", (values, numbers) => {
    const { read, node } = rig({ eds: ROTARY + info + identity(...values) });
    expect([["1018:1", "1018:2", "1018:3"].map((object) => read(object)), node.status().deviceName]).toEqual([
      numbers,
      "Info",
    ]);
  });

  test.each([
    [["6005sub1"], 1000],
    [["6005sub1", "6001"], undefined],
    [[], undefined],
  ])("with no type in 1000h and the objects %j its length is %s", (titles, length) => {
    const eds =
      entry("1000", 7, "ro", "0") + ["6004", ...titles].map((title) => entry(title, 7, "rw")).join("");
    expect(rig({ eds }).node.status().length).toBe(length);
  });

  test("a rod's step stands in 6501h where the file gives it only in 6005h, and a stated one stays", () => {
    const rod = (stated: string) =>
      entry("1000", 7, "ro", "0x80196") +
      entry("6004", 4, "ro") +
      entry("6005sub1", 7, "rw", "5000") +
      entry("6000", 6, "rw", "0") +
      entry("6501", 7, "ro", stated);
    expect(["", "2000"].map((stated) => rig({ eds: rod(stated) }).read("6501"))).toEqual([5000, 2000]);
  });

  test("TR's file says which options are fitted, unless the nameplate does", () => {
    const file = readFileSync("eds/tr-c582.eds", "ascii");
    const off = file.replace(/(\[2500\][^[]*DefaultValue=)\w+/, "$10");
    const gone = file.replace(/\[2500\][^[]*/, "");
    const fitted = (settings) => rig(settings).node.status().ssi !== undefined;
    expect([file, off, gone].map((eds) => fitted({ eds }))).toEqual([true, false, false]);
    expect([
      rig({ eds: off, options: ["ssi"] }).read("2500"),
      rig({ eds: file, options: [] }).read("2500"),
    ]).toEqual([1, 0]);
  });

  test("what a default PDO maps may be mapped again, in as many slots as the file has", () => {
    const eds =
      ROTARY +
      entry("2000", 5, "ro") +
      entry("2001", 5, "ro") +
      pdo(0x1800, "$NODEID+0x180", 1, "0x20000008");
    const { configure, write } = rig({ eds });
    configure(["1800:1", 0x8000_0181], ["1A00:0", 0], ["1A00:2", 0x2000_0008], ["1A00:0", 2], ["1A00:0", 0]);
    expect([write("1A00:1", 0x2001_0008), write("1A00:0", 3)]).toEqual([
      "06040041",
      expect.stringMatching(/^0[0-9]{7}$/),
    ]);
  });

  test("a PDO that maps sub-index 1 of a plain variable carries that variable", () => {
    const { exchange } = rig({
      eds: ROTARY + pdo(0x1800, "$NODEID+0x180", 1, "0x60040120"),
      shaft: 1,
      operational: true,
    });
    exchange("080#", "181#00200000");
  });

  test("an RPDO may write what cannot be read", () => {
    const eds = ROTARY + entry("2000", 5, "wo", "", "PDOMapping=1") + pdo(0x1400, "$NODEID+0x200", 255);
    const { configure, node, send } = rig({ eds });
    configure(["1400:1", 0x8000_0201], ["1600:1", 0x2000_0008], ["1600:0", 1], ["1400:1", 0x201]);
    send("000#0101", "201#07");
    expect(node.read("2000")).toBe(7);
  });
});

test("a cam sends only the PDOs that carry it, also beside other objects", () => {
  const cam = ["6001=1000", "6317:1=100", "6327:1=200", "6301:1=0x80", "1A00:2=0x63000108", "1A00:0=2"];
  const { steer, wait } = rig({ model: "cia406", set: cam, operational: true });
  steer("set 0.125");
  expect(wait(5)).toContain("181#7D00000080");
});

test.each(["tr-c582", "cia406", "linear"])(
  "the reference of %s has the name and the note of every entry",
  (model) => {
    const page = readFileSync(`docs/objects/${model}.md`, "utf8");
    const { node } = rig({ model });
    const rows = node.dictionary().filter(({ name }) => !name.includes("Highest sub-index"));
    for (const { object, name } of rows) {
      const [index, subIndex = "0"] = object.split(":");
      const { about = "" } = node.device.node.dictionary.own(
        (parseInt(index, 16) << 8) | subIndex,
      ).declaration;
      const row = page
        .split("\n")
        .find((line) => line.startsWith(`| ${object.replace(/:0$/, "")} | ${name} |`));
      expect(row?.endsWith(`| ${about} |`), object).toBe(true);
    }
  },
);

describe("a file that says little", () => {
  const linear = entry("1000", 7, "ro", "0x80196") + entry("6004", 4, "ro", "", "PDOMapping=1");

  test.each(["6020sub1", "6500"])("with no profile, %s alone does not make an encoder", (object) => {
    expect(() => rig({ eds: entry("1000", 7, "ro", "0") + entry(object, 7, "ro") })).toThrow(
      "there is no position value",
    );
  });

  test("the rod is as long as the measuring range, in steps of 6005h", () => {
    const eds = linear + entry("6002", 7, "rw", "50000") + entry("6005sub1", 7, "rw", "10000");
    expect(assumedFor(eds).join()).not.toContain("a rod of");
    expect(assumedFor(linear).join()).toContain("a rod of 1000 mm");
  });

  test("a resolution that no sensor has is not believed", () => {
    expect(assumedFor(ROTARY + entry("6501", 7, "ro", "0xFFFFFFFF")).join()).toContain(
      "steps per revolution",
    );
  });

  test("compact PDOs are as many as the file counts, numbered upwards", () => {
    const { node } = rig({ eds: `[DeviceInfo]\nCompactPDO=3\nNrOfTXPDO=3\n${ROTARY}` });
    const types = node.dictionary().filter(({ object }) => /^1[78]..h:0?2/.test(object));
    expect(types.map(({ object }) => object.slice(0, 4))).toEqual(["1800", "1801", "1802"]);
  });

  test("the access type const is kept", () => {
    const { node, write } = rig({ eds: ROTARY + entry("2000", 5, "const", "7") });
    expect([listed(node, "2000h").access, write("2000", 8)]).toEqual(["const", "06010002"]);
  });

  test("remarks come in the order of the file's lines", () => {
    const eds = `[DeviceComissioning]\nNodeID=five\nBaudrate=250\n${ROTARY}stray words\n`;
    expect(remarksOn(eds)).toEqual([
      "line 2: its nodeid is no number, and was left out",
      expect.stringMatching(/^line 14: /),
    ]);
  });

  test("stored bytes come back after a loss of power", () => {
    const eds = ROTARY + entry("1010sub1", 7, "rw") + entry("2000", 10, "rw", "0102");
    const { download, write, steer, upload } = rig({ eds });
    download("2000", Buffer.of(0xab, 0xcd));
    expect(write("1010:1", SAVE, 4)).toBe("ok");
    steer("power cycle");
    expect(upload("2000")).toEqual(Buffer.of(0xab, 0xcd));
  });
});

test("a file's 600Ch is the count before any preset, and goes into a PDO", () => {
  const eds =
    ROTARY + entry("6003", 7, "rw") + entry("600C", 7, "ro") + pdo(0x1800, "0x181", 1, "0x600C0020");
  const { configure, send } = rig({ eds, shaft: 1, resolution: 256, operational: true });
  configure(["6003", 5]);
  expect(send("080#")).toEqual(["181#00010000"]);
});

describe("the log's list of assumptions", () => {
  test("has the blank defaults that the profile filled, but no stated one, no 0 and no reading", () => {
    const eds =
      ROTARY + entry("1005", 7, "rw") + entry("1014", 7, "rw", "$NODEID+0x80") + entry("1017", 6, "rw");
    expect(rig({ eds }).read("1005")).toBe(0x80);
    expect(assumedFor(eds)).toContain("the profile's defaults for 1005h");
  });

  test.each([
    ["0x20196", false],
    ["0", true],
    ["", true],
  ])("with %j in 1000h has the device type: %s", (type, isAssumed) => {
    const eds = entry("1000", 7, "ro", type) + entry("6004", 7, "ro") + entry("6502", 6, "ro", "4096");
    expect(assumedFor(eds).join().includes("the device type 1000h")).toBe(isAssumed);
    expect(rig({ eds }).read("1000")).toBe(0x20196);
  });
});
