import type { Resolution } from "../encoder/channel.js";
import type { Ratings } from "../encoder/encoder.js";
import type { Geometry } from "../sensor/sensor.js";
import type { Finding } from "./recognition.js";

/** A kind of encoder with its nameplate filled in. It is data: any number of devices can be built from it. */
export interface EncoderModel {
  readonly name: string;
  readonly geometry: Geometry;
  readonly resolution: Resolution;
  /** What state files name and count in, where the element is finer or longer than the device says. */
  readonly nominalResolution?: Resolution;
  /** Names what else a linear encoder's stored values depend on. It is written into state files. */
  readonly storedScale?: string;
  /** Names the length and step in which a rod's offset counts. State that was stored with others is refused. */
  readonly rodScale?: string;
  readonly ratings: Ratings;
  /** Lists the model-specific settings that this model takes. */
  readonly variants: readonly string[];
  /** The travel without power that its manual promises to recover with any gear (default: 512). */
  readonly safeRevolutions?: number;
  /** The lines of a vendor's file that were not taken as they stand. */
  readonly remarks?: readonly string[];
  /** What became of each part of the vendor's file that it was made from. */
  readonly findings?: readonly Finding[];
  /** Names the device that such a file describes. It is written into state files, so that no other device takes them. */
  readonly storedIdentity?: string;
}

/** What stored offsets and counts depend on. It is written into state files, so it must never change. */
export function storedKindOf(model: EncoderModel): string {
  const name = [model.name, model.storedIdentity ?? []].flat().join(" ");
  const { geometry, nominalResolution: resolution = model.resolution } = model;
  if (geometry.kind === "linear") return [name, "linear", model.storedScale ?? []].flat().join(", ");
  return `${name}, ${resolution.stepsPerUnit} steps x ${resolution.revolutions} revolutions`;
}
