import { ByteWriter } from "../../../base/byte-writer.js";
import { MILLISECOND, type Micros } from "../../../time/clock.js";
import { frameAt, type Finding, type Frame } from "./frame.js";

/** A stream does not show the idle time between frames, so this much silence stands for it. */
export const SILENCE: Micros = 50 * MILLISECOND;
const NOTHING = new Uint8Array();

export interface Findings {
  /** `isFollowed` if another frame has begun behind it. */
  frame(frame: Frame, bytes: Uint8Array, isFollowed: boolean): void;
  /** Bytes that belong to no frame. */
  noise(bytes: Uint8Array, flaw: string | undefined): void;
}

/** Cuts a stream into frames. After a bad one the search goes on from its second byte, so a good one within it is found. */
export class Splitter {
  /** The start of a frame, so never more than 254 bytes. */
  private held: Uint8Array = NOTHING;

  constructor(private readonly findings: Findings) {}

  get waiting(): boolean {
    return this.held.length > 0;
  }

  push(bytes: Uint8Array): void {
    this.split(this.waiting ? new ByteWriter().bytes(this.held, bytes).finish() : bytes, false);
  }

  /** The line is idle, so what has begun will not go on. */
  flush(): void {
    this.split(this.held, true);
  }

  private split(bytes: Uint8Array, isIdle: boolean): void {
    let [offset, noiseFrom] = [0, 0];
    let flaw: string | undefined;
    const endNoise = (): void => {
      if (offset > noiseFrom) this.findings.noise(bytes.subarray(noiseFrom, offset), flaw);
      flaw = undefined;
    };
    while (offset < bytes.length) {
      const found = doubtingTokens(bytes, offset, isIdle);
      if (found.frame) {
        endNoise();
        const own = bytes.slice(offset, (noiseFrom = offset += found.size));
        this.findings.frame(found.frame, own, frameBegins(bytes, offset));
      } else if (found.incomplete && !isIdle) break;
      else {
        flaw ??= found.incomplete ? "it breaks off" : found.flaw;
        offset++;
      }
    }
    endNoise();
    this.held = offset < bytes.length ? Uint8Array.from(bytes.subarray(offset)) : NOTHING;
  }
}

/** Whether a frame begins anywhere from `first` on: a sound one, a damaged one, or the first part of one. */
function frameBegins(bytes: Uint8Array, first: number): boolean {
  for (let offset = first; offset < bytes.length; offset++) {
    const found = frameAt(bytes, offset);
    if (found.frame ?? found.incomplete ?? found.flaw) return true;
  }
  return false;
}

/** A token has no checksum, so a stray DCh would swallow the first bytes of the telegram behind it. */
function doubtingTokens(bytes: Uint8Array, offset: number, isIdle: boolean): Finding {
  const found = frameAt(bytes, offset);
  if (found.frame?.kind !== "token") return found;
  const within = [offset + 1, offset + 2].map((start) => frameAt(bytes, start));
  if (within.some(({ frame }) => frame?.kind === "telegram")) return {};
  return (isIdle ? undefined : within.find((each) => !each.frame && each.incomplete)) ?? found;
}
