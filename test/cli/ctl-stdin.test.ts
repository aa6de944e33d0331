import { once } from "node:events";
import { connect, createServer } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, onTestFinished, test } from "vitest";
import { startSimulator } from "../../src/index.js";
import { launch, MAIN, until, vencoder } from "../support/command.js";
import { simulator } from "../support/scratch.js";

async function library(settings = {}) {
  const ports = { httpPort: 0, socketcandPort: 0, slcanPort: 0 };
  const running = await startSimulator({ bus: "embedded", time: "virtual", ...ports, ...settings });
  onTestFinished(() => running.close());
  return running;
}

function ctl(port: number) {
  const running = launch(process.execPath, [MAIN, "ctl", "--http-port", `${port}`, "-"]);
  onTestFinished(() => running.stop("SIGKILL"));
  return running;
}

/** Stands between `ctl` and the simulator, and passes nothing on until it is opened. */
async function gateTo(port: number) {
  const gate = { sent: "", port: 0, open: () => {} };
  const opened = new Promise<void>((resolve) => (gate.open = resolve));
  const server = createServer(async (socket) => {
    socket.on("error", () => {});
    await opened;
    socket.on("data", (bytes) => (gate.sent += bytes));
    socket.pipe(connect(port, "127.0.0.1").on("error", () => {})).pipe(socket);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  return Object.assign(gate, { port: server.address().port });
}

test("POST /api/commands answers line by line, up to the first refusal", async () => {
  const running = await library({ nodeId: "1-2" });
  const post = (body) =>
    fetch(`http://127.0.0.1:${running.ports.http}/api/commands`, {
      method: "POST",
      body: JSON.stringify(body),
    });
  const commands = ["spin 60", "advance 1s", "read 6004", "node 3 stop", "advance 1s"];
  expect(await (await post({ commands, node: 2 })).text()).toBe(
    '{"output":""}\n{"output":""}\n{"output":"4096"}\n{"error":"there is no node 3; expected 1 or 2"}\n',
  );
  expect([running.now, running.node(1).read("6004")]).toEqual([1000, 0]);
  expect((await post({ commands: ["stop", 1] })).status).toBe(400);
});

test("ctl - keeps the order of many lines, stops at the first that is refused, and names it", async () => {
  const running = await library();
  const steps = Array.from({ length: 4000 }, (_, i) => i);
  const { child, ended } = ctl(running.ports.http);
  child.stdin.write(`${steps.map((i) => `feed ${i}\r\n\r\nread 6004\r\n`).join("")}node 3 stop\nset 1\n`);
  expect(await ended).toMatchObject({
    code: 2,
    stdout: steps.map((i) => `${4096 * i}\n`).join(""),
    stderr: expect.stringMatching(/line 12001: there is no node 3; expected 1\n$/),
  });
  expect(running.node(1).shaft.position).toBe(3999);
});

test("ctl - says that it lags, and sends the lines that have waited together", { tags: "slow" }, async () => {
  const gate = await gateTo((await library()).ports.http);
  const { child, output, ended } = ctl(gate.port);
  child.stdin.end(`\n${"feed 2.5\n".repeat(1000)}read 6004\n`);
  await until(() => output.stderr !== "");
  gate.open();
  expect(await ended).toMatchObject({
    code: 0,
    stdout: "10240\n",
    stderr: expect.stringMatching(/^vencoder: the commands lag .* line 2 has waited [\d.]+ s\n/),
  });
  expect(gate.sent.match(/POST/g).length).toBeLessThanOrEqual(3);
});

test(
  "ctl - prints what came before a long advance, and waiting for one is no lag",
  { tags: "slow" },
  async () => {
    const running = await library({ operational: true, set: { 6200: 1 } });
    const first = ctl(running.ports.http);
    first.child.stdin.write("stop\nread 6200\nadvance 8000h\n");
    await until(() => first.output.stdout === "1\n" && running.now > 0);
    const gate = await gateTo(running.ports.http);
    gate.open();
    const second = ctl(gate.port);
    second.child.stdin.end("advance 1ms\nadvance 1ms\n");
    await until(() => gate.sent !== "");
    await sleep(2000); // That is twice the lag that is told of.
    await first.stop();
    expect(await second.ended).toMatchObject({ code: 0, stderr: "" });
  },
);

test("ctl - names the line that no simulator took", async () => {
  const running = await library({ httpToken: "secret" });
  expect(
    await vencoder(["ctl", "--http-port", `${running.ports.http}`, "-"], { input: "\nstop\n" }),
  ).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("line 2: the simulator wants its token"),
  });
});

test("run warns when the commands on its stdin lag", { tags: "slow" }, async () => {
  const { child, output } = await simulator("--node-id", "1-127");
  child.stdout.removeAllListeners("data");
  child.stdin.write("status\n".repeat(50_000));
  await until(() => output.stderr.includes("lag"));
  expect(output.stderr).toMatch(/"line":\d+,"seconds":[\d.]+,"msg":"the commands on stdin lag/);
});
