/**
 * The signs of two nodes with one ID. One frame too many is none, since CAN repeats a frame after a late error, and a
 * logger may lose a request. So most of them must show several times in a row.
 */
import { byteAt, readUint } from "../../../../base/bytes.js";
import { MILLISECOND, SECOND, type Micros } from "../../../../time/clock.js";
import { indexOf, type Address } from "../../stack/dictionary/address.js";
import { addressIn, Request, Response, SPECIFIER } from "../../stack/sdo/frames.js";
import type { Prompts } from "./cadence.js";

/** Device type and identity. Two values of one of them are proof at once. */
const CONSTANTS = [0x1000, 0x1018];
/** Below this, an adapter that hands its frames over in batches makes pairs of its own. */
const SHORTEST_PAIRED_PERIOD: Micros = 50 * MILLISECOND;
const LEAST_DISTANCE = 64;

/** Counts how often in a row a sign has shown. */
class Streak {
  private length = 0;

  constructor(private readonly needed: number) {}

  add(shows: boolean): boolean {
    this.length = shows ? this.length + 1 : 0;
    return this.length >= this.needed;
  }
}

/** Several answers soon after each SYNC or guard request, and then none until the next. */
export class DoubleAnswers {
  private readonly streak: Streak;
  private round = 0;
  private askedAt: Micros = NaN;
  private answeredAt: Micros = NaN;
  private answers = 0;

  constructor(
    private readonly prompts: Prompts,
    rounds: number,
  ) {
    this.streak = new Streak(rounds);
  }

  add(time: Micros): boolean {
    const { count, latest } = this.prompts;
    let shows = false;
    if (count !== this.round) {
      const werePrompt = this.answeredAt - this.askedAt < (latest - this.askedAt) / 4;
      shows = this.streak.add(count === this.round + 1 && this.answers > 1 && werePrompt);
      this.round = count;
      this.askedAt = latest;
      this.answers = 0;
    }
    this.answers++;
    this.answeredAt = time;
    return shows;
  }

  excuse(): void {
    this.askedAt = NaN;
  }
}

/** More answers than requests. They are counted, as a late answer may come after the next request. */
export class SurplusSdoAnswers {
  private owed = 0;
  private asked: Address | undefined;
  private firstValue: number | undefined;
  /** A surplus adds two and a request takes one, so three in a row give four. */
  private score = 0;

  request(data: Uint8Array): void {
    const specifier = byteAt(data, 0) & SPECIFIER;
    const isPlain = specifier === Request.upload || specifier === Request.download;
    this.asked = isPlain ? addressIn(data) : undefined;
    this.firstValue = undefined;
    if (!isPlain) return;
    this.owed++;
    this.score = Math.max(0, this.score - 1);
  }

  response(data: Uint8Array): boolean {
    const specifier = byteAt(data, 0) & SPECIFIER;
    const [isAbort, isRead] = [specifier === Response.abort, specifier === Response.upload];
    if (!isAbort && !isRead && specifier !== Response.download) return false;
    const isToLatest = !isAbort && addressIn(data) === this.asked;
    const value = isToLatest && isRead ? readUint(data, 4, 4) : undefined;
    if (this.owed > 0) {
      this.owed--;
      this.firstValue = value;
      return false;
    }
    if (!isToLatest) return false;
    this.asked = undefined;
    this.score += 2;
    const differs = value !== undefined && value !== (this.firstValue ?? value);
    return this.score >= 4 || (differs && CONSTANTS.includes(indexOf(addressIn(data))));
  }
}

/** Heartbeats in pairs, or in two states by turns. */
export class DoubleHeartbeats {
  private readonly pairs = new Streak(8);
  private readonly turns = new Streak(6);
  private latest: Micros = NaN;
  private interval: Micros = NaN;
  private state: string | undefined;
  private beatsInState = 0;

  /** `period` is that of 1017h, or 0 if it is not known. */
  comeInPairs(time: Micros, period: Micros): boolean {
    const [before, interval] = [this.interval, time - this.latest];
    [this.latest, this.interval] = [time, interval];
    const both = before + interval;
    const isPair = period > 0 ? Math.abs(both - period) < period / 10 : Math.min(before, interval) < both / 5;
    return this.pairs.add(isPair && both >= SHORTEST_PAIRED_PERIOD);
  }

  alternate(state: string): boolean {
    const shows = state !== this.state && this.turns.add(this.beatsInState <= 3);
    this.beatsInState = state === this.state ? this.beatsInState + 1 : 1;
    this.state = state;
    return shows;
  }
}

/** Positions that are far from the one before, and near the one before that. */
export class TwoTracks {
  private readonly streak = new Streak(16);
  private position = NaN;
  private step = NaN;
  private drift = NaN;
  private since: Micros = NaN;
  private latest: Micros = NaN;
  private interval: Micros = NaN;

  add(position: number, time: Micros): boolean {
    const step = position - this.position;
    const interval = time - this.latest;
    const drift = step + this.step;
    const distance = Math.abs(step);
    // One shaft looks the same if it swings or wraps at half the PDO's rate, but its frames are evenly spaced.
    const shows =
      distance >= LEAST_DISTANCE &&
      Math.abs(drift) < distance / 4 &&
      Math.abs(interval - this.interval) > (interval + this.interval) / 5 &&
      // A shaft that trembles at its wrap has one track at 0.
      Math.min(position, this.position) >= LEAST_DISTANCE;
    // Frames that were held up run beside the fresh ones for a while, and both tracks then move the same way.
    const mayBeLate = drift * this.drift > 0 && time - this.since < SECOND;
    if (!shows) this.since = time;
    this.drift = drift;
    this.position = position;
    this.step = step;
    this.latest = time;
    this.interval = interval;
    return this.streak.add(shows) && !mayBeLate;
  }
}
