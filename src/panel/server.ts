import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import { messageOf, UsageError } from "../base/errors.js";
import type { Log } from "../base/log.js";
import { BusError } from "../fieldbus/master/error.js";
import { listen, type ListenAddress } from "../net/listen.js";
import { checkReach, checkSource, checkToken } from "./access.js";
import { serveApi } from "./api.js";
import { HttpError, sendJson } from "./http.js";
import type { PanelContext } from "./context.js";

const MOST_CONNECTIONS = 256;
const ASSET = /^\/([\w-]+\.(html|js|css|svg))$/;
const TYPES: Readonly<Record<string, string>> = {
  html: "text/html",
  js: "text/javascript",
  css: "text/css",
  svg: "image/svg+xml",
};
const HEADERS = new Map([
  ["cache-control", "no-store"],
  [
    "content-security-policy",
    "default-src 'self'; frame-ancestors 'none'; base-uri 'none'; form-action 'none'",
  ],
  ["cross-origin-resource-policy", "same-origin"],
  ["x-content-type-options", "nosniff"],
]);

/** The HTTP API and the panel's page. */
export class PanelServer {
  private readonly server = createServer((request, response) => {
    this.serve(request, response).catch((error: unknown) => this.refuse(response, error));
  });

  constructor(
    private readonly context: PanelContext,
    private readonly token: string | undefined,
    private readonly log: Log,
  ) {
    this.server.maxConnections = MOST_CONNECTIONS;
  }

  async listen(address: ListenAddress): Promise<number> {
    checkReach("HTTP", address.host, this.token);
    const port = await listen(this.server, address);
    this.server.on("error", (error) =>
      this.log.warn("an HTTP client could not connect", { cause: messageOf(error) }),
    );
    return port;
  }

  async close(): Promise<void> {
    const closed = once(this.server.close(), "close");
    this.server.closeAllConnections();
    await closed;
  }

  private async serve(request: IncomingMessage, response: ServerResponse): Promise<void> {
    for (const [name, value] of HEADERS) response.setHeader(name, value);
    checkSource(request, this.token !== undefined);
    if (!request.url?.startsWith("/")) throw new HttpError(400, "expected a path");
    const url = new URL(`http://panel${request.url}`);
    if (!/^\/api(\/|$)/.test(url.pathname))
      return sendAsset(response, url.pathname === "/" ? "/index.html" : url.pathname);
    checkToken(request, this.token);
    await serveApi(this.context, request, response, url);
  }

  private refuse(response: ServerResponse, error: unknown): void {
    const status =
      error instanceof HttpError
        ? error.status
        : error instanceof UsageError || error instanceof BusError
          ? 400
          : 500;
    if (status === 500 && !response.destroyed)
      this.log.warn("an HTTP request failed", { cause: messageOf(error) });
    if (response.headersSent) return void response.destroy();
    // The rest of a body that was refused is not worth reading.
    if (status === 413) response.setHeader("connection", "close");
    sendJson(response, status, { error: messageOf(error) });
  }
}

async function sendAsset(response: ServerResponse, path: string): Promise<void> {
  const [, name, extension = ""] = ASSET.exec(path) ?? [];
  const content = name && (await readFile(new URL(`assets/${name}`, import.meta.url)).catch(() => undefined));
  if (!content) throw new HttpError(404, "no such page; the panel is at /, and the API under /api");
  response.writeHead(200, { "content-type": `${TYPES[extension]}; charset=utf-8` }).end(content);
}
