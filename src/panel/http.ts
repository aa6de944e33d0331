import type { IncomingMessage, ServerResponse } from "node:http";
import type { Socket } from "node:net";
import { at } from "../base/errors.js";
import { checkNesting } from "../base/nesting.js";

const LARGEST_BODY = 64 * 1024;

const departures = new WeakMap<Socket, AbortController>();

export class HttpError extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

export function sendJson(response: ServerResponse, status: number, body: unknown): void {
  response
    .writeHead(status, { "content-type": "application/json; charset=utf-8" })
    .end(`${JSON.stringify(body)}\n`);
}

/**
 * The signal is aborted when the caller disconnects. It watches the socket, because a response that waits
 * behind another is never closed.
 */
export function departureOf({ socket }: IncomingMessage): AbortSignal {
  const known = departures.get(socket);
  if (known) return known.signal;
  const departure = new AbortController();
  const abort = (): void => departure.abort(new HttpError(400, "the caller has gone"));
  departures.set(socket, departure);
  if (socket.destroyed) abort();
  else socket.once("close", abort);
  return departure.signal;
}

/** A JSON object, or plain text, which then stands for the field `textField`. */
export async function readFields(
  request: IncomingMessage,
  textField: string,
): Promise<Record<string, unknown>> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of request.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
    size += chunk.length;
    if (size > LARGEST_BODY)
      throw new HttpError(413, `the body is larger than ${LARGEST_BODY / 1024} KiB, the limit`);
    chunks.push(chunk);
  }
  const text = Buffer.concat(chunks).toString("utf8").trim();
  if (!text.startsWith("{")) return { [textField]: text };
  const fields = parseFields(text, textField);
  at("the body", () => checkNesting(fields));
  return fields;
}

function parseFields(text: string, textField: string): Record<string, unknown> {
  try {
    return JSON.parse(text) as Record<string, unknown>;
  } catch {
    throw new HttpError(400, `the body is not valid JSON; expected such as {"${textField}": "..."}`);
  }
}
