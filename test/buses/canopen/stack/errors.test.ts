import { describe, expect, test } from "vitest";
import { rig } from "../../../support/rig.js";

const NO_ERROR = "081#0000000000000000";
const READ_REGISTER = "601#4001100000000000";

describe("the error list of the C__582 (11.3)", () => {
  test("each error that ends sends EMCY 0000h with the register that is left, and keeps its entry", () => {
    const { read, steer } = rig();
    steer("fault position-error");
    steer("fault emcy 4200 08");
    expect(steer("clear emcy")).toEqual(["081#0000010100000000"]);
    expect([read("1003:0"), read("1003:1")]).toEqual([2, 0x4200]);
    expect(steer("clear")).toEqual([NO_ERROR]);
  });

  test("a read of 1001h drops the newest entry while its cause persists, and the register still shows it", () => {
    const { exchange, read, steer } = rig();
    steer("fault position-error");
    exchange(READ_REGISTER, "581#4F01100001000000");
    expect([read("1003:0"), read("1001")]).toEqual([0, 1]);
  });

  test("the read that empties the list sends EMCY 0000h, and neither one before it nor one after", () => {
    const { exchange, steer } = rig();
    ["fault emcy 4200", "fault emcy 3100", "clear"].forEach(steer);
    exchange(READ_REGISTER, "581#4F01100000000000");
    exchange(READ_REGISTER, "581#4F01100000000000", NO_ERROR);
    exchange(READ_REGISTER, "581#4F01100000000000");
  });

  test("an error that stands only until it is read ends with one EMCY 0000h", () => {
    const { exchange } = rig();
    exchange("20000004#0001000000000000", "081#0081110000000000");
    exchange(READ_REGISTER, "581#4F01100011000000", NO_ERROR);
  });

  test("it ends with its own entry, though older ones are left", () => {
    const { exchange, read, steer } = rig();
    steer("fault position-error");
    exchange("20000004#0001000000000000", "081#0081110100000000");
    exchange(READ_REGISTER, "581#4F01100011000000", "081#0000010100000000");
    expect(read("1003:1")).toBe(0x5000);
  });

  test("a neutral model sends EMCY 0000h only when no error is left, and a read changes nothing", () => {
    const { read, steer } = rig({ model: "cia406" });
    ["fault position-error", "fault emcy 4200 08"].forEach(steer);
    expect([steer("clear emcy"), steer("clear")]).toEqual([[], [NO_ERROR]]);
    expect([read("1001"), read("1003:0")]).toEqual([0, 2]);
  });
});

// The classes and bits are those of <linux/can/error.h>.
describe.each(["tr-c582", "cia406", "linear"] as const)("error frames and %s", (model) => {
  const emcy = (specific: string) => `081#${model === "tr-c582" ? "0081" : specific}110000000000`;

  test.each([
    ["a transmit timeout", "20000001#0000000000000000"],
    ["lost arbitration", "20000002#0000000000000000"],
    ["the warning level", "20000004#000C000000000000"],
    ["an unspecified controller problem", "20000004#0000000000000000"],
    ["a protocol violation", "20000008#0000040000000000"],
    ["the transceiver's status", "20000010#0000000004000000"],
    ["a missing acknowledgement", "20000020#0000000000000000"],
    ["a bus error", "200000A8#0020001900000000"],
    ["new error counts", "20000200#0000000000000800"],
    ["a restart alone", "20000100#0000000000000000"],
  ])("%s changes nothing", (_what, frame) => {
    const { exchange, node } = rig({ model, operational: true });
    exchange(frame);
    expect(node.status()).toMatchObject({ nmt: "operational", errorRegister: 0 });
  });

  test.each([
    ["a receive overrun", "01", "1081"],
    ["a transmit overrun", "02", "1081"],
    ["error-passive in receiving", "10", "2081"],
    ["error-passive in sending", "20", "2081"],
  ])("%s is an error until the controller is active again", (_what, bits, code) => {
    const { exchange, node } = rig({ model, operational: true });
    exchange(`20000004#00${bits}000000000000`, emcy(code));
    expect(node.status()).toMatchObject({ nmt: "pre-operational", leds: { network: { colour: "red" } } });
    exchange("20000004#0040000000000000", NO_ERROR);
  });

  test("error-passive ends when the controller is back at the warning level", () => {
    const { exchange } = rig({ model });
    exchange("20000004#0020000000000000", emcy("2081"));
    exchange("20000004#0008000000000000", NO_ERROR);
  });

  test("bus-off is reported, and ends with the restart", () => {
    const { node, send } = rig({ model, operational: true });
    const before = send("20000040#0000000000000000");
    expect(node.status().leds.network).toEqual({ colour: "red", pattern: "on" });
    expect([...before, ...send("20000100#0000000000000000")]).toEqual([emcy("4081"), NO_ERROR]);
    expect(node.status()).toMatchObject({ nmt: "pre-operational", leds: { network: { colour: "green" } } });
  });

  test("the fault bus-off has the same code", () => {
    const { steer } = rig({ model });
    expect([steer("fault bus-off"), steer("clear")]).toEqual([[], [emcy("4081"), NO_ERROR]]);
  });

  test("a recovery that the driver reports does not end a fault", () => {
    const { exchange, node, steer } = rig({ model });
    steer("fault controller-errors");
    exchange("20000004#0040000000000000");
    expect(node.status().errors).toEqual([0x8100]);
  });
});

test("8140h says that the node has recovered from bus-off, so it does not come before", () => {
  rig({ model: "cia406" }).exchange("20000040#0000000000000000");
});

describe.each([
  ["autostart", { set: ["1F80=8"] }],
  ["--operational", { operational: true }],
])("%s with a standing error (8.19)", (_how, settings) => {
  test.each([
    ["controller-errors", "1029:1=0", "pre-operational"],
    ["controller-errors", "1029:1=1", "operational"],
    ["controller-errors", "1029:1=2", "stopped"],
    ["position-error", "1029:2=0", "pre-operational"],
    ["position-error", "1029:2=1", "operational"],
    ["emcy 4200", "1029:2=0", "operational"],
  ])("%s and %s end in %s", (fault, behaviour, state) => {
    const { node, steer } = rig({ ...settings, set: [...(settings.set ?? []), behaviour] });
    [`fault ${fault}`, "power cycle"].forEach(steer);
    expect(node.status().nmt).toBe(state);
  });
});
