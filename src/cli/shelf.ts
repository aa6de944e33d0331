import { resolve } from "node:path";
import { at } from "../base/errors.js";
import type { Model } from "../buses/canopen/models/model.js";
import { LARGEST_EDS } from "../buses/canopen/stack/eds/read.js";
import { readMotionFrom, type MotionFormat, type Reading } from "../simulation/motion-file/read.js";
import type { Source } from "../simulation/motion-file/source.js";
import { modelFor, type DeviceSettings } from "../simulation/settings.js";
import { openSource, readUpTo } from "./files.js";

/** What has been read for one plan, so that a file that many nodes name is read once. */
export class Shelf {
  private readonly dataSheets = new Map<string, Uint8Array>();
  private readonly models = new Map<string, Model>();
  private readonly sources = new Map<string, Source>();
  private readonly motions = new Map<string, Reading>();

  eds(file: string): Uint8Array {
    return once(this.dataSheets, file, {}, () => readUpTo(file, LARGEST_EDS));
  }

  model(file: string, nameplate: Omit<DeviceSettings, "eds">): Model {
    const eds = this.eds(file);
    return once(this.models, file, nameplate, () => at(file, () => modelFor({ ...nameplate, eds })));
  }

  motion(file: string, format: MotionFormat): Reading {
    const source = once(this.sources, file, {}, () => openSource(file));
    return once(this.motions, file, format, () => at(file, () => readMotionFrom(source, format)));
  }
}

function once<T>(made: Map<string, T>, file: string, settings: object, make: () => T): T {
  const key = JSON.stringify([resolve(file), settings]);
  const value = made.get(key) ?? make();
  made.set(key, value);
  return value;
}
