import { expect, onTestFinished, test } from "vitest";
import { startSimulator } from "../../src/index.js";
import { readConfig } from "../../src/app/config-file.js";
import { vencoder } from "../support/command.js";
import { scratchFile } from "../support/scratch.js";

const TOO_DEEP = "it is nested too deeply; the limit is 32 levels";
const FREE = { bus: "embedded", time: "virtual", httpPort: 0, socketcandPort: 0, slcanPort: 0 } as const;
const MANY = 100_000;

const read = (text: string) => () => readConfig("c.yaml", Buffer.from(text));
const brackets = (depth: number) => "[".repeat(depth) + "]".repeat(depth);

test("the command names the place in a configuration of 100,000 opening brackets", async () => {
  const file = scratchFile("c.yaml", "[".repeat(MANY));
  expect(await vencoder(["run", "--config", file])).toEqual({
    code: 2,
    stdout: "",
    stderr: `vencoder: ${file}:1:33: ${TOO_DEEP}\n`,
  });
});

test.each([
  ["closed brackets", `set: ${brackets(MANY)}`],
  ["braces", "{".repeat(MANY)],
  ["JSON's maps", `${'{"set":'.repeat(MANY)}1${"}".repeat(MANY)}`],
  ["JSON after a comment", `/* c */ {"nodes":${brackets(MANY)}}`],
  ["pairs between brackets", "[a: ".repeat(MANY)],
  ["dashes", "- ".repeat(MANY)],
  ["question marks", "? ".repeat(MANY)],
  ["keys on one line", "a: ".repeat(MANY)],
  ["indentation", Array.from({ length: 1200 }, (_, i) => `${" ".repeat(i)}set:\n`).join("")],
  ["anchors and tags", "&a !t [".repeat(MANY)],
  ["a second document", `rpm: 1\n---\n${"[".repeat(MANY)}`],
  ["brackets far into the file", `${"# comment\n".repeat(5000)}set: ${"[".repeat(MANY)}`],
])("a configuration that nests by %s is refused", (_how, text) => {
  expect(read(text)).toThrow(TOO_DEEP);
});

test("the limit is 32 levels, and brackets in texts and comments are none", () => {
  expect(read(brackets(32))).toThrow("expected keys with values");
  expect(read(brackets(33))).toThrow(TOO_DEEP);
  const name = "[".repeat(100);
  expect(read(`motion-column: "${name}" # ${name}`)().common).toEqual({ motionColumn: name });
});

test.each(["nodeId", "follow", "set", "rpm"])("the library refuses a deep or endless %s", async (key) => {
  const [deep, endless] = [JSON.parse(brackets(MANY)), []];
  endless.push(endless);
  for (const value of [deep, { 1017: deep }, endless])
    await expect(startSimulator({ ...FREE, nodes: [{ [key]: value }] })).rejects.toThrow(
      `nodes[0]: ${key}: ${TOO_DEEP}`,
    );
});

test.each(["command", "frame", "nodes/1/sdo"])("a deep JSON body for /api/%s is refused", async (route) => {
  const running = await startSimulator(FREE);
  onTestFinished(() => running.close());
  const body = `{"value":${brackets(30_000)}}`;
  const response = await fetch(`http://127.0.0.1:${running.ports.http}/api/${route}`, {
    method: "POST",
    body,
  });
  expect([response.status, await response.json()]).toEqual([400, { error: `the body: ${TOO_DEEP}` }]);
});
