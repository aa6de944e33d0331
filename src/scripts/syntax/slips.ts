/** One stray space or `#` can turn the end of a step into a comment, and leave a step that asks for less. */
import { UsageError } from "../../base/errors.js";
import { quote } from "../../base/text.js";
import type { ScriptAction as Action } from "../steps/step.js";

const DATA = /^(R\d?|(#(?=.)|0x)?[0-9a-f?*._]*(\$[\w?*.$]+)?)$/i;
/** Matches words such as "a", "add" and "bad", which are no whole bytes and are followed by more words. */
const FIRST_WORD_OF_PROSE = /^#[a-fA-F]([a-f]{2})?\s+(?!within\b)[a-z]*[g-z]/;
const SPACED_BYTES = /^#\s+(([0-9a-f?]{2}[.\s]?)+\*?)(\s*within\s+\S+)?$/i;
const OBJECT_INDEX = /^[1-9][0-9a-f]{3}$/i;
const IDENTIFIER = /^#(([\da-f?]{3}|[\da-f?]{8})(#\S*)?|\S*\$NODEID\S*)(\s+#.*)?$/i;
const VALUE = String.raw`([-+]?\d[\d.]*|0x[0-9a-f]+|\d[0-9a-f]*h|\$\w+|"[^"]*")`;
const EXPECTATION = new RegExp(
  String.raw`^#(!?=(?!=)|${VALUE}(\s|$)|\s+=\s*${VALUE}$|in\s+\S+\.\.|mask\s+\w+\s*=|aborts\s+(any\b|\d))`,
  "i",
);

/** `lastWord` is the one before the comment. */
export function refuseSlip(action: Action, lastWord: string, comment: string): void {
  const meant = mistakenFor(action, lastWord, comment);
  if (meant === undefined) return;
  throw new UsageError(
    `${quote(comment)} would be taken as a comment, and not be checked; ${meant}, or begin the comment with "# " and a word`,
  );
}

function mistakenFor(action: Action, lastWord: string, comment: string): string | undefined {
  if (action.lacks === "value" && EXPECTATION.test(comment))
    return 'to check the value leave out the "#", as in: read 6004 = 5';
  if (action.lacks === "pattern" && IDENTIFIER.test(comment)) return 'for an identifier leave out the "#"';
  const endsWithIdentifier = action.pattern?.source === lastWord && /^[^#]*#?$/.test(lastWord);
  if (endsWithIdentifier && looksLikeData(comment))
    return 'for data leave out the spaces around the "#", as in: 181#00280000';
  return undefined;
}

function looksLikeData(comment: string): boolean {
  const spaced = SPACED_BYTES.exec(comment)?.[1];
  if (spaced !== undefined) return !OBJECT_INDEX.test(spaced);
  const [, glued = ""] = /^#(#?[^\s#,;]*)/.exec(comment) ?? [];
  return comment === "#" || (glued !== "" && DATA.test(glued) && !FIRST_WORD_OF_PROSE.test(comment));
}
