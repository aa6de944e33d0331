import { request } from "node:http";
import { text } from "node:stream/consumers";
import { expect, test } from "vitest";
import { simulator } from "../support/scratch.js";

/** Unlike fetch, this lets a test choose Host and Origin. */
function call(port: number, path: string, body?: string, headers = {}) {
  return new Promise((resolve, reject) => {
    const sent = request(
      { host: "127.0.0.1", port, path, headers, method: body === undefined ? "GET" : "POST" },
      async (response) => resolve({ status: response.statusCode, body: JSON.parse(await text(response)) }),
    );
    sent.on("error", reject).end(body);
  });
}

test("it shows state and dictionary, and takes commands, frames and SDOs", async () => {
  const { http } = (await simulator("--node-id", "1,2")).ports;
  expect(await call(http, "/api/command", '{"command": "set 2.5", "node": 2}')).toEqual({
    status: 200,
    body: { output: "" },
  });
  expect((await call(http, "/api/command", "read 6004")).body.output).toBe("node 1: 0\nnode 2: 10240");
  await call(http, "/api/frame", "000#0102");
  expect((await call(http, "/api/nodes")).body).toMatchObject([
    { nmt: "pre-operational" },
    {
      nmt: "operational",
      lss: "waiting",
      position: 10240,
      speed: 0,
      errors: [],
      ssi: { word: "0000000000011110000000000" },
      incremental: { k1: true },
    },
  ]);
  expect((await call(http, "/api/nodes/2/sdo", '{"object": "2007", "value": 0}')).body).toMatchObject({
    ok: false,
    abortCode: 0x06090032,
  });
  expect((await call(http, "/api/nodes/2/sdo", '{"object": "2751", "value": "a longer text"}')).body.ok).toBe(
    true,
  );
  expect((await call(http, "/api/nodes/2/dictionary")).body).toContainEqual(
    expect.objectContaining({ object: "2751h", value: '"a longer text"', unsaved: true }),
  );
});

test("the event stream tells of changes and of decoded frames", async () => {
  const { panel, ports } = await simulator();
  const stream = (await fetch(`${panel}api/events?trace`)).body.pipeThrough(new TextDecoderStream());
  await call(ports.http, "/api/command", "fault position-error");
  let events = "";
  for await (const chunk of stream)
    if ((events += chunk).includes("event: trace") && events.includes('"alarms":["position"]')) break;
  expect(events).toContain('"frame":"081#0050010100000000","text":"node 1 EMCY 5000h device hardware');
});

test("what is wrong, too large or from a web page is refused, and changes nothing", async () => {
  const { http } = (await simulator()).ports;
  const refusals = [
    [400, "/api/command", "spn 5"],
    [400, "/api/command", "{"],
    [400, "/api/frame", "601#123"],
    [400, "/api/events?node=9"],
    [404, "/api/nodes/9"],
    [404, "/../package.json"],
    [404, "/%2e%2e%2fserver.js"],
    [405, "/api/command"],
    [413, "/api/command", `set 1${" ".repeat(65_536)}`],
    [403, "/api/command", "set 1", { origin: "http://example.test" }],
    [403, "/api/command", "set 1", { origin: "null" }],
    [403, "/api/command", "set 1", { origin: "http://127.0.0.1:1" }],
    [
      403,
      "/api/command",
      "set 1",
      { host: "127.0.0.1.example.test", origin: "http://127.0.0.1.example.test" },
    ],
  ];
  for (const [status, path, body, headers] of refusals)
    expect(await call(http, path, body, headers), path).toEqual({
      status,
      body: { error: expect.any(String) },
    });
  expect((await call(http, "/api/nodes/1")).body.position).toBe(0);
});

test("with a token, every call needs it, and the log does not show it", async () => {
  const running = await simulator("--http-token", "s3cret");
  const statusWith = async (authorization: string) =>
    (await call(running.ports.http, "/api/nodes", undefined, { authorization, host: "lab-pc" })).status;
  expect([await statusWith(""), await statusWith("Bearer wrong"), await statusWith("Bearer s3cret")]).toEqual(
    [401, 401, 200],
  );
  expect(running.output.stderr).not.toContain("s3cret");
});
