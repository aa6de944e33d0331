import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { execute, FREE_PORTS, start, vencoder } from "../support/command.js";
import { post } from "../support/five.js";
import { tshark } from "../support/prerequisites.js";

const folder = mkdtempSync(join(tmpdir(), "vencoder-"));
const [capture, trace] = [join(folder, "faults.pcapng"), join(folder, "faults.log")];
const NOTES = [
  "node 1 fault begins: mute count 2",
  "node 1 fault ends after 2 strikes: mute count 2",
  "node 1 fault begins: drift 5",
  "node 1 fault ends after 0 strikes: drift 5",
];
let [stdout, stderr, events] = ["", "", ""];
let overview, status;

beforeAll(async () => {
  const flags = "--bus embedded --time virtual --operational --set 6200=100 --trace --capture".split(" ");
  const running = await start([...flags, capture, ...FREE_PORTS]);
  const get = (path: string) => fetch(`${running.panel}api${path}`);
  try {
    const stream = (await get("/events?trace")).body.pipeThrough(new TextDecoderStream());
    for (const line of ["fault mute count 2", "advance 350ms", "fault drift 5"])
      await post(running.ports.http, line);
    for await (const chunk of stream) if ((events += chunk).includes(NOTES[2])) break;
    [overview, status] = [await (await get("")).json(), await (await get("/nodes/1")).json()];
  } finally {
    await running.stop();
  }
  ({ stdout, stderr } = await running.ended);
  writeFileSync(trace, stdout);
}, 60_000);
afterAll(() => rmSync(folder, { recursive: true }));

const dataOf = (event: string) =>
  [...events.matchAll(new RegExp(`event: ${event}\ndata: (.*)\n`, "g"))].map(([, json]) => JSON.parse(json));

test("the log tells of each start and end", () => {
  const lines = stderr.split("\n").filter((line) => line.includes("a fault"));
  expect(lines.map((line) => JSON.parse(line))).toMatchObject([
    { msg: "a fault began", node: 1, fault: "mute count 2" },
    { msg: "a fault ended", node: 1, fault: "mute count 2", strikes: 2 },
    { msg: "a fault began", fault: "drift 5" },
    { msg: "a fault ended", fault: "drift 5", strikes: 0 },
  ]);
});

test("the event stream and the panel's trace tell of them", () => {
  expect(dataOf("fault")).toEqual([
    { node: 1, name: "mute", words: "mute count 2", isStart: true, strikes: 0, timeMs: 0 },
    { node: 1, name: "mute", words: "mute count 2", isStart: false, strikes: 2, timeMs: 200 },
    { node: 1, name: "drift", words: "drift 5", isStart: true, strikes: 0, timeMs: 350 },
  ]);
  const lines = dataOf("trace").flat();
  expect(lines.filter(({ isFault }) => isFault)).toMatchObject(
    NOTES.slice(0, 3).map((text) => ({ text, channel: "can0" })),
  );
});

test("the API counts strikes, and lists the measuring faults apart", () => {
  expect(status).toMatchObject({
    faults: ["drift"],
    faultDetails: [{ name: "drift", words: "drift 5", strikes: 0 }],
    strikes: 2,
  });
  for (const { measuringFaults } of [overview, overview.buses.canopen])
    expect(measuringFaults.map(({ name }) => name)).toEqual(["drift", "slip", "stuck-bit", "offset"]);
});

test("the trace has them as comments", () => {
  expect([...stdout.matchAll(/^# \(\d+\.\d{6}\) can0 (.*)$/gm)].map(([, text]) => text)).toEqual(NOTES);
});

test(
  "decode finds the same frames in the trace and the capture, and no damage",
  { tags: "slow" },
  async () => {
    const [fromTrace, fromCapture] = [await vencoder(["decode", trace]), await vencoder(["decode", capture])];
    expect(fromTrace).toMatchObject({ code: 0, stderr: "", stdout: expect.stringContaining("181#00000000") });
    expect(fromCapture).toEqual(fromTrace);
  },
);

test.runIf(tshark())("tshark shows them at their times, and finds no flaw", { tags: "slow" }, async () => {
  const shown = async (filter: string) => {
    const fields = ["-Tfields", "-e", "frame.time_relative", "-e", "_ws.col.Info"];
    return (await execute(tshark(), ["-r", capture, "-Y", filter, ...fields])).stdout;
  };
  const times = ["0.000", "0.200", "0.350", "0.350"];
  expect(await shown("systemd_journal")).toBe(
    NOTES.map((text, i) => `${times[i]}000000\t${text}\n`).join(""),
  );
  expect(await shown("_ws.malformed || _ws.expert")).toBe("");
});
