import { UsageError } from "../../base/errors.js";
import { preloadOf, type Twin } from "../../fieldbus/twin.js";
import type { ProfibusSettings } from "./api.js";
import type { EncoderDiagnosis } from "./description/profile.js";
import type { DpSurvey } from "./master/survey.js";

const NANOMETRES_PER_MILLIMETRE = 1e6;
const Step = { usual: 0.01, fine: 0.005 } as const;

type Given = Partial<ProfibusSettings> & { readonly gsd?: unknown };

export function twinOf(survey: DpSurvey, given: Given): Twin {
  const { address, ident, shown, startedWith } = survey;
  const isRod = shown?.kind === "linear";
  if (shown && !isRod && given.gsd === undefined)
    throw new UsageError(
      `slave ${address} is no rod, and so like no built-in model; give its GSD with --gsd`,
    );
  const isScaled = startedWith?.scaling === 1;
  const element = isRod
    ? rodOf(survey, shown)
    : shown
      ? { resolution: shown.resolution, revolutions: shown.revolutions }
      : { magnets: given.gsd === undefined ? survey.modules : undefined };
  return {
    settings: {
      model: given.gsd === undefined ? "tr-la-profibus" : undefined,
      address,
      productCode: ident,
      serial: shown?.serial ?? undefined,
      ...element,
      ...given,
      preload: preloadOf(Object.entries({ ...startedWith, ...(shown?.offset && { offset: shown.offset }) })),
    },
    gaps: [
      "the parameters that the diagnosis does not show, which each master sends anew",
      ...(isRod && isScaled && given.step === undefined
        ? ["the rod's own step, as it is scaled; give --step"]
        : []),
      ...(isRod && survey.modules > 1 ? ["where the magnets after the first are"] : []),
    ],
  };
}

/** The diagnosis has the step as it is put out, rounded down to a nanometre. A whole length is the likeliest. */
function rodOf({ modules }: DpSurvey, { resolution, range }: EncoderDiagnosis): Partial<ProfibusSettings> {
  const least = range && (resolution * range) / NANOMETRES_PER_MILLIMETRE;
  const most = range && ((resolution + 1) * range) / NANOMETRES_PER_MILLIMETRE;
  return {
    length: least && most && Math.ceil(least) < most ? Math.ceil(least) : least,
    step: resolution < Step.usual * NANOMETRES_PER_MILLIMETRE ? Step.fine : Step.usual,
    magnets: modules,
  };
}
