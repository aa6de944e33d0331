import type { IncomingMessage, ServerResponse } from "node:http";
import { at } from "../base/errors.js";
import { parseInteger, parseText } from "../base/parse.js";
import { alternatives } from "../base/text.js";
import type { PanelLayout } from "../fieldbus/view.js";
import type { FaultTable } from "../simulation/faults.js";
import type { AnyNode } from "../simulation/node.js";
import { VirtualClock } from "../time/virtual-clock.js";
import { parseCommands, serveBatch } from "./batch.js";
import { streamEvents } from "./events.js";
import { departureOf, HttpError, readFields, sendJson } from "./http.js";
import type { PanelContext } from "./context.js";
import { serveNodeRoute } from "./node-routes.js";

export interface Overview {
  readonly time: "real" | "virtual";
  /** The time since the start. */
  readonly timeMs: number;
  /** What traces call the first wire. */
  readonly channel: string;
  /** These are the faults of all buses in use. */
  readonly faults: readonly { readonly name: string; readonly usage: string; readonly about: string }[];
  /** Every node takes these too. */
  readonly measuringFaults: Overview["faults"];
  readonly buses: Readonly<Record<string, PanelLayout & FaultLists>>;
}

type FaultLists = Pick<Overview, "faults" | "measuringFaults">;

interface Call extends PanelContext {
  readonly request: IncomingMessage;
  readonly response: ServerResponse;
  readonly query: URLSearchParams;
  /** The node that the path names. */
  readonly node: () => AnyNode;
}

/** What a route returns is sent as JSON, unless it has answered by itself. */
const ROUTES: Readonly<Record<string, (call: Call) => unknown>> = {
  "GET /api": ({ simulation, wires }): Overview => ({
    channel: wires[0]?.channel ?? "",
    time: simulation.clock instanceof VirtualClock ? "virtual" : "real",
    timeMs: simulation.now,
    ...listsOf(simulation.language.faults, simulation.members),
    buses: Object.fromEntries(
      wires.map(({ wiring: { bus } }) => [
        bus.kind.name,
        { ...bus.panel, ...listsOf(bus.faults, simulation.members) },
      ]),
    ),
  }),
  "GET /api/nodes": ({ simulation }) => simulation.statuses,
  "GET /api/nodes/N": ({ node }) => node().status(),
  "GET /api/nodes/N/dictionary": ({ node }) => node().dictionary(),
  "GET /api/scheduled": ({ simulation }) => simulation.scheduled(),
  "GET /api/events"({ response, query, ...context }) {
    const nodeId = nodeIdIn(query.get("node"));
    const intervalMs = at("interval", () => parseInteger(query.get("interval") ?? 100, 10, 60_000));
    streamEvents(response, context, {
      intervalMs,
      node: nodeId === undefined ? undefined : context.simulation.node(nodeId),
      trace: query.has("trace"),
    });
  },
  async "POST /api/command"({ request, simulation, query }) {
    const { command, node } = await readFields(request, "command");
    return {
      output: await simulation.perform(
        at("command", () => parseText(command)),
        nodeIdIn(node ?? query.get("node")),
        departureOf(request),
      ),
    };
  },
  async "POST /api/commands"({ request, response, simulation, query }) {
    const { commands, node } = await readFields(request, "commands");
    const [nodeId, departure] = [nodeIdIn(node ?? query.get("node")), departureOf(request)];
    await serveBatch(
      at("commands", () => parseCommands(commands)),
      (command) => simulation.perform(command, nodeId, departure),
      response,
      departure,
    );
  },
  async "POST /api/nodes/N/barrier"({ request, simulation, node }) {
    const { id, wiring } = node();
    const { barriers } = wiring.wire;
    if (!barriers) throw new HttpError(404, `the bus of node ${id} has no such route`);
    return barriers.serve(
      await readFields(request, "token"),
      (command, signal) => simulation.begin(command, id, signal),
      departureOf(request),
    );
  },
  async "POST /api/frame"({ request, simulation, wires, query }) {
    const { frame, node } = await readFields(request, "frame");
    const nodeId = nodeIdIn(node ?? query.get("node"));
    const wiring = nodeId === undefined ? wires[0]?.wiring : simulation.node(nodeId).wiring;
    const port = wiring?.attach(() => {});
    try {
      port?.send(at("frame", () => parseText(frame)));
    } finally {
      port?.detach();
    }
    return {};
  },
};

/** Returns the routes that the buses in use add. */
function routesOf({ wires }: PanelContext): typeof ROUTES {
  const routeFor =
    (name: string) =>
    async ({ request, simulation, node }: Call) => {
      const { id, wiring } = node();
      const route = wiring.bus.routes[name];
      if (!route) throw new HttpError(404, `the bus of node ${id} has no such route`);
      const fields = await readFields(request, route.textField);
      return serveNodeRoute(simulation, node(), route, fields, departureOf(request));
    };
  const names = wires.flatMap(({ wiring }) => Object.keys(wiring.bus.routes));
  return Object.fromEntries(names.map((name) => [`POST /api/nodes/N/${name}`, routeFor(name)]));
}

function listsOf(faults: FaultTable, nodes: readonly AnyNode[]): FaultLists {
  const fitsAny = (name: string): boolean => nodes.some((node) => node.obstacleTo(name) === undefined);
  const listOf = (areMeasuring: boolean): Overview["faults"] =>
    Object.entries(faults)
      .filter(([, { isMeasuringFault = false }]) => isMeasuringFault === areMeasuring)
      .filter(([name, kind]) => !kind.isOfferedOnlyWhereItFits || fitsAny(name))
      .map(([name, { usage, about }]) => ({ name, usage, about }));
  return { faults: listOf(false), measuringFaults: listOf(true) };
}

export async function serveApi(
  context: PanelContext,
  request: IncomingMessage,
  response: ServerResponse,
  url: URL,
): Promise<void> {
  const [, id] = /^\/api\/nodes\/(\d{1,5})(\/|$)/.exec(url.pathname) ?? [];
  const path = url.pathname.replace(/\/$/, "").replace(/^\/api\/nodes\/\d{1,5}(?=\/|$)/, "/api/nodes/N");
  const routes = { ...ROUTES, ...routesOf(context) };
  const route = routes[`${request.method} ${path}`];
  if (!route) {
    const status = Object.keys(routes).some((known) => known.endsWith(` ${path}`)) ? 405 : 404;
    throw new HttpError(status, `no such route; expected ${alternatives(Object.keys(routes))}`);
  }
  const node = (): AnyNode => {
    const found = context.simulation.members.find((candidate) => candidate.id === Number(id));
    if (!found) throw new HttpError(404, "there is no such node; GET /api/nodes lists them");
    return found;
  };
  const body = await route({ ...context, request, response, query: url.searchParams, node });
  if (!response.headersSent) sendJson(response, 200, body);
}

function nodeIdIn(value: unknown): number | undefined {
  return value === undefined || value === null ? undefined : at("node", () => parseInteger(value, 1, 0xffff));
}
