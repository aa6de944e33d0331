import { bytesToHex } from "../../../base/hex.js";
import { expected } from "../../../base/parse.js";
import { alternatives, kebabCase } from "../../../base/text.js";
import type { Tracing } from "../../../fieldbus/trace.js";
import type { Description } from "../description/description.js";
import { toPnuName } from "../description/pnu-message.js";
import { ProfinetDecoder } from "./decoder.js";
import { pnuName } from "./pnus.js";
import { itemsOf } from "./submodules.js";
import { ProfinetSummary } from "./summary.js";

/** @param builtIn Gives the descriptions by which a device is recognised. */
export function tracingWith(builtIn: () => readonly Description[]): Tracing<Uint8Array, Description> {
  return {
    format: bytesToHex,
    decoder: (known, observe) => new ProfinetDecoder({ known, builtIn, observe }),
    summary: (known) => new ProfinetSummary({ known, builtIn }),
    parameterName: (given, description) => parameterName(given, description, builtIn()),
  };
}

/** The device may turn out to be any of the `others`, so their names pass too. */
function parameterName(given: string, description: Description, others: readonly Description[]): string {
  const name = given.toLowerCase();
  const pnu = toPnuName(name);
  if (pnu) return pnuName(pnu);
  if ([description, ...others].some((each) => namesIn(each).has(name))) return name;
  throw expected(alternatives(["a PNU such as 65000 or 65001:8", ...namesIn(description)]), given);
}

function namesIn(description: Description): Set<string> {
  const keys = itemsOf(description).flatMap(({ records }) =>
    records.flatMap(({ fields }) => Object.keys(fields)),
  );
  return new Set(["offset", ...keys.map(kebabCase)]);
}
