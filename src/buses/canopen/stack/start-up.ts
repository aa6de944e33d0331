import { u32 } from "./dictionary/data-types.js";
import { variable, type Facts, type ObjectDeclaration } from "./dictionary/declaration.js";

const WAITS_FOR_MASTER = 0x04;

/** 1F80h. A plain 0 would mean starting too, but it is what vendors' files give when they mean nothing. */
export function nmtStartUp(node: { startsByItself: boolean }, facts: Facts<number>): ObjectDeclaration {
  return variable(0x1f80, "NMT start-up", u32, {
    stored: "on-save",
    about: "With bit 2 cleared the node enters OPERATIONAL by itself.",
    ...facts,
    apply: (value) => (node.startsByItself = value !== 0 && (value & WAITS_FOR_MASTER) === 0),
  });
}
