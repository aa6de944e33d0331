import { Decoder, describeMeaning } from "../../buses/canopen/trace/decoder.js";
import { allAlike } from "../../buses/canopen/trace/identity.js";
import type { Vocabulary } from "../../buses/canopen/trace/vocabulary.js";
import { parseFrame } from "../../buses/canopen/wire/notation.js";
import { formatTime, type Conversation, type StepFailure } from "./conversation.js";
import { CONTEXT, type Frames, type Placed } from "./session.js";

const FRAMES_BEFORE = 6;
const LOOK_AHEAD = 1000;

/** The lines that show why a step failed: what was expected, what came nearest, and what came just before. */
export function explain(
  { evidence: { wanted, offendingFrame } }: StepFailure,
  conversation: Conversation,
  vocabulary: Vocabulary,
): string[] {
  const {
    session: { frames },
    start,
  } = conversation;
  const before = (place: number, count: number): Placed[] =>
    between(frames, Math.max(start.place, place - count), place);
  // A recording may have the frame, but late.
  const actual =
    offendingFrame ??
    (wanted &&
      between(frames, wanted.to, wanted.to + LOOK_AHEAD).find(({ text }) => wanted.pattern.matches(text)));
  const focus = actual?.place ?? conversation.end.place;

  const decoderAt = (place: number): Decoder => {
    const decoder = new Decoder(allAlike(vocabulary));
    for (const { text, time } of before(place, CONTEXT)) decoder.decode(parseFrame(text), time);
    return decoder;
  };
  const row = (label: string, time: string, text: string, meaning: string): string =>
    `${label.padEnd(9)}${time.padStart(12)}  ${text.padEnd(20)}  ${meaning}`;
  const frameRow = (label: string, { text, time, place }: Placed): string =>
    row(
      label,
      formatTime(time - start.time),
      text,
      describeMeaning(decoderAt(place).decode(parseFrame(text), time)),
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
  if (actual) lines.push(frameRow(wanted ? "nearest" : "actual", actual));
  else if (wanted) lines.push(row("nearest", "", "none", "no frame came"));
  return [
    ...lines,
    ...before(focus, FRAMES_BEFORE).map((heard, i) => frameRow(i === 0 ? "before" : "", heard)),
  ];
}

/** Returns the frames of that range that are still kept. */
function between(frames: Frames, from: number, to: number): Placed[] {
  const known: Placed[] = [];
  for (let place = from; place < to; place++) {
    const heard = frames.at(place);
    if (heard) known.push({ ...heard, place });
  }
  return known;
}
