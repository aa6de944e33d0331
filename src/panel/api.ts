import type { IncomingMessage, ServerResponse } from "node:http";
import { at, UsageError } from "../base/errors.js";
import { parseInteger, parseText } from "../base/parse.js";
import { alternatives } from "../base/text.js";
import { FAULTS } from "../buses/canopen/faults/catalogue.js";
import { transfer } from "../buses/canopen/master.js";
import type { SimulatedNode } from "../simulation/node.js";
import type { Simulation } from "../simulation/simulation.js";
import type { Micros } from "../time/clock.js";
import { streamEvents } from "./events.js";
import { HttpError, readFields, sendJson } from "./http.js";

export interface Served {
  readonly simulation: Simulation;
  /** The Unix time of the simulation's 0. */
  readonly epoch: Micros;
  /** The name of the bus in candump logs. */
  readonly channel: string;
}

export interface Overview {
  readonly channel: string;
  readonly faults: readonly { readonly name: string; readonly usage: string; readonly about: string }[];
}

interface Call extends Served {
  readonly request: IncomingMessage;
  readonly response: ServerResponse;
  readonly query: URLSearchParams;
  /** The node that the path names. */
  readonly node: () => SimulatedNode;
}

/** What a route returns is sent as JSON, unless it has answered by itself. */
const ROUTES: Readonly<Record<string, (call: Call) => unknown>> = {
  "GET /api": ({ channel }): Overview => ({
    channel,
    faults: Object.entries(FAULTS).map(([name, { usage, about }]) => ({ name, usage, about })),
  }),
  "GET /api/nodes": ({ simulation }) => simulation.nodes.map((node) => node.status()),
  "GET /api/nodes/N": ({ node }) => node().status(),
  "GET /api/nodes/N/dictionary": ({ node }) => node().dictionary(),
  "GET /api/events"({ response, simulation, epoch, query }) {
    const nodeId = nodeIdIn(query.get("node"));
    const intervalMs = at("interval", () => parseInteger(query.get("interval") ?? 100, 10, 60_000));
    streamEvents(response, simulation, epoch, {
      intervalMs,
      node: nodeId === undefined ? undefined : simulation.node(nodeId),
      trace: query.has("trace"),
    });
  },
  async "POST /api/command"({ request, simulation, query }) {
    const { command, node } = await readFields(request, "command");
    return {
      output: simulation.command(
        at("command", () => parseText(command)),
        nodeIdIn(node ?? query.get("node")),
      ),
    };
  },
  async "POST /api/frame"({ request, simulation }) {
    const { frame } = await readFields(request, "frame");
    const station = simulation.attach();
    try {
      station.send(at("frame", () => parseText(frame)));
    } finally {
      station.detach();
    }
    return {};
  },
  async "POST /api/nodes/N/sdo"({ request, simulation, node }) {
    const { object, value } = await readFields(request, "object");
    const text = typeof value === "number" ? String(value) : value;
    if (text !== undefined && typeof text !== "string")
      throw new UsageError("value: expected a number or a text");
    return transfer(
      simulation,
      node(),
      at("object", () => parseText(object)),
      text,
    );
  },
};

export async function serveApi(
  served: Served,
  request: IncomingMessage,
  response: ServerResponse,
  url: URL,
): Promise<void> {
  const [, id] = /^\/api\/nodes\/(\d{1,5})(\/|$)/.exec(url.pathname) ?? [];
  const path = url.pathname.replace(/\/$/, "").replace(/^\/api\/nodes\/\d{1,5}(?=\/|$)/, "/api/nodes/N");
  const route = ROUTES[`${request.method} ${path}`];
  if (!route) {
    const status = Object.keys(ROUTES).some((known) => known.endsWith(` ${path}`)) ? 405 : 404;
    throw new HttpError(status, `no such route; expected ${alternatives(Object.keys(ROUTES))}`);
  }
  const node = (): SimulatedNode => {
    const found = served.simulation.nodes.find((candidate) => candidate.id === Number(id));
    if (!found) throw new HttpError(404, "there is no such node; GET /api/nodes lists them");
    return found;
  };
  const body = await route({ ...served, request, response, query: url.searchParams, node });
  if (!response.headersSent) sendJson(response, 200, body);
}

function nodeIdIn(value: unknown): number | undefined {
  return value === undefined || value === null ? undefined : at("node", () => parseInteger(value, 1, 0xffff));
}
