import { printable, shortened } from "../../base/text.js";
import { describeMeaning } from "../../fieldbus/trace.js";
import type { Subject } from "../subject.js";
import type { Conversation } from "./conversation.js";
import { decoderFor } from "./decoding.js";
import { formatTime, type StepFailure } from "./failure.js";
import { isOn } from "./search.js";
import { CONTEXT, type Frames, type Placed } from "./session.js";

const FRAMES_BEFORE = 6;
const LOOK_AHEAD = 1000;
/** An Ethernet frame would fill the terminal, and its words say more. */
const LONGEST_SHOWN = 140;

/** The lines that show why a step failed: what was expected, what came nearest, and what came just before. */
export function explain(
  { evidence: { wanted, offendingFrame } }: StepFailure,
  conversation: Conversation,
  subject: Subject,
): string[] {
  const { session, start } = conversation;
  const between = (from: number, to: number): Placed[] =>
    keptIn(session.frames, Math.max(start.place, from), to).filter((heard) => isOn(heard, subject));
  const pattern = wanted?.sought.pattern;
  // A recording may have the frame, but late.
  const actual =
    offendingFrame ??
    (wanted && between(wanted.to, wanted.to + LOOK_AHEAD).find((heard) => wanted.sought.matches(heard)));
  const focus = actual?.place ?? (pattern ? conversation.end.place : (wanted?.to ?? conversation.place));

  const wordsOf = (text: string, place: number, time?: number): string => {
    const decoder = decoderFor([subject]);
    for (const heard of between(place - CONTEXT, place))
      decoder.decode(subject.bus.parseFrame(heard.text), heard.time);
    return describeMeaning(decoder.decode(subject.bus.parseFrame(text), time));
  };
  // Where no step has looked at the bytes, they only hide the words.
  const showsBytes = pattern !== undefined || subject.dialect.frames !== undefined;
  const row = (label: string, time: string, text: string, meaning: string): string =>
    `${label.padEnd(9)}${time.padStart(12)}  ${showsBytes ? `${shortened(text, LONGEST_SHOWN).padEnd(20)}  ` : ""}${meaning}`;
  const frameRow = (label: string, { text, time, place, decoded }: Placed): string =>
    row(label, formatTime(time - start.time), text, decoded?.words ?? wordsOf(text, place, time));

  const lines: string[] = [];
  if (pattern) {
    const meaning = pattern.exact || subject.dialect.frames ? wordsOf(pattern.example, focus) : "";
    const remark = pattern.exact || meaning === "" ? "" : ", with 0 for what is left open";
    lines.push(row("expected", "", printable(pattern.text), meaning + remark));
  }
  if (actual) lines.push(frameRow(wanted ? "nearest" : "actual", actual));
  else if (pattern) lines.push(row("nearest", "", "none", "no frame came"));
  const before = between(focus - CONTEXT, focus).filter(
    ({ decoded }) => !decoded || decoded.words !== undefined,
  );
  return [
    ...lines,
    ...before.slice(-FRAMES_BEFORE).map((heard, i) => frameRow(i === 0 ? "before" : "", heard)),
  ];
}

/** Returns the frames of that range that are still kept. */
function keptIn(frames: Frames, from: number, to: number): Placed[] {
  const known: Placed[] = [];
  for (let place = from; place < to; place++) {
    const heard = frames.at(place);
    if (heard) known.push({ ...heard, place });
  }
  return known;
}
