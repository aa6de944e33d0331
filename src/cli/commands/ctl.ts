import { finished } from "node:stream/promises";
import { setTimeout as sleep } from "node:timers/promises";
import { atLater, codeOf, messageOf, UsageError } from "../../base/errors.js";
import { printable } from "../../base/text.js";
import type { ValuesOf } from "../../base/setting.js";
import { fileError } from "../../app/files/access.js";
import type { API_OPTIONS } from "../../app/options.js";
import { ApiClient } from "../api-client.js";
import { queueLines, type Line } from "../line-queue.js";

type Flags = ValuesOf<typeof API_OPTIONS> & {
  readonly node?: number;
  readonly json?: boolean;
  readonly wait?: number;
};

const RETRY_MS = 50;
const TRY_MS = 2000;
/** What a port gives while its simulator starts. A proxy such as Docker's accepts, and then hangs up. */
const NOT_YET = new Set(["ECONNREFUSED", "ECONNRESET", "EPIPE", "ETIMEDOUT"]);

export async function ctl(words: readonly string[], flags: Flags): Promise<void> {
  const api = new ApiClient(flags);
  const command = words.join(" ");
  try {
    if (flags.json && command !== "status") throw new UsageError("--json goes only with the command status");
    if (flags.wait !== undefined) {
      if (command !== "-") await checkSyntax(command);
      await waitUntilReady(api, flags.wait);
    }
    if (flags.json)
      console.log(
        JSON.stringify(await api.call(`/api/nodes${flags.node === undefined ? "" : `/${flags.node}`}`)),
      );
    else if (command === "-") await sendStdin(api, flags.node);
    else print(await outputOf(command, api.command(command, flags.node)));
  } finally {
    api.close();
  }
}

function print(output: string): void {
  if (output !== "") console.log(output.split("\n").map(printable).join("\n"));
}

async function outputOf<T>(line: string, answer: Promise<T>): Promise<T> {
  return answer.catch(async (error: unknown) => {
    await checkSyntax(line);
    throw error;
  });
}

/** The simulator reads a command. This reading only names a slip where no simulator could, or before a long wait. */
async function checkSyntax(line: string): Promise<void> {
  (await import("../help.js")).LANGUAGE.read(line);
}

/** Only a question is repeated, so that no command can arrive twice. */
async function waitUntilReady(api: ApiClient, limitMs: number): Promise<void> {
  const deadline = performance.now() + limitMs;
  for (; ; await sleep(RETRY_MS)) {
    try {
      return void (await api.call("/api", undefined, TRY_MS));
    } catch (error) {
      if (!NOT_YET.has(codeOf((error as Error).cause) ?? "")) throw error;
      if (performance.now() >= deadline)
        throw new UsageError(`after ${limitMs / 1000} s, ${messageOf(error)}`);
    }
  }
}

/** The lines that came during one request go in the next, so a slow round trip delays them but does not add up. */
async function sendStdin(api: ApiClient, node: number | undefined): Promise<void> {
  const send = async (lines: readonly Line[], begin: (line: Line) => void): Promise<void> => {
    const outputs = api.commands(
      lines.map(({ text }) => text),
      node,
    );
    for (const line of lines) {
      begin(line);
      const { value = "" } = await atLater(`line ${line.number}`, outputOf(line.text, outputs.next()));
      print(value);
    }
    // The connection is free for the next request once the response has ended.
    await outputs.next();
  };
  const queue = queueLines(send, (line, seconds) =>
    console.error(`vencoder: the commands lag behind their writer; line ${line} has waited ${seconds} s`),
  );
  process.stdin.on("error", (error) => queue.destroy(fileError("read", "-", error)));
  await finished(queue).finally(() => process.stdin.destroy());
}
