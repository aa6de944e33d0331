import type { ScalingRule } from "../../../fieldbus/travel.js";

/** The fields of the encoder profile's record, and those of TR's own module, which has a gear in place of the units. */
export const scaling: ScalingRule = {
  parameters: ["counter-clockwise", "class4", "scaling", "units", "range", "numerator", "denominator"],
  scaleOf(known, { scale, physical, extent }) {
    const [hasClass4, numerator] = [known.get("class4") !== 0, known.get("numerator")];
    const reversed = hasClass4 && known.get("counter-clockwise") === 1;
    if (scale.range === undefined) return { ...scale, reversed };
    const isScaled = numerator !== undefined || (hasClass4 && known.get("scaling") === 1);
    const range = (isScaled && known.get("range")) || physical * extent;
    const geared = numerator && (range * (known.get("denominator") || 1)) / numerator;
    return { steps: geared || (isScaled && known.get("units")) || physical, range, reversed };
  },
};
