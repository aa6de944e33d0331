// @module-tag slow
import { once } from "node:events";
import { createServer } from "node:net";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { startSimulator } from "../../src/index.js";
import { verdicts } from "./support.js";

const LIMIT_MS = 500;
const stall = (ms: number) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);
const FRAME = {
  socketcand: () => `< frame 181 ${(Date.now() / 1000).toFixed(6)} 00 >`,
  slcan: () => "t181100\r",
};

/** A server in the test's own process. At a SYNC it holds that up beyond the limit, and sends a frame early or late. */
async function stalling(protocol: keyof typeof FRAME, when: "early" | "late") {
  const server = createServer((socket) => {
    if (protocol === "socketcand") socket.write("< hi >");
    socket.setNoDelay().on("error", () => {});
    socket.on("data", (data) => {
      const text = data.toString();
      if (/open|rawmode/.test(text)) socket.write("< ok >");
      if (/^[CO]\r/.test(text)) socket.write("\r");
      if (!text.includes("080")) return;
      if (when === "early") socket.write(FRAME[protocol]());
      stall(LIMIT_MS + 50);
      if (when === "late") socket.write(FRAME[protocol]());
    });
  }).listen(0, "127.0.0.1");
  onTestFinished(() => void server.close());
  await once(server, "listening");
  return { bus: `${protocol}://127.0.0.1:${server.address().port}` };
}

describe("when the test is held up while a frame lies unread", () => {
  const scripts = [
    `< 181 within ${LIMIT_MS}ms`,
    `silence ${LIMIT_MS}ms`,
    `count 181 0 in ${LIMIT_MS}ms`,
    `count 181 0..1 in ${LIMIT_MS}ms`,
    `silence ${LIMIT_MS}ms 701`,
  ].map((step) => `> 080#\n${step}`);

  test.each([
    ["its stamp shows that it came in time", "socketcand", "early", "passed failed failed passed passed"],
    ["its stamp shows that it came late", "socketcand", "late", "failed passed passed passed passed"],
    [
      "without a stamp, only a step that holds either way passes",
      "slcan",
      "early",
      "failed failed failed passed passed",
    ],
  ] as const)("%s", async (_title, protocol, when, expected) => {
    const found = await verdicts(scripts, await stalling(protocol, when));
    expect(Object.values(found).join(" ")).toBe(expected);
  });

  test("a stall between the readings of two clocks does not discredit its stamp", async () => {
    const { now } = Date;
    const slowed = vi.spyOn(Date, "now").mockImplementation(() => (stall(5), now()));
    onTestFinished(() => slowed.mockRestore());
    const found = await verdicts(scripts.slice(0, 1), await stalling("socketcand", "early"));
    expect(Object.values(found)).toEqual(["passed"]);
  });
});

test("the pause that a socketcand server makes for python-can does not pass for silence", async () => {
  const ports = { socketcandPort: 0, slcanPort: 0, httpPort: 0 };
  const simulator = await startSimulator({ bus: "embedded", ...ports, set: ["6200=1"], operational: true });
  onTestFinished(() => simulator.close());
  const bus = `socketcand://127.0.0.1:${simulator.ports.socketcand}`;
  expect(await verdicts(["silence 50ms"], { bus })).toEqual({ "silence 50ms": "failed" });
});
