import type { EntryStatus } from "../../device/api.js";
import { byId, element, matcher, show, valueOf } from "./dom.js";
import { selected } from "./selection.js";
import { call } from "./server.js";

const REFRESH_MS = 400;
const MOST_ROWS = 600;

let entries: readonly EntryStatus[] = [];

export async function followDictionary(): Promise<never> {
  byId("dictionary-filter").addEventListener("input", draw);
  for (;;) {
    if (selected.status && !document.hidden) {
      // The header says when the connection is lost.
      entries = await call<EntryStatus[]>(`/nodes/${selected.status.node}/dictionary`).catch(() => entries);
      draw();
    }
    await new Promise((resolve) => setTimeout(resolve, selected.status ? REFRESH_MS : 50));
  }
}

function draw(): void {
  const body = byId("entries");
  const matches = matcher(valueOf("dictionary-filter"));
  const found = entries.filter((entry) =>
    matches(
      `${entry.object} ${entry.object.replace("h", "")} ${entry.name} ${marksOf(entry).join(" ")}`.toLowerCase(),
    ),
  );
  const shown = found.slice(0, MOST_ROWS);
  while (body.children.length > shown.length) body.lastChild?.remove();
  shown.forEach((entry, i) => {
    const row = body.children[i] ?? body.appendChild(newRow());
    const marks = marksOf(entry);
    const bits = entry.hex && entry.value.length > 1 ? ` (${entry.hex}h)` : "";
    const texts = [
      entry.object,
      entry.name,
      `${entry.type} ${entry.access}`,
      [entry.value + bits, ...marks].join(" · "),
    ];
    [...row.children].forEach((cell, column) => show(cell, texts[column] ?? ""));
    if (row.className !== marks.join(" ")) row.className = marks.join(" ");
  });
  const hidden = found.length - shown.length;
  show(
    byId("entries-note"),
    hidden > 0 ? `${hidden} more; search to narrow the list.` : found.length === 0 ? "No entry matches." : "",
  );
}

function marksOf({ changed, unsaved }: EntryStatus): string[] {
  return [...(changed ? ["changed"] : []), ...(unsaved ? ["unsaved"] : [])];
}

function newRow(): HTMLElement {
  const row = element("tr");
  row.append(element("td"), element("td"), element("td", "wide-only"), element("td"));
  return row;
}
