/** The vocabularies of the models, for a decoder. */
import { commonObjects, dataSheetOf, describeModel } from "./data-sheet.js";
import type { DeviceDescription } from "./description/device.js";
import { PROFILE, profileOf } from "./description/profile.js";
import { modelOf } from "./models/catalogue.js";
import { DRIVE_PROFILE } from "./models/drive/model.js";
import { DRIVE_MODEL } from "./models/nameplate.js";
import type { Model } from "./models/model.js";
import type { ObjectDeclaration } from "./stack/dictionary/declaration.js";
import type { Candidates } from "./trace/identity.js";
import { Vocabulary } from "./trace/vocabulary.js";

const [COMMUNICATION_AREA_END, PROFILE_AREA_START] = [0x2000, 0x6000];

const DEVICE_TYPE = 0x1000;

const isDrive = (deviceType: number): boolean => profileOf(deviceType) === DRIVE_PROFILE;

function driveObjects(): readonly ObjectDeclaration[] {
  return dataSheetOf(modelOf({ model: DRIVE_MODEL })).objects;
}

export function vocabularyFor(model: Model): Vocabulary {
  return describedVocabulary(describeModel(model));
}

export function describedVocabulary({ deviceType, objects }: DeviceDescription): Vocabulary {
  return new Vocabulary(objects, isDrive(deviceType) ? communicationObjects() : commonObjects());
}

/** It takes the objects of any device, not only those of an encoder. */
export function vocabularyOf(objects: readonly ObjectDeclaration[]): Vocabulary {
  const deviceType = objects.find(({ index }) => index === DEVICE_TYPE)?.entries[0]?.default;
  return new Vocabulary(objects, isDrive(Number(deviceType)) ? driveObjects() : communicationObjects());
}

export function candidatesFor(model: Model, isNamed: boolean): Candidates {
  return candidatesOf(describeModel(model), isNamed);
}

export function candidatesOf(description: DeviceDescription, isNamed: boolean): Candidates {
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
  let anyDrive: Vocabulary | undefined;
  const others = { vendorId: description.vendorId, neutral };
  return {
    stranger: new Vocabulary([], communicationObjects()),
    encoder: describedVocabulary(description),
    isNamed,
    profile: isDrive(description.deviceType) ? DRIVE_PROFILE : PROFILE,
    ofProfile(profile) {
      // No drive's PDOs can be presumed, so it is only lent the names.
      if (profile === DRIVE_PROFILE) return (anyDrive ??= new Vocabulary([], driveObjects()));
      return profile === PROFILE ? neutral("cia406") : undefined;
    },
    others: isNamed ? undefined : others,
  };
}

function communicationObjects(): ObjectDeclaration[] {
  return commonObjects().filter(({ index }) => index < COMMUNICATION_AREA_END);
}
