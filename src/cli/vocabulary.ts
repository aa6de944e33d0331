import { Vocabulary } from "../scripts/trace/vocabulary.js";
import { commonObjects, dataSheetOf } from "../simulation/data-sheet.js";
import type { PlannedNode } from "./plan.js";

export function vocabularyFor({ model }: PlannedNode): Vocabulary {
  return new Vocabulary(dataSheetOf(model).objects, commonObjects());
}
