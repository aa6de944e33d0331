import { Agent, request, type IncomingMessage } from "node:http";
import { text as textOf } from "node:stream/consumers";
import { codeOf, messageOf, UsageError } from "../base/errors.js";
import type { ValuesOf } from "../base/setting.js";
import type { Answer } from "../panel/answer.js";
import { isAdvance } from "./line-queue.js";
import { DEFAULT_HTTP_PORT, LOOPBACK, tokenFrom, type API_OPTIONS } from "../app/options.js";

const TIMEOUT_MS = 10_000;
/** Half of what a body may have, which leaves room for one more of the longest lines. */
const FULL_BATCH_BYTES = 32 * 1024;

/** A running simulator, by way of its HTTP API. */
export class ApiClient {
  private readonly agent = new Agent({ keepAlive: true });
  private readonly host: string;
  private readonly port: number;
  private readonly token: string | undefined;

  constructor({
    httpHost = LOOPBACK,
    httpPort = DEFAULT_HTTP_PORT,
    httpToken,
  }: ValuesOf<typeof API_OPTIONS>) {
    this.host = httpHost;
    this.port = httpPort;
    this.token = tokenFrom(httpToken);
  }

  async command(command: string, node: number | undefined): Promise<string> {
    const answer = await this.call("/api/command", { command, node }, timeoutFor([command]));
    const { output } = answer as { output?: unknown };
    return typeof output === "string" ? output : "";
  }

  /** Gives the output of each command as it comes, in few requests. The first that is refused ends it, with a `UsageError`. */
  async *commands(all: readonly string[], node: number | undefined): AsyncGenerator<string, undefined> {
    for (const commands of batchesOf(all)) {
      const response = await this.send("/api/commands", { commands, node }, timeoutFor(commands));
      let unanswered = commands.length;
      try {
        for await (const line of linesOf(response)) {
          const answer = JSON.parse(line) as Answer;
          if ("error" in answer) throw new UsageError(answer.error);
          if (typeof answer.output !== "string" || --unanswered < 0) throw new SyntaxError();
          yield answer.output;
        }
        if (unanswered > 0) throw new SyntaxError();
      } catch (error) {
        throw error instanceof UsageError ? error : this.unreachable(error);
      }
    }
  }

  /** With a body it is a POST. A refusal becomes a `UsageError`. */
  async call(path: string, body?: object, timeout = TIMEOUT_MS): Promise<unknown> {
    return this.jsonOf(await this.send(path, body, timeout));
  }

  close(): void {
    this.agent.destroy();
  }

  private async send(path: string, body: object | undefined, timeout: number): Promise<IncomingMessage> {
    const { host, port, agent, token } = this;
    const headers = token === undefined ? {} : { authorization: `Bearer ${token}` };
    const response = await new Promise<IncomingMessage>((resolve, reject) => {
      const sent = request(
        { host, port, path, agent, headers, method: body ? "POST" : "GET", timeout },
        resolve,
      );
      sent
        .on("error", reject)
        .on("timeout", () => sent.destroy(Object.assign(new Error("no answer"), { code: "ETIMEDOUT" })));
      sent.end(body && JSON.stringify(body));
    }).catch((error: unknown) => {
      throw this.unreachable(error);
    });
    if (response.statusCode === 200) return response;
    const { error } = await this.jsonOf(response);
    if (response.statusCode === 401)
      throw new UsageError("the simulator wants its token; give --http-token, or set VENCODER_TOKEN");
    throw new UsageError(String(error));
  }

  private async jsonOf(response: IncomingMessage): Promise<{ error?: unknown }> {
    try {
      return (JSON.parse(await textOf(response)) as object | null) ?? {};
    } catch (error) {
      throw this.unreachable(error);
    }
  }

  private unreachable(error: unknown): UsageError {
    const cause = error instanceof SyntaxError ? "another program does" : (codeOf(error) ?? messageOf(error));
    return new UsageError(
      `no vencoder answers at ${this.host}:${this.port} (${cause}); start one, or give the --http-port from its "ready" line`,
      { cause: error },
    );
  }
}

/** Virtual time takes as long as its slowest client. */
function timeoutFor(commands: readonly string[]): number {
  return commands.some(isAdvance) ? 0 : TIMEOUT_MS;
}

/** An answer may be of any length, and only a line feed ends it. */
async function* linesOf(response: IncomingMessage): AsyncGenerator<string> {
  let rest = "";
  for await (const text of response.setEncoding("utf8") as AsyncIterable<string>) {
    const lines = (rest + text).split("\n");
    rest = lines.pop() ?? "";
    yield* lines;
  }
}

function* batchesOf(commands: readonly string[]): Generator<string[]> {
  let [batch, bytes]: [string[], number] = [[], 0];
  for (const command of commands) {
    batch.push(command);
    bytes += Buffer.byteLength(JSON.stringify(command)) + 1;
    if (bytes < FULL_BATCH_BYTES) continue;
    yield batch;
    [batch, bytes] = [[], 0];
  }
  if (batch.length > 0) yield batch;
}
