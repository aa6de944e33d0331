/** What masters get wrong about K3's handshake. The manual, 2.4.3.2 and 3. */
import { has } from "../description/codes.js";
import { Control, numberIn, VALUE_BITS } from "../description/k3.js";

const LOW_WORD = 0xffff;

interface ControlState {
  /** The IN word, while a set is pending. */
  readonly acknowledged: number | undefined;
  readonly hasMalfunction: boolean;
}

/** What the encoder ignores of this change of its OUT word, and what the master should send. */
export function mistakeIn(
  outputs: number,
  before: number,
  { acknowledged, hasMalfunction }: ControlState,
): string | undefined {
  const [hasNumber, enabled] = [numberIn(outputs) > 0, has(outputs, Control.enable)];
  const asksForShift = !hasNumber && !enabled && has(outputs & ~before, Control.zeroShift);
  if (acknowledged === undefined)
    return asksForShift && hasMalfunction
      ? "no zero shift is set in a malfunction; end the malfunction first, with sound parameters or 80000000h"
      : undefined;
  if (asksForShift)
    return "no zero shift is set while parameters are written, and those are dropped; enable the parameters first, with 80000000h";
  if (!hasNumber && enabled && numberIn(before) > 0 && has(before, Control.enable))
    return "bit 31 must rise to enable, but stood since the read; write a parameter again, then 80000000h";
  if (losesValue(outputs, before, acknowledged))
    return `parameter ${numberIn(before)} is ${acknowledged & VALUE_BITS}, as ${before & VALUE_BITS} came after its number; set the value first, then the number`;
  return undefined;
}

/** The footnote to example 1. A late value is no mistake if it is the next word's, so only that word tells. */
function losesValue(outputs: number, before: number, acknowledged: number): boolean {
  const isLate =
    numberIn(before) > 0 && !has(before, Control.enable) && has(before ^ acknowledged, VALUE_BITS);
  const movesOn = numberIn(outputs) !== numberIn(before) || has(outputs, Control.enable);
  const nextValue = numberIn(outputs) > 0 ? outputs : 0;
  return isLate && movesOn && has(before ^ nextValue, LOW_WORD);
}
