import { sequence } from "../../../../base/math.js";
import { wholeRate, type Channel } from "../../../../encoder/channel.js";
import type { Capabilities, TpdoLayout } from "../../stack/capabilities.js";
import { i16 } from "../../stack/dictionary/data-types.js";
import type { ObjectDeclaration } from "../../stack/dictionary/declaration.js";
import { BIT_RATES } from "../../stack/protocol.js";
import { HIGHEST_SYNC_COUNT } from "../../stack/sync.js";
import type { Equipment, Parts } from "../model.js";
import type { Nameplate } from "../nameplate.js";
import { perChannel } from "./basics.js";
import { Cams } from "./cams.js";
import { WorkAreas } from "./work-areas.js";

/** No vendor has this ID, so no master can take the neutral models for someone's product. */
export const NEUTRAL_IDENTITY = {
  vendorId: 0,
  revision: 0x0001_0000,
  hardwareVersion: "1.0",
  softwareVersion: "1.06",
};

/** All of CiA 301 and CiA 305 that an encoder has use for. */
export function fullCapabilities(transmit: readonly TpdoLayout[], { dipSwitches }: Nameplate): Capabilities {
  return {
    sdo: { blockTransfer: true, timeoutMs: 1000, segmentsShortStrings: false, parameterObject: true },
    pdo: {
      transmit,
      receive: [],
      transmissionTypes: [...sequence(0, HIGHEST_SYNC_COUNT), ...sequence(252, 255)],
      syncCounter: true,
    },
    errors: {
      historyLength: 8,
      acknowledgedByReading: false,
      announcesEachEnd: false,
      namesControllerErrors: true,
      inhibitTime: true,
    },
    heartbeat: { consumers: [0, 0, 0, 0], timeoutEndsHeartbeats: false },
    storage: { restoresAtOnce: false, savesLayerSettings: false },
    lss: {
      enabled: !dipSwitches,
      fastscan: true,
      bitRates: BIT_RATES.filter((rate) => rate !== 100),
      startsOnlyWhenStored: false,
    },
  };
}

/** 6030h, 6040h and 6050h. `scale` gives the output steps in a revolution or a millimetre. */
export function rates(
  channels: readonly Channel[],
  unit: string,
  scale: (channel: Channel) => number,
): [ObjectDeclaration, ...ObjectDeclaration[]] {
  const rate = (
    index: number,
    name: string,
    time: string,
    of: (channel: Channel) => number,
  ): ObjectDeclaration =>
    perChannel(index, name, i16, channels, (channel) => ({
      mappable: true,
      saturates: true,
      about: `In ${unit}${time}.`,
      read: () => wholeRate(of(channel) * scale(channel)),
    }));
  return [
    rate(0x6030, "Speed value", "", (channel) => channel.speed(0)),
    rate(0x6040, "Acceleration value", " per second", (channel) => channel.acceleration()),
    rate(0x6050, "Jerk value", " per second squared", (channel) => channel.jerk()),
  ];
}

export function camsAndWorkAreas({ node, encoder }: Parts, lastPosition: number): Equipment[] {
  const cams = new Cams(node, encoder);
  return [
    cams,
    new WorkAreas(encoder.channels, Math.min(lastPosition, 2 ** 31 - 1), () => cams.reconsider()),
  ];
}
