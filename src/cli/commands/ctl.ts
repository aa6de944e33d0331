import { setTimeout as sleep } from "node:timers/promises";
import { atLater, codeOf, messageOf, UsageError } from "../../base/errors.js";
import { printable } from "../../base/text.js";
import type { ValuesOf } from "../../base/setting.js";
import { linesOf } from "../../app/files/input.js";
import { ApiClient, type API_OPTIONS } from "../api-client.js";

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
  const send = async (line: string): Promise<void> => {
    const output = await api.command(line, flags.node).catch(async (error: unknown) => {
      await checkSyntax(line);
      throw error;
    });
    if (output !== "") console.log(output.split("\n").map(printable).join("\n"));
  };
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
    else if (command === "-") await sendEach(send);
    else await send(command);
  } finally {
    api.close();
  }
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

async function sendEach(send: (line: string) => Promise<void>): Promise<void> {
  let number = 0;
  for await (const lines of linesOf("-")) {
    for (const line of lines) {
      number++;
      if (line.trim() !== "") await atLater(`line ${number}`, send(line));
    }
  }
}
