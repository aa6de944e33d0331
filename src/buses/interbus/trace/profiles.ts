/** What the words of each profile say. K1 and K2 send a position and nothing else. */
import type { TraceEntry } from "../../../fieldbus/view.js";
import { has } from "../description/codes.js";
import { Control, keyOfNumber, numberIn, Status, tellMalfunction, VALUE_BITS } from "../description/k3.js";
import { ID_WORDS } from "../description/profiles.js";
import { Bit, DATA_BITS, labelsOf, nameOfService, Service, serviceIn } from "../description/tr.js";

export interface Wording {
  outputs(word: number): string;
  /** `undefined` for a word that is no more than a position. `outputs` is what it answers. */
  answer(word: number, outputs: number | undefined): TraceEntry | undefined;
}

const nameOf = (number: number): string => keyOfNumber(number) ?? `unknown parameter ${number}`;

const K3: Wording = {
  outputs(word) {
    const [number, enabled] = [numberIn(word), has(word, Control.enable)];
    if (number > 0)
      return enabled ? `read ${nameOf(number)}` : `write ${nameOf(number)} = ${word & VALUE_BITS}`;
    return enabled ? "enable operation" : has(word, Control.zeroShift) ? "set the zero shift" : "operation";
  },
  answer(word, outputs) {
    const [number, value] = [numberIn(word), word & VALUE_BITS];
    if (!has(word, Status.invalid)) return undefined;
    if (has(word, Status.parameters))
      return {
        text: number ? `parameters: ${nameOf(number)} = ${value}` : "the zero shift is set",
        tone: "service",
      };
    if (number === 0) return { text: "the position is invalid", tone: "bad" };
    // A value that is read back looks like a malfunction.
    if (outputs === undefined)
      return { text: `either ${nameOf(number)} = ${value}, or ${tellMalfunction(number)}`, tone: "service" };
    if (numberIn(outputs) > 0) return { text: `${nameOf(number)} = ${value}`, tone: "service" };
    return { text: tellMalfunction(number), tone: "bad" };
  },
};

const TR: Wording = {
  outputs(word) {
    if (!has(word, Bit.service)) return "operation";
    const name = nameOfService(serviceIn(word));
    return has(word, Bit.write) ? `write ${name} = ${word & DATA_BITS}` : `read ${name}`;
  },
  answer(word) {
    const [failed, data] = [has(word, Bit.error), word & DATA_BITS];
    if (!has(word, Bit.service)) return failed ? { text: "the error bit stands", tone: "bad" } : undefined;
    const value =
      serviceIn(word) === Service.dataCheck ? `: ${labelsOf(data) || "no failure"}` : ` = ${data}`;
    const text = `${nameOfService(serviceIn(word))}${value}${failed ? ", with the error bit" : ""}`;
    return { text, tone: failed ? "bad" : "service" };
  },
};

const WORDINGS = new Map([
  [ID_WORDS.k3, K3],
  [ID_WORDS.tr, TR],
]);

export const wordingOf = (idWord: number): Wording | undefined => WORDINGS.get(idWord);
