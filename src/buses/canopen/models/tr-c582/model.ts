import { UsageError } from "../../../../base/errors.js";
import { sequence } from "../../../../base/math.js";
import { TR_GEAR } from "../../description/profile.js";
import type { Capabilities } from "../../stack/capabilities.js";
import { TransmissionType } from "../../stack/pdo/parameters.js";
import { BIT_RATES } from "../../stack/protocol.js";
import { HIGHEST_SYNC_COUNT } from "../../stack/sync.js";
import { justObjects, type Model } from "../model.js";
import { identityOf, OPTIONS, type Nameplate } from "../nameplate.js";
import { cyclicTimer, POSITION_MAPPING, rotaryDeviceType, rotaryPosition, tpdo } from "../profile/basics.js";
import { WorkAreas } from "../profile/work-areas.js";
import { ChangeOfState } from "./change-of-state.js";
import { Firmware } from "./firmware.js";
import { Gear, LEAST_RANGE } from "./gear.js";
import { display, incrementalOutput, presetInputs, ssiOutput } from "./options.js";
import { serviceObjects } from "./service-objects.js";
import { Speed } from "./speed.js";
import { startUpObjects } from "./start-up.js";

export const TR_VENDOR_ID = 0x25c;
export const TR_RESOLUTIONS = [LEAST_RANGE, 32_768] as const;
const MULTI_TURN_REVOLUTIONS = 4096;

/** The TR-Electronic C__582 with CANopen. */
export function trC582(nameplate: Nameplate): Model {
  const { resolution = 8192, options = OPTIONS } = nameplate;
  if (resolution < TR_RESOLUTIONS[0] || resolution > TR_RESOLUTIONS[1]) {
    throw new UsageError(
      `a C__582 has a resolution from ${TR_RESOLUTIONS.join(" to ")}, not ${resolution}; for others use the model cia406`,
    );
  }
  const revolutions = nameplate.singleTurn ? 1 : MULTI_TURN_REVOLUTIONS;
  return {
    name: "tr-c582",
    description: "Absolute rotary encoder, modelled on the TR-Electronic C__582",
    vendorName: "TR-Electronic (simulated)",
    // Only the vendor-ID is public. The rest is ours.
    identity: identityOf(nameplate, {
      deviceType: rotaryDeviceType(revolutions),
      vendorId: TR_VENDOR_ID,
      productCode: 0x582,
      revision: 0x0001_0000,
      deviceName: "C__582 CANopen",
      hardwareVersion: "1.0",
      softwareVersion: "1.06",
    }),
    capabilities: capabilities(nameplate),
    geometry: { kind: "rotary" },
    resolution: { stepsPerUnit: resolution, revolutions },
    ratings: { topSpeed: 6000 / 60, temperatures: [-20, 75] },
    variants: ["resolution", "singleTurn", "options"],
    gear: TR_GEAR,
    equip({ node, encoder, openStore }) {
      const [channel] = encoder.channels;
      const gear = new Gear(channel);
      const speed = new Speed(channel);
      return [
        gear,
        speed,
        new ChangeOfState(node, encoder),
        new WorkAreas([channel], gear.defaultRange - 1),
        new Firmware(node, encoder, openStore("firmware")),
        justObjects([
          ...rotaryPosition(channel, resolution, revolutions),
          cyclicTimer(node, "on-write"),
          ...startUpObjects(node),
          ...serviceObjects(),
        ]),
        ssiOutput(options.includes("ssi"), channel, speed),
        presetInputs(options.includes("preset-inputs"), channel, node),
        incrementalOutput(options.includes("incremental"), channel),
        display(options.includes("display"), channel),
      ];
    },
  };
}

function capabilities({ dipSwitches }: Nameplate): Capabilities {
  const { onRequest, manufacturerEvent } = TransmissionType;
  return {
    sdo: { blockTransfer: false, timeoutMs: undefined, segmentsShortStrings: true, parameterObject: false },
    pdo: {
      transmit: [tpdo(1, manufacturerEvent, [POSITION_MAPPING]), tpdo(2, 1, [POSITION_MAPPING])],
      receive: [],
      transmissionTypes: [...sequence(1, HIGHEST_SYNC_COUNT), onRequest, manufacturerEvent],
      syncCounter: false,
    },
    errors: {
      historyLength: 8,
      acknowledgedByReading: true,
      announcesEachEnd: true,
      namesControllerErrors: false,
      inhibitTime: false,
    },
    heartbeat: { consumers: [0x0001_0000], timeoutEndsHeartbeats: true },
    storage: { restoresAtOnce: true, savesLayerSettings: true },
    lss: {
      enabled: !dipSwitches,
      fastscan: false,
      bitRates: BIT_RATES.filter((rate) => !dipSwitches || rate !== 100),
      startsOnlyWhenStored: true,
    },
  };
}
