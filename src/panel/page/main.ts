import type { CommonStatus } from "../../device/api.js";
import type { Overview } from "../api.js";
import type { NodeDetail } from "../node-detail.js";
import type { TraceLine } from "../trace-tap.js";
import { updateControls, wireControls } from "./controls.js";
import { Dial } from "./dial.js";
import { followDictionary } from "./dictionary.js";
import { byId, onSubmit, show, valueOf } from "./dom.js";
import { showLayout } from "./layout.js";
import { Plot } from "./plot.js";
import { showReadings } from "./readings.js";
import { RigOverview } from "./rig.js";
import { Rod } from "./rod.js";
import { forgetResults, selected } from "./selection.js";
import { call, follow, useToken, type Connection } from "./server.js";
import { Trace } from "./trace.js";

const [dial, rod, plot, trace] = [new Dial(), new Rod(), new Plot(), new Trace()];
const chooser = byId<HTMLSelectElement>("node");
const rig = new RigOverview((node) => {
  chooser.value = node;
  followChosen();
});
let layouts: Overview["buses"] = {};
let closeUp: { readonly node: string; readonly stream: AbortController } | undefined;

function showConnection(state: Connection): void {
  show(byId("connection"), state, state === "connected" ? "good" : "bad");
  document.body.classList.toggle("offline", state !== "connected");
  byId("sign-in").hidden = state !== "token wanted";
  if (state !== "connected") return;
  // Should this fail, the stream does too, and brings us here again.
  call<Overview>("").then(
    ({ buses }) => {
      layouts = buses;
      trace.fileNames = Object.values(buses).map(({ traceFile }) => traceFile);
    },
    () => {},
  );
}

function listNodes(nodes: readonly CommonStatus[]): void {
  const ids = nodes.map(({ node }) => `${node}`);
  if (ids.join() !== [...chooser.options].map(({ value }) => value).join()) {
    chooser.replaceChildren(...ids.map((id) => new Option("", id, false, id === closeUp?.node)));
  }
  nodes.forEach(({ node, nodeId, state, alarms, faults }, i) => {
    const name =
      node === nodeId ? `${node}` : `${node} (${nodeId === "unconfigured" ? "no ID" : `now ${nodeId}`})`;
    show(
      chooser.options[i] ?? new Option(),
      `${name} · ${state}${alarms.length + faults.length > 0 ? " · error" : ""}`,
    );
  });
  rig.update(nodes);
  document.body.classList.toggle("no-node", nodes.length === 0);
  if (nodes.length > 0) followChosen();
}

/** The chosen node has a stream of its own, so that choosing another leaves no gap in the trace. */
function followChosen(): void {
  rig.mark(chooser.value);
  if (closeUp?.node === chooser.value) return;
  closeUp?.stream.abort();
  closeUp = { node: chooser.value, stream: new AbortController() };
  plot.clear();
  forgetResults();
  const onEvent = (name: string, data: unknown): void => {
    if (name === "node") showNode(data as NodeDetail);
  };
  void follow(`/events?interval=60000&node=${closeUp.node}`, closeUp.stream.signal, onEvent, () => {});
}

function showNode(status: NodeDetail): void {
  selected.status = status;
  showLayout(layouts[status.bus ?? ""]);
  showReadings(status);
  updateControls(status);
  dial.update(status);
  rod.update(status);
  plot.add(status.timeMs, status.position, status.speed);
}

function onBusEvent(name: string, data: unknown): void {
  if (name === "nodes") listNodes(data as CommonStatus[]);
  if (name === "trace") trace.add(data as TraceLine[]);
}

wireControls();
chooser.addEventListener("change", followChosen);
onSubmit("sign-in", () => useToken(valueOf("token")));
void follow("/events?interval=500&trace", new AbortController().signal, onBusEvent, showConnection);
void followDictionary();
