import type { ServerResponse } from "node:http";
import type { AnyNode } from "../simulation/node.js";
import { nodeDetailOf } from "./node-detail.js";
import type { PanelContext } from "./context.js";
import { TraceTap } from "./trace-tap.js";

const FAST_PERIOD_MS = 40;
/** A client that leaves more than this unread is dropped. */
const MOST_UNSENT_BYTES = 8 * 1024 * 1024;

export interface Subscription {
  /** How often all nodes are looked at. */
  readonly intervalMs: number;
  /** One node that is followed closely. */
  readonly node: AnyNode | undefined;
  readonly trace: boolean;
}

/** Server-sent events for one client. All its cost ends with the connection. */
export function streamEvents(
  response: ServerResponse,
  context: PanelContext,
  { intervalMs, node, trace }: Subscription,
): void {
  const { simulation } = context;
  const send = (event: string, json: string): void => {
    if (response.writableLength > MOST_UNSENT_BYTES) response.destroy();
    else response.write(`event: ${event}\ndata: ${json}\n\n`);
  };
  let lastNodes = "";
  const sendNodes = (): void => {
    const json = JSON.stringify(simulation.statuses);
    if (json !== lastNodes) send("nodes", (lastNodes = json));
  };
  const tap = trace ? new TraceTap(context) : undefined;
  const sendFast = (): void => {
    if (node)
      simulation.clock.instant(() => send("node", JSON.stringify(nodeDetailOf(node, simulation.now))));
    const lines = tap?.take() ?? [];
    if (lines.length > 0) send("trace", JSON.stringify(lines));
  };
  response.writeHead(200, { "content-type": "text/event-stream" });
  sendNodes();
  sendFast();
  const timers = [
    setInterval(sendNodes, intervalMs),
    ...(node || tap ? [setInterval(sendFast, FAST_PERIOD_MS)] : []),
  ];
  const stopListening = simulation.faultEvents.listen((event) =>
    send("fault", JSON.stringify({ ...event, timeMs: simulation.now })),
  );
  response.on("close", () => {
    stopListening();
    timers.forEach(clearInterval);
    tap?.close();
  });
}
