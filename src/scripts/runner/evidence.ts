import { parseFrame } from "../../can/notation.js";
import { Decoder, describeMeaning } from "../trace/decoder.js";
import type { Vocabulary } from "../trace/vocabulary.js";
import { formatTime, type Conversation, type StepFailure } from "./conversation.js";
import type { Heard } from "./session.js";

const FRAMES_BEFORE = 6;
/** Enough for the decoder to know the open transfer and the mapping. */
const CONTEXT = 500;
const LOOK_AHEAD = 1000;

/** The lines that show why a step failed: what was expected, what came nearest, and what came just before. */
export function explain(
  { evidence: { wanted, culprit } }: StepFailure,
  conversation: Conversation,
  caseStart: number,
  vocabulary: Vocabulary,
): string[] {
  const { frames } = conversation.session;
  const nearest = wanted ? nearestTo(wanted.pattern.text, frames, wanted.from, wanted.to) : culprit;
  // A recording may have the frame, but late.
  const late = wanted
    ? frames.slice(wanted.to, wanted.to + LOOK_AHEAD).findIndex(({ text }) => wanted.pattern.matches(text))
    : -1;
  const actual = wanted && late >= 0 && nearest === undefined ? wanted.to + late : nearest;
  const focus = actual ?? conversation.end;
  const origin = frames[caseStart]?.time ?? 0;

  const decoderAt = (place: number): Decoder => {
    const decoder = new Decoder(vocabulary);
    for (const { text, time } of frames.slice(Math.max(caseStart, place - CONTEXT), place))
      decoder.decode(parseFrame(text), time);
    return decoder;
  };
  const row = (label: string, time: string, text: string, meaning: string): string =>
    `${label.padEnd(9)}${time.padStart(12)}  ${text.padEnd(20)}  ${meaning}`;
  const frameRow = (label: string, place: number): string[] =>
    frames
      .slice(place, place + 1)
      .map(({ text, time }) =>
        row(
          label,
          formatTime(time - origin),
          text,
          describeMeaning(decoderAt(place).decode(parseFrame(text), time)),
        ),
      );

  const lines: string[] = [];
  if (wanted) {
    const meaning = describeMeaning(decoderAt(focus).decode(wanted.pattern.example, undefined));
    lines.push(
      row(
        "expected",
        "",
        wanted.pattern.text,
        wanted.pattern.exact ? meaning : `${meaning}, with 0 for what is left open`,
      ),
    );
  }
  if (actual !== undefined) lines.push(...frameRow(wanted ? "nearest" : "actual", actual));
  else if (wanted) lines.push(row("nearest", "", "none", "no frame came"));
  const first = Math.max(caseStart, focus - FRAMES_BEFORE);
  for (let place = first; place < focus; place++)
    lines.push(...frameRow(place === first ? "before" : "", place));
  return lines;
}

/** The frame that differs least. Another identifier counts for more than any difference in the data. */
function nearestTo(pattern: string, frames: readonly Heard[], from: number, to: number): number | undefined {
  let best: { place: number; distance: number } | undefined;
  for (let place = from; place < to; place++) {
    const { text = "", own } = frames[place] ?? {};
    const distance = [...pattern.padEnd(text.length, pattern.endsWith("*") ? "*" : " ")].reduce(
      (sum, digit, i) =>
        digit === text[i] || digit === "?" || digit === "*" ? sum : sum + (i < 3 ? 200 : 1),
      0,
    );
    if (!own && distance < (best?.distance ?? Infinity)) best = { place, distance };
  }
  return best?.place;
}
