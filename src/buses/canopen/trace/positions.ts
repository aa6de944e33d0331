/** The positions that one encoder sent, and what the trace shows of their scaling. */
import { byteAt } from "../../../base/bytes.js";
import { PositionTrack, type Player, type StepScale } from "../../../fieldbus/travel.js";
import type { Micros } from "../../../time/clock.js";
import { TR_GEAR } from "../description/profile.js";
import { addressOf, formatAddress, parseAddress } from "../stack/dictionary/address.js";
import { TPDO } from "../stack/pdo/kinds.js";
import { CobId } from "../stack/protocol.js";
import { Response } from "../stack/sdo/frames.js";
import type { Frame } from "../wire/frame.js";
import type { Decoder } from "./decoder.js";
import { PdoWatch } from "./pdo-watch.js";

const POSITIONS = [0x6004_00, 0x6020_01, 0x6008_00].map(formatAddress);
const Entry = { operating: 0x6000_00, units: 0x6001_00, range: 0x6002_00, step: 0x6005_01 };
const SCALING = [...Object.values(Entry), ...Object.values(TR_GEAR)];

export class PositionWatch {
  readonly track = new PositionTrack({ parameters: SCALING.map(formatAddress), scaleOf });
  /** The node's TPDOs whose mapping is not known, or does not fit. */
  unread = 0;

  constructor(
    private readonly decoder: Decoder,
    private readonly node: number,
  ) {}

  add(frame: Frame, time: Micros | undefined): void {
    const skimmed = this.decoder.skim(frame, time);
    this.decoder.takeProblems();
    const isOwnPdo =
      skimmed instanceof PdoWatch &&
      skimmed.source.nodeId === this.node &&
      skimmed.name.startsWith(TPDO.name);
    if (skimmed instanceof PdoWatch) {
      const { values } = isOwnPdo ? skimmed.read(frame) : {};
      if (isOwnPdo && !values) this.unread++;
      this.keep(
        time,
        POSITIONS.map((name) => values?.[name]).find((value) => value !== undefined),
      );
    } else if (
      frame.id === CobId.sdoResponse + this.node &&
      skimmed.index !== undefined &&
      typeof skimmed.value === "number"
    ) {
      const address = addressOf(skimmed.index, skimmed.subIndex);
      if (POSITIONS.includes(formatAddress(address))) this.keep(time, skimmed.value);
      else
        this.track.learn(formatAddress(address), skimmed.value, byteAt(frame.data, 0) !== Response.download);
    }
  }

  private keep(time: Micros | undefined, position: number | string | undefined): void {
    if (typeof position === "number") this.track.keep(time, position);
  }
}

function scaleOf(shown: ReadonlyMap<string, number>, { scale: fallback }: Player): StepScale {
  const known = new Map([...shown].map(([name, value]) => [parseAddress(name), value]));
  const isTr = known.get(TR_GEAR.mode) === 1 && known.has(TR_GEAR.numerator);
  const [operating, range] =
    [Entry, TR_GEAR].map((entry) => [known.get(entry.operating), known.get(entry.range)])[isTr ? 1 : 0] ?? [];
  const reversed = operating === undefined ? fallback.reversed : (operating & 1) === 1;
  if (fallback.range === undefined)
    return { steps: 1e6 / (known.get(Entry.step) || 1e6 / fallback.steps), range: undefined, reversed };
  // 0 stands for 2^32.
  const whole = range === undefined ? fallback.range : range || 2 ** 32;
  const geared = (whole * (known.get(TR_GEAR.denominator) || 1)) / (known.get(TR_GEAR.numerator) || 1);
  return { steps: isTr ? geared : known.get(Entry.units) || fallback.steps, range: whole, reversed };
}
