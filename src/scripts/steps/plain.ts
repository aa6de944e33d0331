/** The steps that concern no node. */
import { expected } from "../../base/parse.js";
import { evaluate, parseOperand } from "../../fieldbus/script/expression.js";
import { parseTime } from "../../fieldbus/script/step.js";
import {
  isVariableName,
  parseVariableName,
  variable,
  type Variable,
  type Variables,
} from "../../fieldbus/script/variables.js";
import type { StepTable } from "./step.js";

const TIME = /^[\d.]+(us|ms|s|min)$/i;
const PLAIN = { checks: "nothing", isOffWire: true, keepsFrames: true } as const;

export const PLAIN_STEPS: StepTable = {
  wait(words, known) {
    const time = parseTime(words.next(), known);
    return {
      ...PLAIN,
      isWait: true,
      run: ({ conversation, expectedNext }) => conversation.wait(time, expectedNext),
    };
  },
  finally: () => ({ ...PLAIN, isFinally: true, run() {} }),
  let(words, known) {
    const name = parseVariableName(words.next());
    if (!words.skip("=")) throw expected('"=" and a value, as in: let $HALF = $RANGE / 2', words.peek());
    const text = words.rest().join(" ");
    // "1h" is a number in hexadecimal, so an hour is written "60min".
    const operand = TIME.test(text) ? () => text : parseOperand(text, known);
    const copied = (variables: Variables): Variable | false =>
      isVariableName(text) && variable(text, variables);
    known.set(name, copied(known) || { value: operand(known) });
    const assign = (variables: Variables): void =>
      void variables.set(name, copied(variables) || { value: evaluate(operand, variables) });
    return { ...PLAIN, assign, run: ({ variables }) => assign(variables) };
  },
};
