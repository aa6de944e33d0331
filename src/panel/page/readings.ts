import type { NodeStatus } from "../../buses/canopen/status.js";
import { byId, element, hex, show } from "./dom.js";

/** A text with its class, or a row of lamps. */
type Fact =
  | readonly [text: string, className?: string]
  | { readonly lamps: readonly (readonly [label: string, lit: boolean])[] };

const shownFacts = new Map<string, { json: string; value: HTMLElement }>();

export function showReadings(status: NodeStatus): void {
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
  for (const [name, { colour, pattern }] of Object.entries(status.leds)) {
    show(byId(`led-${name}`), "", `led ${colour} ${pattern}`);
    const led = byId(`led-${name}`);
    led.ariaLabel = led.title = `${name} LED: ${pattern === "off" ? "off" : `${colour}, ${pattern}`}`;
  }
  showFacts(factsOf(status));
}

function factsOf(status: NodeStatus): [string, Fact][] {
  const { nmt, workArea, cams, ssi, incremental: tracks, display } = status;
  const list = (items: readonly string[], className: string): Fact =>
    items.length > 0 ? [items.join(", "), className] : ["none"];
  const facts: Record<string, Fact | undefined> = {
    NMT: [
      nmt === "initialising" ? "no node-ID" : nmt.toUpperCase(),
      nmt === "operational" ? "good" : nmt === "pre-operational" ? "" : "bad",
    ],
    LSS: [`${status.lss}, ID ${status.nodeId}, ${status.bitRate} kbit/s`],
    Alarms: list(status.alarms, "bad"),
    Warnings: list(status.warnings, "warn"),
    Errors: list(
      status.errors.map((code) => `${hex(code, 4)}h`),
      "bad",
    ),
    Faults: list(status.faults, "bad"),
    Temperature: [`${status.temperature} °C`],
    Magnets:
      status.channels.length > 1
        ? [
            status.channels.map(({ position, present }) => (present ? position : "missing")).join(", "),
            "bits",
          ]
        : undefined,
    "Work area": workArea && [workArea, workArea === "inside" ? "" : "warn"],
    Cams:
      cams === undefined
        ? undefined
        : { lamps: [0, 1, 2, 3, 4, 5, 6, 7].map((bit) => [`${bit + 1}`, (cams & (1 << bit)) !== 0]) },
    SSI: ssi && [`${ssi.word.replace(/\B(?=(.{4})+$)/g, " ")} (${ssi.code})`, "bits"],
    Incremental: tracks && {
      lamps: [
        ["K1", tracks.k1],
        ["K2", tracks.k2],
        ["K0", tracks.k0],
      ],
    },
    Display: display && [display.text, "bits"],
  };
  return Object.entries(facts).filter((fact): fact is [string, Fact] => fact[1] !== undefined);
}

function showFacts(facts: [string, Fact][]): void {
  if (facts.map(([name]) => name).join() !== [...shownFacts.keys()].join()) {
    shownFacts.clear();
    for (const [name] of facts) shownFacts.set(name, { json: "", value: element("dd") });
    byId("facts").replaceChildren(
      ...[...shownFacts].flatMap(([name, { value }]) => [element("dt", "", name), value]),
    );
  }
  for (const [name, fact] of facts) {
    const shown = shownFacts.get(name);
    if (!shown || shown.json === JSON.stringify(fact)) continue;
    shown.json = JSON.stringify(fact);
    if ("lamps" in fact) shown.value.replaceChildren(...fact.lamps.map(lamp));
    else show(shown.value, fact[0], fact[1] ?? "");
  }
}

function lamp([label, lit]: readonly [string, boolean]): HTMLElement {
  return Object.assign(element("span", lit ? "lamp lit" : "lamp", label), {
    role: "img",
    ariaLabel: `${label} ${lit ? "on" : "off"}`,
  });
}
