/** The vocabularies of the models, for a decoder. */
import { commonObjects, dataSheetOf } from "./data-sheet.js";
import { modelOf } from "./models/catalogue.js";
import type { Model } from "./models/model.js";
import type { ObjectDeclaration } from "./stack/dictionary/declaration.js";
import type { Candidates } from "./trace/identity.js";
import { Vocabulary } from "./trace/vocabulary.js";

const [COMMUNICATION_AREA_END, PROFILE_AREA_START] = [0x2000, 0x6000];

export function vocabularyFor(model: Model): Vocabulary {
  return new Vocabulary(dataSheetOf(model).objects, commonObjects());
}

export function candidatesFor(model: Model, isNamed: boolean): Candidates {
  const made = new Map<string, Vocabulary>();
  const neutral = (name: "cia406" | "linear"): Vocabulary => {
    made.set(
      name,
      made.get(name) ??
        new Vocabulary(
          dataSheetOf(modelOf({ model: name })).objects,
          commonObjects().filter(({ index }) => index >= PROFILE_AREA_START),
        ),
    );
    return made.get(name) as Vocabulary;
  };
  const others = { vendorId: model.identity.vendorId, neutral };
  return {
    stranger: new Vocabulary([], communicationObjects()),
    encoder: vocabularyFor(model),
    isNamed,
    others: isNamed ? undefined : others,
  };
}

export function communicationObjects(): ObjectDeclaration[] {
  return commonObjects().filter(({ index }) => index < COMMUNICATION_AREA_END);
}
