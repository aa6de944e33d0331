import type { ScalingRule } from "../../../fieldbus/travel.js";

/** The encoder profile's parameters. A rod spreads the range over its length, and counts down from its head. */
export const scaling: ScalingRule = {
  parameters: ["code-sequence", "class2", "scaling", "units", "range", "numerator", "denominator"],
  scaleOf(known, { scale, physical, extent }) {
    const isScaled = known.get("scaling") === 1 && known.get("class2") !== 0;
    const range = (isScaled && known.get("range")) || physical * extent;
    const reversed = known.get("code-sequence") === 1;
    const turns = (known.get("numerator") ?? 0) / (known.get("denominator") || 1);
    const units = turns > 0 ? range / turns : known.get("units");
    return scale.range === undefined
      ? { steps: range / extent, range: undefined, reversed, ...(reversed && { head: range }) }
      : { steps: (isScaled && units) || physical, range, reversed };
  },
};
