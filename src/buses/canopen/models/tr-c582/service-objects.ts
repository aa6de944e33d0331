import { sequence } from "../../../../base/math.js";
import { domain, u16, u32, u8, visibleString } from "../../stack/dictionary/data-types.js";
import { variable, type ObjectDeclaration } from "../../stack/dictionary/declaration.js";

/** The manual lists these and gives them no function. They hold their value. */
export function serviceObjects(): ObjectDeclaration[] {
  const held = { default: 0, stored: "on-save" } as const;
  const name = (index: number): string => `TR production ${index.toString(16)}h`;
  return [
    variable(0x2006, "Additional parameterization", u32, held),
    variable(0x2200, "Store DMF", domain),
    variable(0x2700, name(0x2700), u32, held),
    variable(0x2710, name(0x2710), u8, held),
    variable(0x2720, name(0x2720), u8, { access: "wo" }),
    variable(0x2721, name(0x2721), u16, { default: 0 }),
    variable(0x2722, name(0x2722), u32, { default: 0 }),
    variable(0x2750, name(0x2750), u8, held),
    ...[...sequence(0x2751, 0x2759), 0x2760].map((index) =>
      variable(index, name(index), visibleString, { stored: "on-save" }),
    ),
    variable(0x2761, name(0x2761), u32, held),
  ];
}
