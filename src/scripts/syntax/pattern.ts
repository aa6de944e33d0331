import { UsageError } from "../../base/errors.js";
import { bytesToHex, hex } from "../../base/hex.js";
import { expected } from "../../base/parse.js";
import { alternatives, quote } from "../../base/text.js";
import type { Frame } from "../../buses/canopen/wire/frame.js";
import { toFrame } from "../../buses/canopen/wire/notation.js";

/** `$NODEID`, and what `read ... as` has kept. */
export type Variables = ReadonlyMap<string, Uint8Array>;

/** A frame in `cansend` notation, in which `?` is any digit and a final `*` is any further data. */
export interface Pattern {
  readonly text: string;
  /** A frame that matches, with 0 for each `?`. */
  readonly example: Frame;
  readonly exact: boolean;
  /** Takes a frame in `cansend` notation. */
  matches(frame: string): boolean;
}

/** An identifier alone stands for every data frame that has it. */
export function parsePattern(source: string | undefined, variables: Variables): Pattern {
  const [idSource = "", ...dataSource] = (source ?? "").toUpperCase().split("#");
  const data = (dataSource.length > 0 ? withVariables(dataSource.join("#"), variables) : "*").replaceAll(
    ".",
    "",
  );
  const text = `${identifierIn(idSource, variables)}#${data}`;
  const example = /^R\?/.test(data) ? undefined : toFrame(text.replaceAll("?", "0").replace(/\*$/, ""));
  if (!example)
    throw expected("a frame such as 601#4000100000000000, 580+$NODEID#43????00*, 080# or 701#R", source);
  // A length code above 8 and the flags of an FD frame say how it was sent, and not what.
  const body = text
    .replace(/_.\*?$/, "")
    .replace(/##./, "##?")
    .replaceAll("?", "[0-9A-F]")
    .replace(/\*$/, "[0-9A-F]*")
    .replace(/#R$/, "#R\\d?")
    .replace(/#R0$/, "#R");
  const regex = new RegExp(`^${body}$`);
  return { text, example, exact: !/[?*]/.test(text), matches: (frame) => regex.test(frame) };
}

export function variable(name: string, variables: Variables): Uint8Array {
  const value = variables.get(name.toUpperCase());
  if (!value)
    throw new UsageError(`unknown variable ${quote(name)}; expected ${alternatives(variables.keys())}`);
  return value;
}

function identifierIn(source: string, variables: Variables): string {
  if (!source.includes("$NODEID")) return source;
  const terms = source.split("+").map((term) => {
    if (term === "$NODEID") return variable(term, variables)[0] ?? 0;
    return /^(0X)?[0-9A-F]{1,3}$/.test(term) ? parseInt(term, 16) : NaN;
  });
  return hex(
    terms.reduce((sum, term) => sum + term),
    3,
  );
}

/** A variable stands for its bytes as they are on the bus. Digits may follow it, so the longest known name counts. */
function withVariables(source: string, variables: Variables): string {
  return source.replace(/\$\w*/g, (word) => {
    const [name = word] = [...variables.keys()]
      .filter((known) => word.startsWith(known))
      .sort((a, b) => b.length - a.length);
    return bytesToHex(variable(name, variables)) + word.slice(name.length);
  });
}
