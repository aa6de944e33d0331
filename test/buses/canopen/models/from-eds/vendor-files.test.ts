import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { entry } from "../../../../support/eds.js";
import { rig } from "../../../../support/rig.js";
import { savedForms } from "../../../../support/scratch.js";

const untidy = readFileSync("test/fixtures/untidy.eds", "utf8");

describe("an untidy file", () => {
  const start = (settings = {}) => rig({ eds: untidy, nodeId: 5, ...settings });

  test("turns, takes a preset and sends PDOs", () => {
    const { configure, exchange, read, timeline } = start({ rpm: 600 });
    configure(["6003", 1000]);
    exchange("000#0105", "185#E8030000");
    expect(timeline(100)).toEqual(["50 185#E8050000", "100 185#E8070000"]);
    expect(read("6030")).toBe(10240);
  });

  test("has exactly the file's objects", () => {
    const { node, read } = start();
    const indices = new Set(node.dictionary().map(({ object }) => object.slice(0, 4)));
    expect([...indices].join(" ")).toBe(
      "1000 1001 1008 1014 1017 1018 1021 1800 1A00 2000 2001 2002 6000 6001 6003 6004 6030 6501",
    );
    expect(["6200", "1018:3", "1800:3", "6030:1"].map((object) => read(object))).toEqual([
      "06020000",
      "06090011",
      "06090011",
      "06090011",
    ]);
  });

  test("has its identity and defaults, however they are spelt, with the gaps filled", () => {
    const { node, read, upload, write } = start();
    const values = {
      "1000": 0x20196,
      "1014": 0x85,
      "1018:0": 2,
      "1018:1": 0x1234,
      "1018:2": 77,
      "1800:2": 254,
      "1A00:0": 1,
      "2001:0": 3,
      "2001:3": 8,
      "6001": 1024,
      "6501": 1024,
    };
    expect(Object.fromEntries(Object.keys(values).map((object) => [object, read(object)]))).toEqual(values);
    expect([upload("1008").toString(), upload("1021").toString(), write("1014", 0x8000_0085)]).toEqual([
      "Untidy 58",
      untidy,
      "06010002",
    ]);
    expect(node.status().bitRate).not.toBe(250);
  });

  test("holds a vendor's values within their limits", () => {
    const { read, write } = start();
    expect([
      read("2000", "signed"),
      write("2000", -41),
      write("2000", 86),
      write("2000", 85),
      read("2000"),
    ]).toEqual([-5, "06090032", "06090031", "ok", 85]);
    expect(write("2002", 9)).toBe("ok");
  });

  test("says once what was assumed", () => {
    const { simulation, infos } = start();
    simulation.addNode({ eds: untidy });
    expect(infos).toHaveLength(1);
    expect(infos[0].assumed.join("\n")).toMatch(
      /line \d+: "many" is no UNSIGNED16[^]*1024 steps per revolution[^]*4096 revolutions/,
    );
  });

  test("gives way to the nameplate", () => {
    const { read } = start({ resolution: 4096, singleTurn: true, vendorId: 9, shaft: 1.5 });
    expect(["1000", "1018:1", "6501", "6004"].map((object) => read(object))).toEqual([
      0x10196, 9, 4096, 2048,
    ]);
  });

  test("has LSS only if it says so", () => {
    const inquire = (eds: string) => rig({ eds }).send("7E5#0401000000000000", "7E5#5E00000000000000");
    expect([inquire(untidy), inquire(untidy.replace("lss_supported = 1", ""))]).toEqual([
      ["7E4#5E01000000000000"],
      [],
    ]);
  });

  test.each(
    Object.entries({
      ...savedForms(untidy),
      "UTF-8 with a stray byte": Buffer.concat([Buffer.from(`${untidy};`), Buffer.of(0xe4)]),
    }),
  )("reads the same as %s", (_form, eds) => {
    const view = (content) =>
      rig({ eds: content })
        .node.dictionary()
        .filter(({ object }) => object !== "1021h");
    expect(view(eds)).toEqual(view(untidy));
    expect(view(eds).find(({ object }) => object === "2000h").name).toBe("Temperatur in °C");
  });
});

test("a DCF's node-ID and parameter values apply", () => {
  const dcf = `${untidy}\n[DeviceComissioning]\nNodeID=0x20\nBaudrate=125\n[1017]\nParameterValue=30\n[1014]\nParameterValue=0xA0\n[2001Value]\n2=5\n[6001]\nParameterValue=360\n[6501]\nDefaultValue=1024\n`;
  const { bootUp, node, read, wait } = rig({ eds: dcf, shaft: 0.5 });
  expect([bootUp, wait(30), read("2001:2"), read("6004"), node.status().bitRate]).toEqual([
    ["720#00"],
    ["720#7F"],
    5,
    180,
    125,
  ]);
  expect(rig({ eds: dcf, nodeId: 3 }).read("1014")).toBe(0x83);
});

test.each(["$NODEID+0x180", "0x180+$NODEID", "$NodeID + 384", "$nodeid+0X180", "NODEID+180h", "0x181"])(
  "%s follows the node-ID",
  (spelling) => {
    expect(rig({ eds: `${untidy}\n[1800sub1]\nDefaultValue=${spelling}`, nodeId: 7 }).read("1800:1")).toBe(
      0x187,
    );
  },
);

test("a file whose PDOs map nothing, or that only counts them, still sends the position", () => {
  const bare = entry("1000", 7, "ro", "0x10196") + entry("6004", 7, "ro");
  for (const pdos of [
    entry("1800sub1", 7, "rw") + entry("1A00sub0", 5, "rw", "0") + entry("1A00sub1", 7, "rw", "0"),
    "[DeviceInfo]\nCompactPDO=3\nNrOfTXPDO=1\n",
  ]) {
    rig({ eds: bare + pdos, shaft: 1.5 }).exchange("000#0101", "181#00100000");
  }
});

test("a linear encoder's file gives a rod, with a magnet for each channel", () => {
  const eds =
    entry("1000", 7, "ro", "0xA0196") +
    entry("6005sub1", 7, "rw", "100000") +
    entry("6020sub1", 4, "ro") +
    entry("6020sub2", 4, "ro");
  const { read, steer } = rig({ eds });
  steer("magnet 2 set 250");
  expect(read("6020:2")).toBe(2500);
});

test("a rod whose scaling is off counts in the file's own step", () => {
  const rod = entry("1000", 7, "ro", "0xA0196") + entry("6000", 6, "rw", "0") + entry("6020sub1", 4, "ro");
  for (const step of [entry("6501", 7, "ro", "5000"), entry("6005sub1", 7, "rw", "5000")])
    expect(rig({ eds: rod + step, shaft: 2.5 }).read("6020:1")).toBe(500);
});

test("a rod whose file lets a master write 0 to 6501h goes on measuring", () => {
  const eds =
    entry("1000", 7, "ro", "0xA0196") +
    entry("6000", 6, "rw", "0") +
    entry("6020sub1", 4, "ro") +
    entry("6501", 7, "rw", "5000");
  const { configure, read } = rig({ eds, shaft: 2.5 });
  configure(["6501", 0]);
  expect(read("6020:1")).toBe(250);
});

test("a redundant rotary encoder shows its shaft in both channels, and the physical count in 600Ch", () => {
  const eds =
    entry("1000", 7, "ro", "0xA0196") +
    entry("6001", 7, "rw", "100") +
    entry("6002", 7, "rw", "1000") +
    entry("600C", 7, "ro") +
    entry("6020sub0", 5, "ro", "0") +
    entry("6020sub1", 4, "ro") +
    entry("6020sub2", 4, "ro") +
    entry("6501", 7, "ro", "4096") +
    entry("6502", 6, "ro", "16");
  const { read } = rig({ eds, shaft: 18.5 });
  expect(["6020:0", "6020:1", "6020:2", "600C"].map((object) => read(object))).toEqual([2, 850, 850, 10240]);
});

test("a position of another width is served in that width", () => {
  const eds =
    entry("1000", 7, "ro", "0x20196") +
    entry("6004", 0x1b, "ro") +
    entry("6003", 0x1b, "rw") +
    entry("6508", 7, "ro", "0xFFFFFFFF");
  const { configure, upload, read } = rig({ eds });
  configure(["6003", 0x0102]);
  expect([upload("6004").toString("hex"), read("6508")]).toEqual(["0201000000000000", 0xffffffff]);
});

test.each([
  [
    "DeviceNet's",
    '$ comment\n[File]\nDescText = "x";\n[Device]\nVendCode = 1;\n',
    "DeviceNet or EtherNet/IP",
  ],
  ["an XDD", '<?xml version="1.0"?>\n<ISO15745ProfileContainer/>', "XML"],
  ["an empty one", "\n", "not a CANopen EDS"],
  [
    "a drive's",
    `\n${entry("1000", 7, "ro", "0x00020192")}`,
    "line 5: 1000h is 00020192h, a device of profile CiA 402",
  ],
  ["one without a position", entry("1000", 7, "ro") + entry("6040", 6, "rw"), "no position value"],
  ["a huge one", "\n".repeat(8 * 2 ** 20 + 1), "larger than 8 MiB"],
  [
    "one that unfolds to millions of entries",
    untidy + Array.from({ length: 500 }, (_, i) => `[${3000 + i}]\nCompactSubObj=254\n`).join(""),
    "more than 100000 entries",
  ],
])("%s file is refused with the cause", (_kind, eds, cause) => {
  expect(() => rig({ eds })).toThrow(cause);
});
