import { once } from "node:events";
import { connect, createServer } from "node:net";
import { describe, expect, onTestFinished, test } from "vitest";
import { startSimulator } from "../../src/index.js";
import { scratchFile } from "../support/scratch.js";
import { run, statuses, verdicts } from "./support.js";

const CYCLIC = { set: ["6200=1"], operational: true };
const MARK = /1FBFFFFF/;

async function simulatorWith(settings) {
  const ports = { socketcandPort: 0, slcanPort: 0, httpPort: 0 };
  const simulator = await startSimulator({ bus: "embedded", ...ports, ...settings });
  onTestFinished(() => simulator.close());
  return simulator;
}

/**
 * Holds back the frames of both ways until a mark comes behind them. So whatever the machine's speed, every
 * frame is still under way when the next command is given.
 */
async function holdingProxy(port: number, holds: RegExp) {
  const server = createServer((client) => {
    const upstream = connect(port, "127.0.0.1");
    for (const [from, to] of [
      [client, upstream],
      [upstream, client],
    ]) {
      let held = "";
      from.setNoDelay().setEncoding("latin1");
      from.on("error", () => {}).on("close", () => to.destroy());
      from.on("data", (text: string) => {
        held += text;
        if (holds.test(held) && !MARK.test(held)) return;
        to.write(held, "latin1");
        held = "";
      });
    }
  }).listen(0, "127.0.0.1");
  onTestFinished(() => void server.close());
  await once(server, "listening");
  return server.address().port;
}

async function live(protocol: string, settings, holds = /$^/) {
  const simulator = await simulatorWith(settings);
  const port = await holdingProxy(simulator.ports[protocol], holds);
  const flags = { bus: `${protocol}://127.0.0.1:${port}`, httpPort: simulator.ports.http };
  return { simulator, flags };
}

/** Each is right for a node that sends a TPDO every millisecond. */
const MUTING = {
  "wait 20ms\nfault mute\n< 181 within 20ms": "failed",
  "wait 20ms\nfault mute\nsilence 20ms": "passed",
  "wait 20ms\nspin 5\nstop\nfault mute\n< 181 within 20ms": "failed",
  "wait 20ms\n> 705#05\nspin 5\n> 705#05\nfault mute\nsilence 20ms": "passed",
  "wait 20ms\nfault pdo-drop\nsilence 20ms": "passed",
  "fault mute\nwait 20ms\nclear\nfault mute\nsilence 20ms": "passed",
};

/** Each is right for a node that sends nothing by itself. */
const ORDER = {
  "fault position-error\n< 081#0050*": "passed",
  "fault position-error\nclear\n< 081#0050*\n< 081#0000*": "passed",
  "power cycle\nstop\n< 701#00": "passed",
  "> 601#4000100000000000\nfault sdo-silent\n< 581#43*": "passed",
  "fault mute\n> 601#4000100000000000\nclear\n< 581 within 20ms": "failed",
  "> 080#\nspin 0\n< 080 within 20ms": "failed",
};

const expectVerdicts = async (cases: Record<string, string>, flags) =>
  expect(await verdicts(Object.keys(cases), flags)).toEqual(cases);

describe.each(["socketcand", "slcan"])("over %s", (protocol) => {
  test("frames that are under way during a command do not count after it", async () => {
    await expectVerdicts(MUTING, (await live(protocol, CYCLIC, /frame 181|t181/)).flags);
  });

  test("nor do those that wait for a wire which is always full", async () => {
    const { flags } = await live(protocol, { ...CYCLIC, wireTiming: true, bitRate: 20 });
    await expectVerdicts(MUTING, flags);
  });

  test.each([{}, { wireTiming: true }])("what a row of steps causes counts, with %j", async (settings) => {
    await expectVerdicts(ORDER, (await live(protocol, settings)).flags);
  });

  test("a frame that the script sent reaches the node before a later command acts", async () => {
    const { flags } = await live(protocol, {}, /send 000|t000/);
    await expectVerdicts({ "> 000#0201\nwait 1ms\npower cycle\n< 701#00\nread 1000": "passed" }, flags);
  });

  test("an answer to the case before does not count in the next", async () => {
    const { flags } = await live(protocol, {}, /send 601|t601/);
    await expectVerdicts(
      { "> 601#4000100000000000": "not-run", "silence 20ms\nstop\nsilence 20ms": "passed" },
      flags,
    );
  });

  test.each([{}, { wireTiming: true }])(
    "in lock-step with %j, an advance counts until a change",
    async (settings) => {
      const { flags } = await live(protocol, { ...CYCLIC, ...settings, time: "virtual" });
      const cases = {
        "advance 50100us\nfault mute\nadvance 50ms\n< 181": "failed",
        "advance 50ms\n< 181\nfault mute\nadvance 5ms\nclear\nadvance 5ms\n< 181": "passed",
      };
      await expectVerdicts(cases, flags);
    },
  );
});

test("a simulated node gives the same verdicts", async () => {
  await expectVerdicts(MUTING, CYCLIC);
  await expectVerdicts(ORDER, {});
  const config = scratchFile("rig.yaml", "wire-timing: true\nbit-rate: 20\n");
  await expectVerdicts(MUTING, { ...CYCLIC, config });
  await expectVerdicts(ORDER, { config });
});

test("an advance does not take away the frame that is on the wire", async () => {
  const { flags } = await live("slcan", { time: "virtual", wireTiming: true });
  const script =
    "advance 1ms\nstop\n> 601#4000100000000000\n> 601#4001100000000000\nadvance 1200us\n< 581#43*\nadvance 2ms\n< 581#4F*";
  await expectVerdicts({ [script]: "passed" }, flags);
});

test("an answer that takes its time is struck by a command in that time", async () => {
  const { flags } = await live("slcan", { time: "virtual", answerTime: 5 });
  const asked = "> 601#4000100000000000\nadvance 1ms\n";
  const cases = {
    [`${asked}fault mute\nadvance 9ms\n< 581`]: "failed",
    [`${asked}stop\nadvance 9ms\n< 581`]: "passed",
  };
  await expectVerdicts(cases, flags);
});

test("the barrier holds for a simulator that paces its frames onto another's bus", async () => {
  const hub = await simulatorWith({ nodeId: 9 });
  const bus = `slcan://127.0.0.1:${hub.ports.slcan}`;
  const { ports } = await simulatorWith({ ...CYCLIC, bus, bitRate: 50 });
  const foreign = { "> 609#4000100000000000\nfault mute\n< 589#43*": "passed" };
  await expectVerdicts({ ...MUTING, ...foreign }, { bus, httpPort: ports.http });
});

test("other stations hear a row's frames once, and no mark", async () => {
  const { simulator, flags } = await live("slcan", {});
  const heard = [];
  simulator.attach(({ id }) => heard.push(id));
  await expectVerdicts({ "> 601#4000100000000000\nstop\n< 581": "passed" }, flags);
  expect(heard).toEqual([0x601, 0x581]);
});

test("a case leaves neither its faults nor a node without power to the next", async () => {
  const { flags } = await live("slcan", { nodeId: "1-2" });
  const cases = {
    "fault position-error\nnode 2 fault mute\n< 081": "passed",
    "silence 20ms 081\n> 602#4000100000000000\n< 582\nread 1001 = 0": "passed",
    "power off\n< 701 within 1ms\npower on": "failed",
    "silence 20ms 701\nread 1000": "passed",
  };
  await expectVerdicts(cases, flags);
});

test("a row may be longer than one request while time stands still", async () => {
  const { flags } = await live("slcan", { time: "virtual" });
  await expectVerdicts({ [`fault position-error\n${"> 705#05\n".repeat(120)}stop\n< 081`]: "passed" }, flags);
});

test("on real time a long row acts at one moment, or its case is not run", async () => {
  const { flags } = await live("slcan", CYCLIC);
  const cases = {
    [`fault position-error\n${"stop\n".repeat(120)}< 081`]: "passed",
    [`${"stop\n".repeat(1000)}fault mute\n< 181 within 20ms`]: "failed",
    [`${"> 705#05\n".repeat(49)}fault mute\n< 181 within 20ms`]: "failed",
    [`${"> 705#05\n".repeat(50)}fault mute\n< 181 within 20ms`]: "not-run",
  };
  await expectVerdicts(cases, flags);
});

test("a refused command is named with its line, and the steps behind it are not played", async () => {
  const { ports } = await simulatorWith({});
  const script = "case a\nstop\nnode 7 stop\nset 5\nread 1000\ncase b\nread 6004 = 0\n";
  const { stdout } = await run(
    script,
    "--bus",
    `slcan://127.0.0.1:${ports.slcan}`,
    "--http-port",
    `${ports.http}`,
  );
  expect(stdout).toMatch(/a\.cantest:3: node 7 stop\s+there is no node 7/);
  expect(statuses(stdout)).toEqual(["FAILED", "ok"]);
});

test("a simulator that is not on the script's bus is refused", { tags: "slow" }, async () => {
  const [one, other] = [await simulatorWith({}), await simulatorWith({})];
  await expect(
    verdicts(["fault mute\nsilence 1ms"], {
      bus: `slcan://127.0.0.1:${one.ports.slcan}`,
      httpPort: other.ports.http,
    }),
  ).rejects.toThrow("are --bus and --http-port the same simulator's");
});

test.each([
  [{ token: "12" }, "token: expected 14 hex digits"],
  [{ token: "00112233445566" }, "no barrier with that token is open"],
  [{ token: "00112233445566", steps: 5 }, "as steps a list"],
  [{ token: "00112233445566", steps: [null] }, 'step 1: expected {"command"}'],
  [{ token: "00112233445566", steps: [{ frame: "123##0AA" }] }, "a classic frame"],
])("the request %j is refused", async (body, message) => {
  const { ports } = await simulatorWith({});
  const url = `http://127.0.0.1:${ports.http}/api/nodes/1/barrier`;
  const response = await fetch(url, { method: "POST", body: JSON.stringify(body) });
  expect([response.status, await response.json()]).toEqual([
    400,
    { error: expect.stringContaining(message) },
  ]);
});
