import type { Frames, Heard } from "../runner/session.js";

const PAGE = 256;

interface Page {
  readonly times: Float64Array;
  readonly ends: Uint32Array;
  readonly text: string;
}

/** Holds a frame in twelve bytes and its text, a third of what an object with a string of its own takes. */
export class PackedFrames implements Frames {
  private readonly pages: Page[] = [];
  private loose: Heard[] = [];

  get length(): number {
    return this.pages.length * PAGE + this.loose.length;
  }

  at(place: number): Heard | undefined {
    const [page, i] = [this.pages[Math.floor(place / PAGE)], place % PAGE];
    if (!page) return this.loose[place - this.pages.length * PAGE];
    return { time: page.times[i] ?? 0, text: page.text.slice(i > 0 ? page.ends[i - 1] : 0, page.ends[i]) };
  }

  push(heard: Heard): void {
    if (this.loose.push(heard) < PAGE) return;
    let end = 0;
    this.pages.push({
      times: Float64Array.from(this.loose, ({ time }) => time),
      ends: Uint32Array.from(this.loose, ({ text }) => (end += text.length)),
      text: this.loose.map(({ text }) => text).join(""),
    });
    this.loose = [];
  }
}
