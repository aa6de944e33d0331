import { CATALOGUE } from "../../buses/index.js";
import type { FrameFinder, Origin } from "../../capture/finder.js";
import type { Packet } from "../../capture/packet.js";
import type { Micros } from "../../time/clock.js";

export interface BusOrigin extends Origin {
  /** The name of the bus's kind. */
  readonly bus: string;
}

/** The frame is as that bus's wire carries it. */
export type CapturedFrame = BusOrigin & { readonly frame: Uint8Array };
/** The capture lacks something of that channel, or has only a part of it. */
export type CaptureGap = BusOrigin & { readonly problem: string };
/** The last client of that channel has left. */
export type HangUp = BusOrigin & { readonly cause: string };
export type Found = CapturedFrame | CaptureGap | HangUp;

/** Asks each bus of the catalogue whether a packet is its own. */
export async function finderForAllBuses(
  sinkFor: (bus: string) => (found: Found) => void,
  remark: (text: string) => void,
): Promise<Required<FrameFinder>> {
  let time: Micros | undefined;
  const finders: FrameFinder[] = [];
  for (const { name: bus, loadFinder } of CATALOGUE) {
    const sink = sinkFor(bus);
    const finder = (await loadFinder?.())?.frameFinder({
      frame: (channel, frame) => sink({ bus, channel, time, frame }),
      gap: (channel, problem) => sink({ bus, channel, time, problem }),
      hangUp: (channel, cause) => sink({ bus, channel, time, cause }),
      remark,
    });
    if (finder) finders.push(finder);
  }
  return {
    take(packet: Packet) {
      time = packet.time;
      for (const finder of finders) if (finder.take(packet)) return true;
      return false;
    },
    finish: () => finders.forEach((finder) => finder.finish?.()),
  };
}
