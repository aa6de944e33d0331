import { setTimeout as sleep } from "node:timers/promises";
import { at, codeOf, messageOf, UsageError } from "../../base/errors.js";
import { printable } from "../../base/text.js";
import { ALL_BUSES } from "../../buses/all.js";
import type { ValuesOf } from "../../base/setting.js";
import { linesOf } from "../../app/files/input.js";
import { Language } from "../../simulation/language.js";
import { helpFor } from "../../simulation/usage.js";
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

const LANGUAGE = new Language(ALL_BUSES);

export const HELP = `\nCommands:\n${helpFor(LANGUAGE.commands)}\n\nFaults:\n${helpFor(LANGUAGE.faults)}`;

export async function ctl(words: readonly string[], flags: Flags): Promise<void> {
  const api = new ApiClient(flags);
  const command = words.join(" ");
  const send = async (line: string): Promise<void> => {
    const output = await api.command(line, flags.node);
    if (output !== "") console.log(output.split("\n").map(printable).join("\n"));
  };
  try {
    if (command !== "-") LANGUAGE.read(command); // A slip is named even while no simulator runs.
    if (flags.json && command !== "status") throw new UsageError("--json goes only with the command status");
    if (flags.wait !== undefined) await waitUntilReady(api, flags.wait);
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
      at(`line ${++number}`, () => LANGUAGE.read(line));
      if (line.trim() !== "") await send(line);
    }
  }
}
