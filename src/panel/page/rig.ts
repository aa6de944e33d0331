import type { CommonStatus } from "../../device/api.js";
import { byId, element, show } from "./dom.js";

/** More would push the chosen node off the screen, and are left to the list. */
const MOST_TILES = 12;

/** A tile for each node of a small rig, so that all are seen at once. */
export class RigOverview {
  private readonly tiles = byId("rig");

  constructor(private readonly choose: (node: string) => void) {}

  update(nodes: readonly CommonStatus[]): void {
    const shown = nodes.length > 1 && nodes.length <= MOST_TILES ? nodes : [];
    this.tiles.hidden = shown.length === 0;
    if (this.tiles.children.length !== shown.length)
      this.tiles.replaceChildren(...shown.map(() => this.tile()));
    shown.forEach(({ node, model, state, position, alarms, faults }, i) => {
      const tile = this.tiles.children[i];
      const [name, reading, condition] = tile?.children ?? [];
      if (!tile || !name || !reading || !condition) return;
      const hasError = alarms.length + faults.length > 0;
      tile.setAttribute("value", `${node}`);
      show(name, `${node} · ${model}`);
      show(reading, `${position}`);
      show(condition, hasError ? `${state} · error` : `${state}`, hasError ? "bad" : "quiet");
    });
  }

  mark(chosen: string): void {
    for (const tile of this.tiles.children)
      tile.setAttribute("aria-pressed", `${tile.getAttribute("value") === chosen}`);
  }

  private tile(): HTMLElement {
    const tile = element("button");
    tile.append(element("span", "name"), element("span", "reading"), element("span"));
    tile.addEventListener("click", () => this.choose(tile.getAttribute("value") ?? ""));
    return tile;
  }
}
