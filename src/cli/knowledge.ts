import type { Decoder } from "../buses/canopen/trace/decoder.js";
import type { BusSummary } from "../buses/canopen/trace/summary.js";
import type { KnownDevices } from "../fieldbus/trace.js";
import type { DecoderFlags, Knowledge } from "./vocabulary.js";

/** CANopen and the simulation take longer to load than most traces to read, so only flags or a CAN frame bring them in. */
export class LazyKnowledge implements Knowledge {
  private loaded: Knowledge | undefined;

  private constructor(private readonly flags: DecoderFlags) {}

  static async from(flags: DecoderFlags): Promise<LazyKnowledge> {
    const knowledge = new LazyKnowledge(flags);
    if (Object.keys(flags).length > 0) await knowledge.load();
    return knowledge;
  }

  /** For `LogUser.prepareCan`. */
  async load(): Promise<void> {
    this.loaded ??= await (await import("./vocabulary.js")).knowledgeFrom(this.flags);
  }

  canDecoder(): Decoder {
    return this.whole.canDecoder();
  }

  canSummary(): BusSummary {
    return this.whole.canSummary();
  }

  devicesOn(bus: string): KnownDevices {
    return this.loaded?.devicesOn(bus) ?? {};
  }

  private get whole(): Knowledge {
    if (!this.loaded) throw new Error("CANopen has not been loaded");
    return this.loaded;
  }
}
