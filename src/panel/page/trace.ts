import type { TraceLine } from "../trace-tap.js";
import { byId, element, matcher, show, valueOf } from "./dom.js";

/** About twelve seconds of a full bus. The download has them all. */
const KEPT_LINES = 100_000;
const SHOWN_LINES = { running: 60, paused: 2000 };
/** In characters. The download has the whole. */
const LONGEST_FRAME = 20;
const REDRAW_MS = 100;

/** The decoded traffic. Only its end is on the page, so that a full bus costs little. */
export class Trace {
  /** What each bus in use calls its log. */
  fileNames: readonly string[] = [];
  private lines: TraceLine[] = [];
  /** What there was when it was paused. */
  private frozen: TraceLine[] | undefined;
  private redraw = 0;
  private readonly view = byId("trace-lines");

  constructor() {
    byId("trace-filter").addEventListener("input", () => this.draw());
    byId("trace-save").addEventListener("click", () => this.download());
    byId("trace-pause").addEventListener("click", () => this.setPaused(!this.frozen));
    byId("trace-clear").addEventListener("click", () => {
      this.lines = [];
      this.setPaused(false);
    });
  }

  add(lines: readonly TraceLine[]): void {
    for (const line of lines) this.lines.push(line);
    if (this.lines.length > 1.2 * KEPT_LINES) this.lines = this.lines.slice(-KEPT_LINES);
    if (this.frozen) return;
    this.redraw ||= window.setTimeout(() => {
      this.redraw = 0;
      if (!this.frozen) this.draw();
    }, REDRAW_MS);
  }

  private setPaused(paused: boolean): void {
    this.frozen = paused ? [...this.lines] : undefined;
    byId("trace-pause").ariaPressed = `${paused}`;
    this.draw();
  }

  private draw(): void {
    const { view, frozen } = this;
    const source = frozen ?? this.lines;
    const matches = matcher(valueOf("trace-filter"));
    const latest: TraceLine[] = [];
    for (
      let i = source.length - 1;
      i >= 0 && latest.length < SHOWN_LINES[frozen ? "paused" : "running"];
      i--
    ) {
      const line = source[i];
      if (line && matches(searchText(line))) latest.push(line);
    }
    while (view.children.length > latest.length) view.lastChild?.remove();
    latest.reverse().forEach((line, i) => {
      const frame =
        line.frame && line.frame.length > LONGEST_FRAME
          ? `${line.frame.slice(0, LONGEST_FRAME - 1)}…`
          : line.frame;
      const text = `${timeOfDay(line.time)}  ${(frame ?? `!! ${kindOf(line)}`).padEnd(LONGEST_FRAME)}  ${line.text}`;
      const className = line.frame ? (line.tone ?? "") : "warn";
      show(view.children[i] ?? view.appendChild(element("div")), text, className);
    });
    view.scrollTop = view.scrollHeight;
  }

  private download(): void {
    const log = (this.frozen ?? this.lines).flatMap(({ time, channel, frame }) =>
      frame ? `(${time}) ${channel} ${frame}\n` : [],
    );
    const href = URL.createObjectURL(new Blob(log, { type: "text/plain" }));
    Object.assign(element("a"), {
      href,
      download: this.fileNames.length === 1 ? this.fileNames[0] : "trace.log",
    }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  }
}

/** Of a line that has no frame. */
const kindOf = ({ isFault }: TraceLine): string => (isFault ? "fault" : "problem");

const searchTexts = new WeakMap<TraceLine, string>();

/** Kept, because a filter that finds little looks through every line at each redraw. */
function searchText(line: TraceLine): string {
  const text = searchTexts.get(line) ?? `${line.frame ?? kindOf(line)} ${line.text}`.toLowerCase();
  searchTexts.set(line, text);
  return text;
}

function timeOfDay(unixTime: string): string {
  return `${new Date(parseInt(unixTime) * 1000).toTimeString().slice(0, 8)}${unixTime.slice(-7)}`;
}
