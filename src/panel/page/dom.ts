export function byId<T extends Element = HTMLElement>(id: string): T {
  const found = document.querySelector<T>(`#${id}`);
  if (!found) throw new Error(`the page has no #${id}`);
  return found;
}

/** Text always goes in as text, never as markup. */
export function element(tag: string, className = "", text = ""): HTMLElement {
  return Object.assign(document.createElement(tag), { className, textContent: text });
}

/** Leaves what has not changed alone, so that a selection survives and nothing is laid out in vain. */
export function show(target: Element, text: string, className?: string): void {
  if (target.textContent !== text) target.textContent = text;
  if (className !== undefined && target.className !== className) target.className = className;
}

export function onSubmit(id: string, action: (button: string | undefined) => unknown): void {
  byId<HTMLFormElement>(id).addEventListener("submit", (event) => {
    event.preventDefault();
    void action((event.submitter as HTMLButtonElement | null)?.value);
  });
}

export function valueOf(id: string): string {
  return byId<HTMLInputElement>(id).value.trim();
}

/** A line must have every word, and none of those that begin with a minus. */
export function matcher(filter: string): (line: string) => boolean {
  const words = filter
    .toLowerCase()
    .split(/\s+/)
    .filter((word) => word !== "" && word !== "-");
  return (line) =>
    words.every((word) => (word.startsWith("-") ? !line.includes(word.slice(1)) : line.includes(word)));
}
