import type { Twin } from "../../fieldbus/twin.js";
import type { NodeSettings } from "./api.js";
import { writeDcf } from "./description/write.js";
import type { CanopenSurvey } from "./master/survey.js";
import { isNodeRelative, type EntryDeclaration } from "./stack/dictionary/declaration.js";

const FILE_NAME = "encoder.dcf";

/** The DCF says it all, and so takes the place of a model or an EDS that was given. */
export function twinOf({ nodeId, objects }: CanopenSurvey, given: NodeSettings): Twin<NodeSettings> {
  // The defaults and limits of a model that was only recognised are those of another nameplate.
  const stated = (entry: EntryDeclaration): EntryDeclaration =>
    given.eds === undefined
      ? { ...entry, limits: undefined, default: isNodeRelative(entry.default) ? entry.default : undefined }
      : entry;
  const eds = writeDcf(
    FILE_NAME,
    nodeId,
    objects.map((object) => ({ ...object, entries: object.entries.map(stated) })),
  );
  return {
    settings: { ...given, model: undefined, eds, nodeId },
    fileName: FILE_NAME,
    gaps: [
      "the bit rate, whether it has LSS, and which of its values are saved",
      ...(objects.some(({ index, entries }) => index === 0x6020 && entries.length > 2)
        ? ["where the magnets after the first are"]
        : []),
    ],
  };
}
