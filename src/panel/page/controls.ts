/** The speed control, power and faults. */
import type { CommonStatus } from "../../device/api.js";
import type { Overview } from "../api.js";
import { byId, onSubmit, show, valueOf } from "./dom.js";
import { selected, steer, steerLatest } from "./selection.js";

const speedInputs = [byId<HTMLInputElement>("speed-slider"), byId<HTMLInputElement>("speed")];
let faults: Overview["faults"] = [];

export function wireControls(): void {
  const onClick = (selector: string, action: (button: HTMLElement) => unknown): void =>
    document
      .querySelectorAll<HTMLElement>(selector)
      .forEach((button) => button.addEventListener("click", () => void action(button)));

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
}

export function offerFaults(offered: Overview["faults"]): void {
  faults = offered;
  byId("fault-name").replaceChildren(...faults.map(({ name }) => new Option(name)));
  describeFault();
}

export function updateControls({ powered, speed, length }: CommonStatus): void {
  show(byId("power"), powered ? "Power off" : "Power on");
  show(byId("speed-unit"), length === undefined ? "rpm" : "mm/s");
  for (const input of speedInputs) if (input !== document.activeElement) input.value = `${Math.round(speed)}`;
}

function describeFault(): void {
  const { usage = "", about = "" } = faults.find(({ name }) => name === valueOf("fault-name")) ?? {};
  Object.assign(byId("fault-arguments"), { placeholder: usage || "for 2s", value: "" });
  show(byId("fault-about"), about);
}
