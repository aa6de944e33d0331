import { resolve } from "node:path";
import { at } from "../../base/errors.js";
import type { EncoderModel } from "../../device/model.js";
import { openSource, readUpTo } from "./access.js";
import {
  readMotionFrom,
  type MotionFormat,
  type MotionSource,
  type Reading,
} from "../../simulation/motion-file/read.js";
import type { Source } from "../../simulation/motion-file/source.js";

/** What has been read for one plan, so that a file that many nodes name is read once. */
export class FileCache {
  private readonly contents = new Map<string, Uint8Array>();
  private readonly models = new Map<string, EncoderModel>();
  private readonly sources = new Map<string, Source>();
  private readonly traces = new Map<string, Promise<MotionSource>>();
  private readonly motions = new Map<string, Reading>();

  content(file: string, largest: number): Uint8Array {
    return once(this.contents, file, {}, () => readUpTo(file, largest));
  }

  model(file: string, nameplate: object, make: () => EncoderModel): EncoderModel {
    return once(this.models, file, nameplate, () => at(file, make));
  }

  source(file: string): Source {
    return once(this.sources, file, {}, () => openSource(file));
  }

  trace(file: string, choice: object, read: () => Promise<MotionSource>): Promise<MotionSource> {
    return once(this.traces, file, choice, read);
  }

  motion(file: string, format: MotionFormat): Reading {
    const source = this.source(file);
    return once(this.motions, file, format, () => at(file, () => readMotionFrom(source, format)));
  }
}

function once<T>(made: Map<string, T>, file: string, settings: object, make: () => T): T {
  const key = JSON.stringify([resolve(file), settings]);
  const value = made.get(key) ?? make();
  made.set(key, value);
  return value;
}
