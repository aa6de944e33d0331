import type { IncomingMessage, ServerResponse } from "node:http";

const LARGEST_BODY = 64 * 1024;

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
  try {
    return JSON.parse(text) as Record<string, unknown>;
  } catch {
    throw new HttpError(400, `the body is not valid JSON; expected such as {"${textField}": "..."}`);
  }
}
