import { crc16xmodem } from "node-crc";
import { describe, expect, test } from "vitest";
import { le, rig } from "../../../support/rig.js";

describe("the SDO server of the C__582", () => {
  test.each([
    ["a 4-byte read", "601#4000100000000000", "581#4300100096010200"],
    ["a 2-byte read", "601#4002650000000000", "581#4B02650000E80000"],
    ["a 1-byte read", "601#4018100000000000", "581#4F18100004000000"],
    ["a write", "601#2B17100064000000", "581#6017100000000000"],
    ["a write of unstated size", "601#221710006400FFFF", "581#6017100000000000"],
    ["no such object", "601#4000120100000000", "581#8000120100000206"],
    ["no such sub-index", "601#4000180400000000", "581#8000180411000906"],
    ["a sub-index of a variable", "601#4004600100000000", "581#8004600111000906"],
    ["a read of a write-only object", "601#4020270000000000", "581#8020270001000106"],
    ["a write to a read-only object", "601#2304600000000000", "581#8004600002000106"],
    ["too long", "601#2317100064000000", "581#8017100012000706"],
    ["too short", "601#2F17100064000000", "581#8017100013000706"],
    ["too high", "601#2B072000E9030000", "581#8007200031000906"],
    ["too low", "601#2B07200000000000", "581#8007200032000906"],
    ["not a listed value", "601#2B05200063000000", "581#8005200030000906"],
    ["a preset outside the range", "601#2303600000000001", "581#8003600030000906"],
    ["a wrong signature", "601#2310100173617666", "581#8010100120000008"],
    ["a block upload", "601#A40010007F000000", "581#8000100001000405"],
    ["a block download", "601#C617100002000000", "581#8017100001000405"],
    ["a segment out of the blue", "601#6000000000000000", "581#8000000001000405"],
  ])("%s", (_what, request, answer) => rig().exchange(request, answer));

  test("a string is read in segments", () => {
    const { exchange } = rig({ deviceName: "CEV582M-01" });
    exchange("601#4008100000000000", "581#410810000A000000");
    exchange("601#6000000000000000", "581#004345563538324D");
    exchange("601#7000000000000000", "581#192D303100000000");
  });

  test("a string is written in segments", () => {
    const { exchange, upload } = rig();
    exchange("601#2151270008000000", "581#6051270000000000");
    exchange("601#0041424344454647", "581#2000000000000000");
    exchange("601#1D48000000000000", "581#3000000000000000");
    expect(upload("2751").toString()).toBe("ABCDEFGH");
  });

  test("a wrong toggle or total ends a download, which changes nothing", () => {
    const { exchange, upload } = rig();
    exchange("601#2151270008000000", "581#6051270000000000");
    exchange("601#1041424344454647", "581#8051270000000305");
    exchange("601#2151270008000000", "581#6051270000000000");
    exchange("601#0141424344454647", "581#8051270010000706");
    expect(upload("2751")).toHaveLength(0);
  });

  test("a new request replaces an open transfer, and the master's abort ends one in silence", () => {
    const { exchange, send } = rig();
    send("601#4021100000000000");
    exchange("601#4000100000000000", "581#4300100096010200");
    send("601#4021100000000000");
    exchange("601#8021100000000008");
    exchange("601#6000000000000000", "581#8000000001000405");
  });

  test("an open transfer never times out", () => {
    const { send, wait } = rig();
    send("601#4021100000000000");
    expect(wait(600_000)).toEqual([]);
  });

  test("a short frame is served if it has every byte needed, with a warning", () => {
    const { exchange, warnings } = rig();
    exchange("601#40001000", "581#4300100096010200");
    exchange("601#2B1710006400", "581#6017100000000000");
    exchange("601#2B17100064");
    exchange("601#");
    expect(warnings).toHaveLength(4);
  });
});

describe("the SDO server of the neutral model", () => {
  const neutral = () => rig({ model: "cia406", deviceName: "123456789" });

  test("a block upload ends with the CRC of CiA 301, which is 31C3h for 123456789", () => {
    const { exchange } = neutral();
    exchange("601#A40810007F000000", "581#C608100009000000");
    exchange("601#A300000000000000", "581#0131323334353637", "581#8238390000000000");
    exchange("601#A2027F0000000000", "581#D5C3310000000000");
    exchange("601#A100000000000000");
  });

  test("segments that the master did not acknowledge are sent again", () => {
    const { exchange, send } = neutral();
    send("601#A40810007F000000", "601#A300000000000000");
    exchange("601#A2017F0000000000", "581#8138390000000000");
  });

  test("a short value switches protocol, and a block size of 0 is refused", () => {
    const { exchange } = neutral();
    exchange("601#A40010007F040000", "581#4300100096010200");
    exchange("601#A400100000000000", "581#8000100002000405");
  });

  test.each([
    [0, "581#A100000000000000", 1000],
    [1, "581#8009600004000405", 0],
  ])("a block download whose CRC is off by %i", (error, answer, position) => {
    const { exchange, read } = neutral();
    exchange("601#C609600008000000", "581#A40960007F000000");
    exchange("601#01E8030000000000");
    exchange("601#8200000000000000", "581#A2027F0000000000");
    exchange(`601#D9${le(crc16xmodem(Buffer.from(le(1000, 8), "hex")) ^ error, 2)}0000000000`, answer);
    expect(read("6004")).toBe(position);
  });

  test("a lost block segment is asked for again", () => {
    const { exchange, send } = neutral();
    send("601#C609600008000000");
    exchange("601#8200000000000000", "581#A2007F0000000000");
  });

  test("a transfer that stalls is aborted after a second", () => {
    const { send, timeline } = neutral();
    send("601#4008100000000000");
    expect(timeline(5000)).toEqual(["1000 581#8008100000000405"]);
  });

  test("1200h shows the COB-IDs", () => {
    const { read } = rig({ model: "cia406", nodeId: 9 });
    expect([read("1200:1"), read("1200:2")]).toEqual([0x609, 0x589]);
  });
});
