/** The parts of the page that differ from bus to bus. The server says what they hold. */
import type { MasterRow } from "../../fieldbus/view.js";
import type { Overview } from "../api.js";
import { offerFaults } from "./controls.js";
import { byId, element, show } from "./dom.js";
import { report, selected } from "./selection.js";
import { call } from "./server.js";

let shown = "";

export function showLayout(layout: Overview["buses"][string] | undefined): void {
  if (!layout || shown === JSON.stringify(layout)) return;
  shown = JSON.stringify(layout);
  const { leds, table, master, faults, measuringFaults } = layout;
  for (const [name, label] of Object.entries(leds)) show(byId(`led-${name}-label`), label);
  show(byId("dictionary-title"), table.title);
  show(byId("dictionary-key"), table.key);
  byId<HTMLInputElement>("dictionary-filter").placeholder = `search: ${table.examples}`;
  byId("master-rows").replaceChildren(...master.map(formFor));
  byId("master-rows").querySelector("button")?.classList.add("primary");
  offerFaults([...faults, ...measuringFaults]);
}

function formFor({ id, fields = [], buttons }: MasterRow): HTMLElement {
  const form = Object.assign(document.createElement("form"), { id, className: "row" });
  for (const { name, label, value } of fields) {
    const properties = { id: `${id}-${name}`, name, value, size: 7, ariaLabel: label, placeholder: label };
    form.append(Object.assign(element("input", "grow"), properties));
  }
  for (const { action, label } of buttons)
    form.append(Object.assign(element("button", "", label), { id: action, value: action }));
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    const values = [...form.querySelectorAll("input")].map(
      ({ name, value }) => [name, value.trim()] as const,
    );
    const body = { ...Object.fromEntries(values), action: (event.submitter as HTMLButtonElement).value };
    void report(
      "master-result",
      async () => (await call<{ output: string }>(`/nodes/${selected.status?.node}/master`, body)).output,
    );
  });
  return form;
}
