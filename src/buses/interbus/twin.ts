import { powerOfTwoFor, preloadOf, type Twin } from "../../fieldbus/twin.js";
import type { InterbusSettings } from "./api.js";
import type { RingSurvey } from "./master/survey.js";

const USUAL_RESOLUTION = 8192;

export function twinOf(
  { place, profile, parameters }: RingSurvey,
  given: Partial<InterbusSettings>,
): Twin<InterbusSettings> {
  const { steps = 0, numerator = 1, denominator = 1 } = parameters;
  const scaled = profile === "tr" ? ((steps + 1) * denominator) / (numerator || 1) : steps;
  const resolution = given.resolution ?? Math.max(USUAL_RESOLUTION, powerOfTwoFor(scaled));
  return {
    settings: {
      model: "tr-ze-interbus",
      nodeId: place,
      ...given,
      profile,
      resolution,
      preload: preloadOf(Object.entries(parameters)),
    },
    gaps: [
      ...(given.resolution === undefined
        ? [`the element's size; ${resolution} steps are assumed, so give --resolution and --revolutions`]
        : []),
      ...(place > 1 ? [`the devices before place ${place}; alone in its ring, the twin has place 1`] : []),
    ],
  };
}
