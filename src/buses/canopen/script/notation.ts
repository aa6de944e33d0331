/** Patterns in `cansend` notation. */
import { hex } from "../../../base/hex.js";
import { exampleOf, wildcards, type Notation } from "../../../fieldbus/script/pattern.js";
import { NODE_ID, nodeIdIn, type Variables } from "../../../fieldbus/script/variables.js";
import { toFrame } from "../wire/notation.js";

export const CAN_NOTATION: Notation = {
  examples: "a frame such as 601#4000100000000000, 580+$NODEID#43????00*, 080# or 701#R",
  isLittleEndian: true,
  /** An identifier alone stands for every data frame that has it. */
  spell(source, dataOf, variables) {
    const [identifier = "", ...data] = source.split("#");
    return `${identifierIn(identifier, variables)}#${data.length > 0 ? dataOf(data.join("#")) : "*"}`;
  },
  expression(text) {
    if (/#R\?/.test(text) || !toFrame(exampleOf(text))) return undefined;
    // A length code above 8 and the flags of an FD frame say how it was sent, and not what.
    return wildcards(text.replace(/_.\*?$/, "").replace(/##./, "##?"))
      .replace(/#R$/, "#R\\d?")
      .replace(/#R0$/, "#R");
  },
};

function identifierIn(source: string, variables: Variables): string {
  if (!source.includes(NODE_ID)) return source;
  const terms = source.split("+").map((term) => {
    if (term === NODE_ID) return nodeIdIn(variables);
    return /^(0X)?[0-9A-F]{1,3}$/.test(term) ? parseInt(term, 16) : NaN;
  });
  return hex(
    terms.reduce((sum, term) => sum + term),
    3,
  );
}
