import type { Log } from "../../../base/log.js";
import { crcOf } from "./crc.js";
import { layOut } from "./image.js";
import { Ring, type Stream } from "./ring.js";

const LOOPBACK = 0xa500;

/** Lays out the process image from an ID cycle, and carries it round the ring when asked. */
export class RingMaster {
  layout = layOut([]);
  inputs = new Uint16Array();
  outputs = new Uint16Array();
  /** The place of the first device that breaks the ring, or 0. */
  brokenAt = 0;
  /** These hold what the latest cycle sent, and what came back. */
  out: Stream = { words: new Uint16Array(1), crc: 0 };
  back: Stream = { words: new Uint16Array(1), crc: 0 };
  private ring = new Ring([]);
  private cycles = 0;

  constructor(private readonly log: Log) {}

  /** The ring has been laid anew. A device that stays keeps its outputs. */
  join(ring: Ring): void {
    const [before, { places }, outputs] = [this.ring.devices, this.layout, this.outputs];
    this.ring = ring;
    this.adopt(ring.devices.map(({ idWord }) => idWord));
    this.layout.places.forEach(({ outputAt, size }, i) => {
      const earlier = places[before.findIndex((device) => device === ring.devices[i])]?.outputAt;
      if (outputAt !== undefined && earlier !== undefined)
        this.outputs.set(outputs.subarray(earlier, earlier + size), outputAt);
    });
  }

  /** The ID cycle, for when a device has lost or got its power. */
  survey(): void {
    const found = this.ring.identify();
    if (typeof found === "number") this.break(found);
    else this.mend();
  }

  /** A data cycle. One that fails its check is dropped on both sides. */
  cycle(): void {
    const { out, back, ring } = this;
    const loopback = LOOPBACK + (this.cycles++ % 16);
    out.words[0] = loopback;
    this.copy("out");
    out.crc = crcOf(out.words);
    const brokenAt = ring.shift(out, back);
    if (brokenAt > 0) return this.break(brokenAt);
    this.mend();
    const isGood = back.words.at(-1) === loopback && crcOf(back.words) === back.crc && ring.confirm();
    if (isGood) this.copy("in");
    else this.log.warn("a cycle of the ring had a wrong CRC, and was dropped");
  }

  private adopt(idWords: readonly number[]): void {
    const { inputWords, outputWords } = (this.layout = layOut(idWords));
    [this.inputs, this.outputs] = [new Uint16Array(inputWords), new Uint16Array(outputWords)];
    this.out = { words: new Uint16Array(inputWords + 1), crc: 0 };
    this.back = { words: new Uint16Array(inputWords + 1), crc: 0 };
  }

  /** Between the image and a stream, which has the last device first. */
  private copy(way: "in" | "out"): void {
    const { layout, inputs, outputs } = this;
    for (const { size, inputAt, outputAt } of layout.places) {
      const inStream = layout.inputWords - inputAt - size;
      for (let word = 0; word < size; word++) {
        if (way === "in") inputs[inputAt + word] = this.back.words[inStream + word] ?? 0;
        else if (outputAt !== undefined) this.out.words[1 + inStream + word] = outputs[outputAt + word] ?? 0;
      }
    }
  }

  private break(place: number): void {
    const wasWhole = this.brokenAt === 0;
    this.brokenAt = place;
    if (!wasWhole) return;
    this.inputs.fill(0);
    this.outputs.fill(0);
    this.ring.reset();
    this.log.warn("the ring is broken", { place });
  }

  private mend(): void {
    if (this.brokenAt > 0) this.log.info("the ring runs again");
    this.brokenAt = 0;
  }
}
