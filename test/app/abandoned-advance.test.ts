import { describe, expect, onTestFinished, test } from "vitest";
import { startSimulator } from "../../src/index.js";
import { connection, launch, MAIN, slcanMaster, until } from "../support/command.js";
import { post } from "../support/five.js";

const GIVEN_UP = "an advance was given up, as its caller has gone";
const DAY_MS = 86_400_000;

/** A node that sends every millisecond, so that a long advance takes long. */
async function streaming(settings = {}) {
  const messages = [];
  const note = (message) => void messages.push(message);
  const running = await startSimulator({
    bus: "embedded",
    time: "virtual",
    httpPort: 0,
    socketcandPort: 0,
    slcanPort: 0,
    operational: true,
    set: { 6200: 1 },
    log: { info: note, warn: note },
    ...settings,
  });
  onTestFinished(() => running.close());
  const givenUp = (count) => until(() => messages.filter((each) => each === GIVEN_UP).length === count);
  return { running, givenUp };
}

/** Sends the requests one behind the other, and waits for no answer. */
async function caller(port: number, ...bodies: string[]) {
  const { socket } = await connection(port);
  for (const body of bodies)
    socket.write(
      `POST /api/command HTTP/1.1\r\nhost: localhost\r\ncontent-length: ${body.length}\r\n\r\n${body}`,
    );
  return socket;
}

/** Whatever had reached the server is read by the time that it answers. */
const roundTrip = (port: number) => post(port, "status");

async function expectStanding(running) {
  const stoppedAt = running.now;
  await post(running.ports.http, "advance 1s");
  expect(running.now).toBe(stoppedAt + 1000);
}

describe("an advance over HTTP", () => {
  test("stops where it is at Ctrl-C on ctl, and the next one is served", async () => {
    const { running, givenUp } = await streaming();
    const ctl = launch(process.execPath, [
      MAIN,
      "ctl",
      "--http-port",
      `${running.ports.http}`,
      "advance",
      "8000h",
    ]);
    await until(() => running.now > 0);
    await ctl.stop("SIGINT");
    await givenUp(1);
    await expectStanding(running);
  });

  test("is given up while a client that does not read holds it back", async () => {
    const { running, givenUp } = await streaming();
    (await slcanMaster(running.ports.slcan)).peer.socket.pause();
    const socket = await caller(running.ports.http, "advance 8000h");
    let before;
    await until(() => before === (before = running.now) && before > 0);
    socket.destroy();
    await givenUp(1);
  });

  test("never begins if its caller goes while it waits, and the one before it goes on", async () => {
    const { running, givenUp } = await streaming();
    const { http } = running.ports;
    const first = await caller(http, "advance 8000h");
    await until(() => running.now > 0);
    const second = await caller(http, "advance 500us");
    await roundTrip(http);
    second.destroy();
    await roundTrip(http);
    const leftAt = running.now;
    await until(() => running.now > leftAt);
    first.destroy();
    await givenUp(2);
    // The first stopped at a frame, which is at a whole millisecond.
    expect(running.now % 1).toBe(0);
  });

  test("is given up with all that were sent behind it on the same connection", async () => {
    const { running, givenUp } = await streaming();
    const socket = await caller(running.ports.http, ...Array(3).fill("advance 8000h"));
    await until(() => running.now > 0);
    socket.destroy();
    await givenUp(3);
    await expectStanding(running);
  });
});

describe("closing the library's simulator", () => {
  test("has ended every advance, also those that wait, when it is done", async () => {
    const { running } = await streaming();
    const causes = [];
    for (let i = 0; i < 3; i++) running.advance(DAY_MS).catch(({ message }) => causes.push(message));
    await until(() => running.now > 0);
    const closedAt = running.now;
    await running.close();
    expect(causes).toEqual(Array(3).fill("the simulator was closed before the time had passed"));
    expect(running.now).toBe(closedAt);
  });

  test("leaves no unhandled rejection of an advance that nobody awaits", async () => {
    const { running } = await streaming();
    const unhandled = [];
    const note = (error) => unhandled.push(error);
    process.on("unhandledRejection", note);
    onTestFinished(() => void process.off("unhandledRejection", note));
    running.advance(DAY_MS);
    await running.close();
    await new Promise(setImmediate);
    expect(unhandled).toEqual([]);
  });

  test("from a frame's listener stops time at that frame", async () => {
    const { running } = await streaming();
    running.attach((_frame, timeMs) => timeMs === 5 && running.close());
    await expect(running.advance(DAY_MS)).rejects.toThrow("closed before");
    expect(running.now).toBe(5);
  });
});
