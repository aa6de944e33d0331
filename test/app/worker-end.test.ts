// @module-tag slow
import { once } from "node:events";
import { constants, lstatSync, openSync, closeSync, readSync, writeSync } from "node:fs";
import { join } from "node:path";
import { Worker } from "node:worker_threads";
import { describe, expect, onTestFinished, test } from "vitest";
import { execute } from "../support/command.js";
import { namespace } from "../support/namespace.js";
import { guestVcan, hostVcan, namespaces } from "../support/prerequisites.js";
import { scratchFolder } from "../support/scratch.js";

const LIBRARY = JSON.stringify(new URL("../../dist/index.js", import.meta.url));
const NOTHING_LEFT = {
  exit: { code: 7, link: false, leaked: 0 },
  throw: { code: 1, error: "the test's own failure", link: false, leaked: 0 },
  terminate: { code: 1, link: false, leaked: 0 },
};

const onPty = () => ({
  model: "tr-la-profibus",
  httpPort: 0,
  serialPort: 0,
  pty: join(scratchFolder(), "dp"),
});
const starting = (settings) =>
  `import(${LIBRARY}).then(({ startSimulator }) => startSimulator(${JSON.stringify(settings)}))`;

async function outcomes(settings, run = (command, ...args) => execute(command, args)) {
  const ended = await run(process.execPath, "test/support/worker-end.js", JSON.stringify(settings));
  expect(ended).toMatchObject({ code: 0 });
  return JSON.parse(ended.stdout);
}

describe.runIf(process.platform === "linux")("a worker that ends without closing its simulator", () => {
  test("leaves nothing of a pty", async () => {
    expect(await outcomes(onPty())).toEqual(NOTHING_LEFT);
  });

  test("leaves nothing of a running timer", async () => {
    const settings = { bus: "embedded", httpPort: 0, slcanPort: 0, socketcandPort: 0, set: { 1017: 1 } };
    expect(await outcomes(settings)).toEqual(NOTHING_LEFT);
  });

  test.runIf(namespaces())("leaves nothing on an Ethernet interface", async () => {
    const { run } = await namespace();
    await run(
      "sh",
      "-c",
      "ip link add pn0 type veth peer name pn1 && ip link set pn0 up && ip link set pn1 up",
    );
    expect(await outcomes({ model: "tr-c582-profinet", bus: "pn0", httpPort: 0 }, run)).toEqual(NOTHING_LEFT);
  });

  test.runIf(hostVcan() || guestVcan())("leaves nothing on a CAN interface", async () => {
    const settings = { bus: "vcan0", nodeId: "125-126", httpPort: 0, set: { 1017: 20 } };
    const inGuest = (...words) => execute("tools/with-vcan", words);
    expect(await outcomes(settings, guestVcan() ? inGuest : undefined)).toEqual(NOTHING_LEFT);
  });
});

describe.runIf(process.platform === "linux")("a pty", () => {
  test("is served in a worker too", async () => {
    const settings = onPty();
    const worker = new Worker(
      `${starting(settings)}.then(() => require("node:worker_threads").parentPort.postMessage(0))`,
      {
        eval: true,
        execArgv: [],
      },
    );
    onTestFinished(() => worker.terminate());
    await once(worker, "message");
    const port = openSync(settings.pty, constants.O_RDWR | constants.O_NOCTTY | constants.O_NONBLOCK);
    onTestFinished(() => closeSync(port));
    writeSync(port, Buffer.from("100302494e16", "hex"));
    const answer = Buffer.alloc(6);
    await expect.poll(() => readSync(port, answer)).toBe(6);
    expect(answer.toString("hex")).toBe("100203000516");
  });

  test.each([
    ["exits", "process.exit(7)", 7],
    ["throws", "{ throw new Error() }", 1],
  ])("loses its link when the main thread %s", async (_how, ending, code) => {
    const settings = onPty();
    const ended = await execute(process.execPath, ["-e", `${starting(settings)}.then(() => ${ending})`]);
    expect([ended.code, lstatSync(settings.pty, { throwIfNoEntry: false })]).toEqual([code, undefined]);
  });
});
