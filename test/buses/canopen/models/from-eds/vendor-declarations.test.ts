import { describe, expect, test } from "vitest";
import { entry, pdo, ROTARY } from "../../../../support/eds.js";
import { LOAD, rig, SAVE } from "../../../../support/rig.js";

describe("limits", () => {
  const scalable =
    ROTARY +
    entry("6001", 7, "rw", "1024", "LowLimit=1\nHighLimit=16384") +
    entry("6002", 7, "rw", "4096", "LowLimit=1\nHighLimit=67108864") +
    entry("6003", 7, "rw");

  test("a value within them is taken, and scales the position", () => {
    const { configure, read, steer, write } = rig({ eds: scalable, shaft: 5.5 });
    expect(read("6004")).toBe(1536);
    configure(["6001", 2048], ["6002", 8192]);
    expect(read("6004")).toBe(3072);
    configure(["6001", 16384], ["6002", 67108864]);
    steer(`set ${4095 + 1 / 16384}`);
    expect(read("6004")).toBe(4095 * 16384 + 1);
    expect([write("6001", 16385), write("6002", 67108865), write("6001", 0)]).toEqual([
      "06090031",
      "06090031",
      "06090032",
    ]);
  });

  test("the whole range that they allow is kept without power", () => {
    const { read, steer } = rig({ eds: scalable, set: ["6002=4194304"] });
    ["power off", "set 100", "power on"].forEach(steer);
    expect(read("6004")).toBe(102_400);
  });

  test.each([
    ["HighLimit=0xFFFFFFFF", 0xffff_ffff, "ok"],
    ["HighLimit=0xFFFFFFFF", 0, "06090032"],
    ["HighLimit=10000", 10000, "ok"],
    ["LowLimit=4", 3, "06090032"],
    ["LowLimit=4", 1025, "06090031"],
  ])("with %s alone, 6001h = %i is %s", (limit, value, answer) => {
    expect(rig({ eds: ROTARY + entry("6001", 7, "rw", "1024", limit) }).write("6001", value)).toBe(answer);
  });

  test("they do not change what the position is without scaling", () => {
    const eds = scalable + entry("6000", 6, "rw", "0") + entry("600C", 7, "ro");
    const { read } = rig({ eds, shaft: 4.5 });
    expect([read("6004"), read("600C")]).toEqual([512, 512]);
  });

  test("a rod takes a step that they allow", () => {
    const eds =
      entry("1000", 7, "ro", "0x80196") +
      entry("6004", 4, "ro") +
      entry("6005sub1", 7, "rw", "5000", "LowLimit=500\nHighLimit=10000000");
    expect(rig({ eds, shaft: 100, set: ["6005:1=10000000"] }).read("6004")).toBe(10);
  });
});

test.each([
  ["2100", 5, "LowLimit=5\nHighLimit=9", 5],
  ["2100", 3, "LowLimit=-9\nHighLimit=-5", -5],
  ["2100", 3, "LowLimit=-9\nHighLimit=5", 0],
  ["2100", 8, "LowLimit=0.5", 0.5],
  ["2100", 0x1b, "LowLimit=5", 5n],
  ["1017", 6, "LowLimit=10", 10],
  ["6200", 6, "LowLimit=2\nHighLimit=100", 2],
])(
  "a blank default of %s, type %i with %j, is the allowed value nearest to 0",
  (object, type, limits, value) => {
    expect(rig({ eds: ROTARY + entry(object, type, "rw", "", limits) }).node.read(object)).toBe(value);
  },
);

describe("the profile's facts about the element", () => {
  const file = (max: string, revolutions: string, resolution = "1024") =>
    ROTARY +
    entry("6501", 7, "ro", resolution) +
    entry("6502", 6, "ro", "16") +
    entry("650Asub2", 4, "ro") +
    entry("650Asub3", 4, "ro", max) +
    entry("6510", 0x1b, "ro", revolutions);
  const facts = (eds: string, settings = {}) =>
    ["650A:2", "650A:3", "6510"].map((object) => rig({ eds, ...settings }).read(object));

  test.each(["", "0"])("are worked out where the file gives %j", (value) => {
    expect(facts(file(value, value))).toEqual([0, 16383, 16]);
  });

  test("are the file's where it gives them, and the nameplate's where that overrides it", () => {
    expect(facts(file("99", "7"))).toEqual([0, 99, 7]);
    expect(facts(file("99", "7"), { revolutions: 2 })).toEqual([0, 2047, 2]);
  });

  test("saturate in their type", () => {
    expect(facts(file("", "", "0x1000000"), { revolutions: 4096 })).toEqual([0, 2 ** 31 - 1, 4096]);
  });

  test("are a rod's ends, in steps of 6501h", () => {
    const { configure, read } = rig({ model: "linear", length: 750 });
    expect(["650A:1", "650A:2", "650A:3"].map((object) => read(object))).toEqual([0, 0, 75_000]);
    configure(["6005:1", 100_000]);
    expect(read("650A:3")).toBe(7500);
    const rod = (max: string) => entry("1000", 7, "ro", "0x80196") + entry("650Asub3", 4, "ro", max);
    expect([rig({ eds: rod("") }).read("650A:3"), rig({ eds: rod("5") }).read("650A:3")]).toEqual([
      100_000, 5,
    ]);
  });
});

test("every sub-index of 1010h and 1011h wants its signature, and a vendor's own covers the vendor's objects", () => {
  const commands = ["1010sub1", "1010sub5", "1011sub1", "1011sub7F"].map((title) =>
    entry(title, 7, "rw", "1"),
  );
  const { configure, read, steer, write } = rig({
    eds: ROTARY + commands.join("") + entry("2000", 5, "rw", "3"),
  });
  expect([write("1010:5", 1234), write("1010:5", LOAD), write("1011:127", SAVE), read("1010:5")]).toEqual([
    ...Array(3).fill("08000020"),
    1,
  ]);
  configure(["2000", 4], ["1010:5", SAVE]);
  expect(steer("power cycle") && read("2000")).toBe(4);
  configure(["1011:127", LOAD]);
  expect(steer("power cycle") && read("2000")).toBe(3);
});

describe("text", () => {
  const file = (text: string) => ROTARY + entry("1008", 9, "const", text) + entry("2000", 9, "rw", text);

  test.each([
    ["UTF-8", Buffer.from(file("5 kΩ")), "5 kΩ", "35206bcea9"],
    ["UTF-8", Buffer.from(file("°C")), "°C", "c2b043"],
    ["UTF-16", Buffer.from(`\uFEFF${file("°🙂")}`, "utf16le"), "°🙂", "c2b0f09f9982"],
    ["Windows-1252", Buffer.from(file("°C"), "latin1"), "°C", "b043"],
  ])("in a file in %s is served as its bytes, and shown as text (%#)", (_encoding, eds, text, bytes) => {
    const { node, simulation, upload } = rig({ eds });
    expect([upload("1008").toString("hex"), upload("2000").toString("hex")]).toEqual([bytes, bytes]);
    expect([node.read("2000"), node.status().deviceName, simulation.command("read 1008")]).toEqual([
      text,
      text,
      `"${text}"`,
    ]);
  });

  test("that a user sets is not turned into question marks", () => {
    expect(
      rig({ set: ["2537=5 kΩ"] })
        .upload("2537")
        .toString(),
    ).toBe("5 kΩ");
  });
});

describe("an RPDO", () => {
  const file = (type = 254, ...mappings: string[]) =>
    ROTARY +
    entry("1001", 5, "ro") +
    entry("6003", 7, "rw", "0", "PDOMapping=1") +
    entry("2000", 5, "rw", "1", "HighLimit=9\nPDOMapping=1") +
    pdo(0x1400, "$NODEID+0x200", type, ...(mappings.length > 0 ? mappings : ["0x60030020"]));

  test("writes its objects in OPERATIONAL, and only then", () => {
    const { node, send } = rig({ eds: file() });
    const after = (...frames: string[]) => send(...frames) && node.read("6004");
    expect([
      after("201#01000000"),
      after("000#0101", "201#E8030000"),
      after("201#R4"),
      after("000#0201", "201#02000000"),
    ]).toEqual([0, 1000, 1000, 1000]);
  });

  test("meets an SDO's checks, stores as an SDO does, and the log names what was refused", () => {
    const { read, send, steer, warningFields } = rig({
      eds: file(255, "0x20000008", "0x60030020"),
      operational: true,
    });
    send("201#0A07000000");
    expect([read("2000"), steer("power cycle") && read("6004")]).toEqual([1, 7]);
    expect(warningFields).toMatchObject([{ object: "2000h", cause: expect.stringContaining("06090031") }]);
  });

  test("of a synchronous type waits for the next SYNC, which takes the latest once", () => {
    const { configure, read, send } = rig({ eds: file(1), operational: true });
    expect([send("201#01000000", "201#02000000") && read("6004"), send("080#") && read("6004")]).toEqual([
      0, 2,
    ]);
    configure(["6003", 5]);
    expect(send("080#") && read("6004")).toBe(5);
    expect(send("201#03000000", "000#8001", "000#0101", "080#") && read("6004")).toBe(5);
  });

  test("that is too short is an error until a whole one comes, and extra bytes are left alone", () => {
    const { exchange, read } = rig({ eds: file(), operational: true });
    exchange("201#0100", "081#1082110000000000");
    expect(read("6004")).toBe(0);
    exchange("201#0200000099", "081#0000000000000000");
    expect(read("6004")).toBe(2);
  });

  test("is remapped in the order of CiA 301, with dummies, and only to what can be written", () => {
    const { configure, read, send, write } = rig({ eds: file(), operational: true });
    expect([write("1600:0", 0), write("1400:1", 0x300), write("1400:2", 253)]).toEqual([
      "08000022",
      "06090030",
      "06090030",
    ]);
    configure(["1400:1", 0x8000_0201], ["1600:0", 0]);
    expect([write("1600:1", 0x6004_0020), write("1600:1", 0x0006_0008)]).toEqual(["06040041", "06040041"]);
    configure(["1600:1", 0x0006_0010], ["1600:2", 0x2000_0008], ["1600:0", 2], ["1400:1", 0x300]);
    expect([send("201#FFFF03") && read("2000"), send("300#FFFF04") && read("2000")]).toEqual([1, 4]);
  });

  test("can be remapped at the start, and one that the file only counts is there too", () => {
    const counted = `${ROTARY}${entry("2000", 5, "rw", "1", "PDOMapping=1")}[DeviceInfo]\nCompactPDO=3\nNrOfRXPDO=1\n`;
    for (const eds of [file(), counted]) {
      const { read, send } = rig({ eds, set: ["1600:1=0x20000008", "1600:0=1"], operational: true });
      expect(send("201#07") && read("2000")).toBe(7);
    }
  });
});

describe("a binding", () => {
  const eds =
    ROTARY +
    entry("2000", 7, "ro", "", "PDOMapping=1") +
    entry("2001", 0x1b, "ro") +
    entry("2002sub1", 6, "rw") +
    entry("2003", 9, "ro") +
    entry("3000", 5, "rw") +
    pdo(0x1800, "$NODEID+0x180", 254, "0x20000020", "0x20020110");

  test("makes a vendor's object read as another, in its own width, and in PDOs too", () => {
    const { exchange, read } = rig({ eds, shaft: 9, bind: ["2000=6004", "2001=2000", "2002:1=6004h"] });
    expect([read("2000"), read("2001"), read("2002:1")]).toEqual([73728, 73728, 8192]);
    exchange("000#0101", "181#002001000020");
  });

  test("passes a write on, even to an object that the file lacks", () => {
    const { read, write } = rig({ eds, bind: ["2002:1=6003", "3000=6004"] });
    expect([write("2002:1", 500), read("6004"), read("2002:1"), write("3000", 1)]).toEqual([
      "ok",
      500,
      500,
      "06010002",
    ]);
  });

  test("shows the node-ID, and takes no other", () => {
    const { read, write } = rig({ eds, nodeId: 9, bind: ["3000=6004", "3000=node-id"] });
    expect([read("3000"), write("3000", 9), write("3000", 10)]).toEqual([9, "ok", "06090030"]);
  });

  test("is asked for by a warning that names each mapped object that will never change", () => {
    const dead = (...bind: string[]) => rig({ eds, bind }).warningFields.map(({ objects }) => objects);
    expect([dead(), dead("2000=6004"), dead("2000=6004", "2002:1=6004")]).toEqual([
      [["2000h", "2002h:1"]],
      [["2002h:1"]],
      [],
    ]);
  });

  test.each([
    [["2000"], "expected two objects, such as 2000=6004, or 3000=node-id"],
    [["2FFF=6004"], 'bind "2FFF=6004": the device has no 2FFFh'],
    [["2000=6FFF"], "the device has no 6FFFh"],
    [["6004=2000"], "6004h has a function of its own"],
    [["2003=6004"], "2003h is a VISIBLE_STRING, and cannot show an UNSIGNED32"],
    [["2003=node-id"], "cannot show"],
    [["2000=2001", "2001=2000"], "leads back to itself"],
  ])("%j is refused", (bind, message) => {
    expect(() => rig({ eds, bind })).toThrow(message);
  });
});

describe("the file that is served", () => {
  const eds = `[DeviceInfo]\nVendorNumber=1\nProductName=Größe\nLSS_Supported=1\n; ä\n${
    ROTARY +
    entry("1008", 9, "const", "Größe") +
    entry("1018sub1", 7, "ro", "1") +
    "[1018sub4]\nDataType=7\nAccessType=ro\n" +
    entry("1021", 0xf, "ro") +
    entry("6001", 7, "rw", "1024", "HighLimit=1024\nParameterValue=512") +
    entry("6501", 7, "ro", "1024")
  }`.replaceAll("\n", "\r\n");
  const served = (nameplate = {}) =>
    rig({ eds, ...nameplate })
      .upload("1021")
      .toString();

  test("is the vendor's, byte for byte, without a nameplate", () => {
    expect(served()).toBe(eds);
  });

  test("has the nameplate's values, and all else as it was", () => {
    const nameplate = { vendorId: 0x55, serial: 7, deviceName: "Twin", resolution: 4096 };
    expect(served({ ...nameplate, singleTurn: true, dipSwitches: true })).toBe(
      eds
        .replace("VendorNumber=1", "VendorNumber=0x00000055")
        .replaceAll("=Größe", "=Twin")
        .replace("LSS_Supported=1", "LSS_Supported=0")
        .replace("0x20196", "0x00010196")
        .replace("DefaultValue=1\r", "DefaultValue=0x00000055\r")
        .replace("[1018sub4]\r\n", "$&DefaultValue=0x00000007\r\n")
        .replace(/=(1024|512)/g, "=0x00001000"),
    );
  });

  test.each(["latin1", "utf16le"] as const)(
    "makes the same node again, from a file in %s too",
    (encoding) => {
      const first = rig({ eds: Buffer.from(eds, encoding), vendorId: 0x55, resolution: 4096 });
      const view = ({ node }) => node.dictionary().filter(({ object }) => object !== "1021h");
      expect(view(rig({ eds: first.upload("1021") }))).toEqual(view(first));
    },
  );
});

describe("no line vanishes without a word", () => {
  const gain = `${ROTARY}[2000]\nDataType=6\nAccessType=rw\nDefaultValue=5\n`;
  const filter = "DataType=6\nAccessType=rw\nDefaultValue=99\n";
  const remarksOn = (eds: string) => rig({ eds }).warningFields.flatMap(({ lines }) => lines);

  test.each(["[2001", "2001]", "[2001h]"])("%s is read as [2001]", (title) => {
    const { read, warningFields } = rig({ eds: `${gain}${title}\n${filter}` });
    expect([read("2000"), read("2001")]).toEqual([5, 99]);
    expect(warningFields).toMatchObject([{ lines: [`line 15: "${title}" was read as [2001]`] }]);
  });

  test.each([
    [`[2000]\n${filter}`, 'line 18: "DefaultValue=99" takes the place of line 14'],
    [
      "[2001sub1]\nDataType=5\nAccessType=ro\n[2001sub01]\nDataType=6\n",
      'line 19: "DataType=6" takes the place of line 16',
    ],
    ["DefaultValue=6\n", 'line 15: "DefaultValue=6" takes the place of line 14'],
    ["LowLimit 5\n", 'line 15: "LowLimit 5" is neither a section nor a key, and was left out'],
    ["LowLimt=5\n", 'line 15: "LowLimt=5" means nothing here, and was left out'],
    [`[20010]\n${filter}`, 'line 15: the section "[20010]" is unknown, and was left out'],
    ["[2000Value]\n1=5\n", 'line 16: "1=5" means nothing here, and was left out'],
    ["LowLimit=9\nHighLimit=5\n", "line 15: the limits of 2000h cross, and were left out"],
    ["PDOMapping=yes\n", 'line 15: "PDOMapping=yes" cannot be read, and was left out'],
    ["[2001]\nDataType=word\nAccessType=rw\n", 'line 16: "DataType=word" cannot be read, and was left out'],
    ["[2001]\nDataType=6\nAccessType=read\n", 'line 17: "AccessType=read" cannot be read, and was left out'],
    ["[2001]\nAccessType=rw\n", "line 15: 2001h has no DataType, so one was guessed"],
  ])("%j is named", (lines, remark) => {
    expect(remarksOn(gain + lines)).toContain(remark);
  });

  test("nor does a key above the first section", () => {
    expect(remarksOn(`DefaultValue=1\n${gain}`)).toEqual([
      'line 1: "DefaultValue=1" stands above the first section, and was left out',
    ]);
  });

  test("comments, and what CiA 306 has for tools alone, need none", () => {
    const harmless =
      "; a\n# b\n// c\nObjFlags=0\nSubNumber=\n[FileInfo]\nCreatedBy=x\n[Comments]\nLines=0\n[2000Denotation]\n1=a\n";
    expect(remarksOn(gain + harmless)).toEqual([]);
  });

  test("a file full of them gets the first few, and their number", () => {
    const remarks = remarksOn(gain + "what\n".repeat(1000));
    expect([remarks.length, remarks.at(-1)]).toEqual([21, "and 980 more"]);
  });
});

test("6000h takes the bits that CiA 406 leaves to the vendor and those of its default, but no reserved one", () => {
  const { write } = rig({ eds: ROTARY + entry("6000", 6, "rw", "0x0100") });
  expect([0x1000, 0x8000, 0x0100, 0x0800].map((bits) => write("6000", bits))).toEqual([
    "ok",
    "ok",
    "ok",
    "06090030",
  ]);
});
