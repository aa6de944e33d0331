/** The speed control, the small master, power and faults. */
import type { NodeStatus } from "../../buses/canopen/status.js";
import type { Overview } from "../api.js";
import type { SdoResult } from "../../buses/canopen/master.js";
import { byId, hex, onSubmit, show, valueOf } from "./dom.js";
import { report, selected, steer, steerLatest } from "./selection.js";
import { call } from "./server.js";

const speedInputs = [byId<HTMLInputElement>("speed-slider"), byId<HTMLInputElement>("speed")];
let faults: Overview["faults"] = [];

export function wireControls(): void {
  const onClick = (selector: string, action: (button: HTMLElement) => unknown): void =>
    document
      .querySelectorAll<HTMLElement>(selector)
      .forEach((button) => button.addEventListener("click", () => void action(button)));
  const asMaster = (action: () => Promise<string>): Promise<void> => report("master-result", action);

  for (const input of speedInputs) {
    input.addEventListener(
      input.type === "range" ? "input" : "change",
      () => void steerLatest(`spin ${input.value || 0}`),
    );
  }
  onSubmit("speed-form", () => steerLatest(`spin ${valueOf("speed") || 0}`));
  onClick("[data-command]", (button) => steer(button.dataset.command ?? ""));
  onClick("#power", () => steer(`power ${selected.status?.powered ? "off" : "on"}`));
  onSubmit("fault", () => steer(`fault ${valueOf("fault-name")} ${valueOf("fault-arguments")}`));
  onSubmit("command", () => steer(valueOf("command-line") || "help"));
  byId("fault-name").addEventListener("change", describeFault);

  onClick("[data-nmt]", (button) => asMaster(() => nmt(button.dataset.nmt ?? "")));
  onClick("#sync", () => asMaster(() => send("080#")));
  onClick("#quick-start", () =>
    asMaster(() =>
      nmt("80")
        .then(() => sdo("1800:5", "100"))
        .then(() => nmt("01")),
    ),
  );
  onSubmit("sdo", (button) =>
    asMaster(() => sdo(valueOf("sdo-object"), button === "read" ? undefined : valueOf("sdo-value"))),
  );
}

export function offerFaults(offered: Overview["faults"]): void {
  if (faults.length > 0) return;
  faults = offered;
  byId("fault-name").replaceChildren(...faults.map(({ name }) => new Option(name)));
  describeFault();
}

export function updateControls({ powered, speed, length }: NodeStatus): void {
  show(byId("power"), powered ? "Power off" : "Power on");
  show(byId("speed-unit"), length === undefined ? "rpm" : "mm/s");
  for (const input of speedInputs) if (input !== document.activeElement) input.value = `${Math.round(speed)}`;
}

function describeFault(): void {
  const { usage = "", about = "" } = faults.find(({ name }) => name === valueOf("fault-name")) ?? {};
  Object.assign(byId("fault-arguments"), { placeholder: usage || "for 2s", value: "" });
  show(byId("fault-about"), about);
}

async function send(frame: string): Promise<string> {
  await call("/frame", { frame });
  return `sent ${frame}`;
}

function nmt(command: string): Promise<string> {
  const nodeId = selected.status?.nodeId;
  if (typeof nodeId !== "number")
    return Promise.reject(new Error("a node without an ID takes no NMT command; give it one by LSS"));
  return send(`000#${command}${hex(nodeId, 2)}`);
}

async function sdo(object: string, value: string | undefined): Promise<string> {
  const { ok, text } = await call<SdoResult>(`/nodes/${selected.status?.node}/sdo`, { object, value });
  if (!ok) throw new Error(`${object}: ${text}`);
  return `${value === undefined ? "read" : "wrote"} ${object} = ${text}`;
}
