import { describe, expect, test } from "vitest";
import { memory } from "../../../support/memory.js";
import {
  ascii,
  be,
  checksum,
  cut,
  dcp,
  DEVICE,
  ethernet,
  ip,
  join,
  numberAt,
  PLC,
} from "../../../support/profinet.js";
import { rig } from "../rig.js";

const BLANK = { stationName: undefined, ip: undefined };
const name = (text: string, qualifier = "0001") => ["0202", qualifier + ascii(text)];
const address = (text = "C0A80014 FFFFFF00 00000000", qualifier = "0001") => ["0102", qualifier + text];
/** The blocks of each DCP answer. */
const answers = (frames) =>
  frames
    .filter(({ frameId }) => /^FEF[DF]/.test(frameId))
    .map(({ payload }) => cut(payload, 12, numberAt(payload, 10, 2)));
const outcome = (item: string, error = "00") => `05040003${item}${error}00`;
const lldp = (chassis: string, port: string, seconds = 20) =>
  ethernet(
    "88CC",
    join(
      "02",
      be(chassis.length + 1, 1),
      "07",
      ascii(chassis),
      "04",
      be(port.length + 1, 1),
      "07",
      ascii(port),
      "0602",
      be(seconds, 2),
      "0000",
    ),
    { to: "0180C200000E" },
  );

describe("Identify", () => {
  test("is answered with name, options, type, IDs, role, instance and address, each padded to an even length", () => {
    const [{ to, frame, payload }] = rig().send(dcp(5, [["FFFF", ""]]));
    expect([to, cut(payload, 0, 10), frame.length >= 120]).toEqual([PLC.mac, "FEFF0501123456780000", true]);
    expect(cut(payload, 12)).toMatch(
      new RegExp(
        join(
          "^0202 0005 0000",
          ascii("enc"),
          "00 0205 .+ 0201 000F 0000",
          ascii("TR Rotative 2"),
          "00 0203 0006 0000 0153 0103 0204 0004 0000 0100 0207 0004 0000 0001 0102 000E 0001 C0A8000A FFFFFF00 00000000$",
        ),
      ),
    );
  });

  test.each([
    [[["0202", ascii("enc")]], 1],
    [[["0202", ascii("en")]], 0],
    [[["0202", ""]], 0],
    [
      [
        ["0202", ascii("enc")],
        ["0203", "01530103"],
      ],
      1,
    ],
    [
      [
        ["0202", ascii("enc")],
        ["0203", "01530104"],
      ],
      0,
    ],
    [[["0206", ""]], 0],
    [[["0333", "00"]], 0],
    [[], 0],
  ])("with the filter %j gets %i answers", (filter, count) => {
    expect(rig().send(dcp(5, filter))).toHaveLength(count);
  });

  test("is taken with a VLAN tag, without its pad byte, and for the empty name", () => {
    const unpadded = dcp(5, [["0202", ascii("enc")]]).slice(0, -2);
    expect([
      rig().send(dcp(5, [["FFFF", ""]], { tag: "0000" }), unpadded).length,
      rig(BLANK).send(dcp(5, [["0202", ""]])).length,
    ]).toEqual([2, 1]);
  });

  test("waits 10 ms times the MAC's last two bytes modulo the factor", () => {
    const { send, wait } = rig({ mac: "02:00:00:07:01:05" });
    expect([send(dcp(5, [["FFFF", ""]], { spread: 100 })), wait(609.9), wait(0.1).length]).toEqual([
      [],
      [],
      1,
    ]);
  });

  test.each([
    ["switch-7", "port-003"],
    ["anything", "port-003.switch-7"],
  ])("finds it by the alias from the neighbour %s, %s, while that is heard", (chassis, port) => {
    const { send, wait } = rig(BLANK);
    const byAlias = dcp(5, [["0206", ascii("port-003.switch-7")]]);
    expect(answers(send(byAlias, lldp(chassis, port), byAlias))).toEqual([
      expect.stringContaining(`020600130000${ascii("port-003.switch-7")}`),
    ]);
    wait(20_000);
    expect(send(byAlias)).toEqual([]);
  });
});

test("a Get has a block for each option, and refuses an unknown one in its own", () => {
  expect(answers(rig().send(dcp(3, [["0102"], ["033D"], ["0101"], ["0233"]])))).toEqual([
    join(
      "0102000E 0001 C0A8000A FFFFFF00 00000000",
      outcome("033D", "01"),
      "01010008 0000",
      DEVICE.mac,
      outcome("0233", "02"),
    ),
  ]);
});

describe("a Set", () => {
  test.each([
    ["0001", { stationName: "new-1.line", ip: "192.168.0.20/24", state: "waiting" }],
    ["0000", { stationName: "", ip: undefined, state: "no-name" }],
  ])("with the qualifier %s acts at once, and leaves the next boot %j", (qualifier, after) => {
    const disk = memory();
    const { node, send, steer } = rig({}, disk.open);
    const blocks = [
      ["0501", "0000"],
      name("new-1.line", qualifier),
      address("C0A80014 FFFFFF00 C0A80014", qualifier),
      ["0502", "0000"],
    ];
    expect(answers(send(dcp(4, blocks)))).toEqual([
      ["0501", "0202", "0102", "0502"].map((item) => outcome(item)).join(""),
    ]);
    expect(node.status()).toMatchObject({ stationName: "new-1.line", ip: "192.168.0.20/24" });
    steer("power cycle");
    expect([node.status(), rig(BLANK, disk.open).node.status()]).toMatchObject([after, after]);
  });

  test("what is stored wins over the flags at the next start, and they fill what is empty", () => {
    const disk = memory();
    rig({}, disk.open).send(dcp(4, [name("named"), address(undefined, "0000")]));
    expect(rig({}, disk.open).node.status()).toMatchObject({ stationName: "named", ip: "192.168.0.10/24" });
  });

  test("is answered once it is stored, and refused if that fails", () => {
    const disk = memory();
    const { during, send, steer } = rig({}, disk.open);
    disk.held = [];
    expect(answers(send(dcp(4, [name("a")])))).toEqual([]);
    expect(answers(during(() => disk.held.shift()()))).toEqual([outcome("0202")]);
    steer("fault eeprom-error");
    expect(answers(send(dcp(4, [name("b")])))).toEqual([outcome("0202", "04")]);
  });

  test.each([
    ...[
      "Upper",
      "a_b",
      "-a",
      "a-",
      "a..b",
      "port-001",
      "10.0.0.1",
      "x".repeat(64),
      "x.".repeat(120) + "x",
      "\x1b[2J",
    ].map((text) => name(text)),
    ...[
      "C0A80000 FFFFFF00 00000000",
      "C0A800FF FFFFFF00 00000000",
      "C0A80014 FF00FF00 00000000",
      "E0000001 FFFFFF00 00000000",
      "C0A80014 FFFFFF00 C0A80101",
      "C0A80014",
    ].map((text) => address(text)),
  ])("of %s to %s is refused, and changes nothing", (item, data) => {
    const { cause, node, send } = rig();
    expect(answers(send(dcp(4, [[item, data]])))).toEqual([outcome(item, "03")]);
    expect([node.status(), cause()]).toMatchObject([
      { stationName: "enc", ip: "192.168.0.10/24" },
      expect.stringMatching(/^[ -~]+$/),
    ]);
  });

  test("to all, or to another device, is not carried out", () => {
    const { node, send } = rig();
    expect([
      send(dcp(4, [name("a")], { to: "010ECF000000" }), dcp(4, [name("a")], { to: "027665000002" })),
      node.status().stationName,
    ]).toEqual([[], "enc"]);
  });

  test("of the signal flashes the network LED for three seconds", () => {
    const { node, send, wait } = rig();
    send(dcp(4, [["0503", "00000100"]]));
    expect(node.status().leds.network).toEqual({ colour: "green", pattern: "blinking", hz: 1 });
    wait(3000);
    expect(node.status().leds.network).toEqual({ colour: "red", pattern: "on" });
  });

  test.each([
    ["renaming", name("other"), "CF81FD1F", { stationName: "other" }],
    ["a reset of the communication", ["0506", "0004"], "CF81FD20", { stationName: "", ip: undefined }],
    ["the older factory reset", ["0505", "0000"], "CF81FD20", { stationName: "", ip: undefined }],
  ])("%s aborts the connection, and lasts", (_what, setting, status, after) => {
    const { node, send, start, steer } = rig();
    start();
    expect(cut(send(dcp(4, [setting])).find(({ frameId }) => frameId === "FE01").payload, 14, 4)).toBe(
      status,
    );
    steer("power cycle");
    expect(node.status()).toMatchObject(after);
  });

  test("the same name and address again leave a connection alone, and another address is refused", () => {
    const { send, start, state } = rig();
    start();
    expect(
      answers(send(dcp(4, [name("enc"), address("C0A8000A FFFFFF00 00000000", "0000"), address()]))),
    ).toEqual([outcome("0202") + outcome("0102") + outcome("0102", "06")]);
    expect(state()).toBe("data-exchange");
  });

  test.each([
    ["0004", "00000000"],
    ["0010", "00005000"],
  ])("after a preset to 0, a reset with the qualifier %s leaves the position %s", (qualifier, position) => {
    const { cycle, send, start } = rig();
    start();
    cycle("0400 3000");
    send(
      dcp(4, [["0506", qualifier]]),
      dcp(4, [["0202", `0000${ascii("enc")}`], address("C0A8000A FFFFFF00 00000000")]),
    );
    start();
    expect(cycle("0400 2000").slice(16)).toBe(position);
  });
});

describe("LLDP", () => {
  const announcements = (frames) => frames.filter(({ type }) => type === "88CC");

  test("comes at the boot and every five seconds, with a life of 20, and 100 Mbit/s", () => {
    const { bootUp, wait } = rig();
    const [{ to, payload }] = announcements(bootUp);
    expect([to, announcements(wait(20_000)).length]).toEqual(["0180C200000E", 4]);
    expect(payload).toMatch(
      new RegExp(
        join(
          "^0251 07",
          ascii("TR Rotative 2             C__582 PROFINET      1000001              1 V  2  5  0"),
          "040D 07",
          ascii("port-001.enc"),
          "0602 0014 .* FE09 00120F01 03 6C00 0010 0000$",
        ),
      ),
    );
  });

  test("has the older form once a controller asks for it", () => {
    const { connect, plc, wait, write } = rig();
    connect([], {});
    plc.silent = true;
    write([0, 0, 0x8000], 0x8071, "025000080100 0000 00000000");
    expect(announcements(wait(5000))[0].payload).toMatch(
      new RegExp(`^020407${ascii("enc")}040907${ascii("port-001")}0602`),
    );
  });

  test("the port's record names the neighbour", () => {
    const { read, send } = rig();
    send(lldp("x", "port-002.plc"));
    expect(read([0, 0, 0x8001], 0x802a, { implicit: true })).toBe(
      join(
        "020F 0048 0100 0000 0000 8001 08",
        ascii("port-001"),
        "01 0000 08",
        ascii("port-002"),
        "03",
        ascii("plc"),
        "000000 00000000",
        PLC.mac,
        "0000 0010 0000 00000000 00000000 0001 0000 00000001",
      ).replace("020F0048", "020F0044"),
    );
  });
});

describe("its own IP", () => {
  const arp = (target: string) =>
    ethernet("0806", join("0001 0800 0604 0001", PLC.mac, PLC.ip, "000000000000", target), {
      to: "FFFFFFFFFFFF",
    });
  const echo = (type: string, data: string) =>
    join(type, "00", checksum(join(type, "000000 00010002", data)), "00010002", data);

  test("answers ARP for its address, and for no other", () => {
    const { send } = rig();
    expect(send(arp(DEVICE.ip), arp("C0A8000B")).map(({ frame }) => frame)).toEqual([
      join(PLC.mac, DEVICE.mac, "0806 0001 0800 0604 0002", DEVICE.mac, DEVICE.ip, PLC.mac, PLC.ip).padEnd(
        120,
        "0",
      ),
    ]);
    expect(rig(BLANK).send(arp("00000000"))).toEqual([]);
  });

  test("answers a ping with right checksums, and none whose own are wrong", () => {
    const request = ip(1, echo("08", "ABCDEF"));
    const [{ payload }, ...others] = rig().send(
      request,
      request.replace(/EF$/, "EE"),
      request.replace("4001", "3F01"),
    );
    expect([checksum(cut(payload, 0, 20)), cut(payload, 20, 11), others]).toEqual([
      "0000",
      echo("00", "ABCDEF"),
      [],
    ]);
  });

  test("puts fragments together in any order, and answers in fragments", () => {
    const whole = echo("08", "5A".repeat(3000));
    const fragments = [2, 0, 1].map((i) =>
      ip(1, cut(whole, 1480 * i, 1480), { fragment: (i < 2 ? 0x2000 : 0) + 185 * i }),
    );
    const frames = rig().send(...fragments);
    expect(frames.map(({ payload }) => cut(payload, 6, 2))).toEqual(["2000", "20B9", "0172"]);
    expect(frames.map(({ payload }) => cut(payload, 20)).join("")).toBe(echo("00", "5A".repeat(3000)));
  });

  test("keeps four unfinished datagrams, for half a minute", () => {
    const half = (id: number, second: boolean) =>
      ip(1, cut(echo("08", "00".repeat(8)), second ? 8 : 0, 8), { id, fragment: second ? 1 : 0x2000 });
    const { send, wait } = rig();
    send(...[1, 2, 3, 4, 5].map((id) => half(id, false)));
    expect([send(half(2, true)).length, send(half(1, true)).length]).toEqual([1, 0]);
    wait(30_000);
    expect(send(half(5, true))).toEqual([]);
  });
});
