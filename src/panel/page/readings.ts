import type { Fact } from "../../device/view.js";
import type { NodeDetail } from "../node-detail.js";
import { byId, element, show } from "./dom.js";

const shownFacts = new Map<string, { json: string; value: HTMLElement }>();

export function showReadings(status: NodeDetail): void {
  const linear = status.length !== undefined;
  show(byId("device"), `${status.deviceName} · ${status.model} · serial ${status.serial}`);
  show(byId("position"), `${status.position}`);
  show(byId("shaft-title"), linear ? "Magnet 1" : "Shaft");
  show(byId("shaft"), linear ? `${status.shaft.toFixed(2)} mm` : `${status.shaft.toFixed(3)} rev`);
  show(byId("speed-now"), `${status.speed.toFixed(1)} ${linear ? "mm/s" : "rpm"}`);
  show(
    byId("hint"),
    linear
      ? "Drag a magnet or use the arrow keys. Enter or a double click takes it off."
      : "Drag it, flick it, or use the arrow keys.",
  );
  for (const [name, { colour, pattern, hz }] of Object.entries(status.leds)) {
    show(byId(`led-${name}`), "", `led ${colour} ${pattern}`);
    const led = byId(`led-${name}`);
    led.style.setProperty("--blink", hz ? `${1 / hz}s` : null);
    led.ariaLabel = led.title = `${name} LED: ${pattern === "off" ? "off" : `${colour}, ${pattern}`}`;
  }
  showFacts(status.facts);
}

function showFacts(facts: readonly Fact[]): void {
  if (facts.map(({ name }) => name).join() !== [...shownFacts.keys()].join()) {
    shownFacts.clear();
    for (const { name } of facts) shownFacts.set(name, { json: "", value: element("dd") });
    byId("facts").replaceChildren(
      ...[...shownFacts].flatMap(([name, { value }]) => [element("dt", "", name), value]),
    );
  }
  for (const fact of facts) {
    const shown = shownFacts.get(fact.name);
    if (!shown || shown.json === JSON.stringify(fact)) continue;
    shown.json = JSON.stringify(fact);
    if ("lamps" in fact) shown.value.replaceChildren(...fact.lamps.map(lamp));
    else show(shown.value, fact.text, fact.tone ?? "");
  }
}

function lamp([label, lit]: readonly [string, boolean]): HTMLElement {
  return Object.assign(element("span", lit ? "lamp lit" : "lamp", label), {
    role: "img",
    ariaLabel: `${label} ${lit ? "on" : "off"}`,
  });
}
