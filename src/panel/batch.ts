import { once } from "node:events";
import type { ServerResponse } from "node:http";
import { expected } from "../base/parse.js";
import { TimeSlice } from "../time/time-slice.js";
import { lineOf, refusalOf, type Answer } from "./answer.js";

export function parseCommands(value: unknown): string[] {
  if (Array.isArray(value) && value.every((line) => typeof line === "string")) return value;
  throw expected('a list of texts, such as {"commands": ["spin 60", "status"]}', value);
}

/** Runs the commands up to the first that is refused. Each answer leaves when it is known, as an advance may take long. */
export async function serveBatch(
  commands: readonly string[],
  perform: (command: string) => Promise<string>,
  response: ServerResponse,
  departure: AbortSignal,
): Promise<void> {
  response.writeHead(200, { "content-type": "application/x-ndjson; charset=utf-8" });
  const slice = new TimeSlice();
  for (const command of commands) {
    if (slice.isOver) await slice.renew();
    departure.throwIfAborted();
    const answer = await perform(command).then((output): Answer => ({ output }), refusalOf);
    if (!response.write(lineOf(answer))) await once(response, "drain", { signal: departure });
    if ("error" in answer) break;
  }
  response.end();
}
