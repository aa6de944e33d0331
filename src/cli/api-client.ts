import { Agent, request, type IncomingMessage } from "node:http";
import { text as textOf } from "node:stream/consumers";
import { codeOf, messageOf, UsageError } from "../base/errors.js";
import { port, text, type ValuesOf } from "../base/setting.js";
import { DEFAULT_HTTP_PORT, LOOPBACK, TOKEN, tokenFrom } from "../app/options.js";

const TIMEOUT_MS = 10_000;

export const API_OPTIONS = {
  httpPort: port("of the running simulator"),
  httpHost: text("address", `where it runs (default: ${LOOPBACK})`),
  httpToken: TOKEN,
};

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
    // Virtual time takes as long as its slowest client.
    const timeout = /\badvance\b/i.test(command) ? 0 : TIMEOUT_MS;
    const { output } = (await this.call("/api/command", { command, node }, timeout)) as { output?: unknown };
    return typeof output === "string" ? output : "";
  }

  /** With a body it is a POST. A refusal becomes a `UsageError`. */
  async call(path: string, body?: object, timeout = TIMEOUT_MS): Promise<unknown> {
    const { host, port, agent, token } = this;
    const headers = token === undefined ? {} : { authorization: `Bearer ${token}` };
    let status: number | undefined;
    let answer: { error?: unknown } | null;
    try {
      const response = await new Promise<IncomingMessage>((resolve, reject) => {
        const sent = request(
          { host, port, path, agent, headers, method: body ? "POST" : "GET", timeout },
          resolve,
        );
        sent
          .on("error", reject)
          .on("timeout", () => sent.destroy(Object.assign(new Error("no answer"), { code: "ETIMEDOUT" })));
        sent.end(body && JSON.stringify(body));
      });
      status = response.statusCode;
      answer = JSON.parse(await textOf(response)) as typeof answer;
    } catch (error) {
      const cause =
        error instanceof SyntaxError ? "another program does" : (codeOf(error) ?? messageOf(error));
      throw new UsageError(
        `no vencoder answers at ${host}:${port} (${cause}); start one, or give the --http-port from its "ready" line`,
        { cause: error },
      );
    }
    if (status === 401)
      throw new UsageError("the simulator wants its token; give --http-token, or set VENCODER_TOKEN");
    if (status !== 200) throw new UsageError(String(answer?.error));
    return answer ?? {};
  }

  close(): void {
    this.agent.destroy();
  }
}
