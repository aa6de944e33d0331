import { at } from "../../../../base/errors.js";
import { parseInteger } from "../../../../base/parse.js";
import { LARGEST } from "../../../../device/nameplate.js";
import type { PdoLayout } from "../../stack/capabilities.js";
import { TransmissionType } from "../../stack/pdo/parameters.js";
import type { Model } from "../model.js";
import { DRIVE_MODEL, identityOf, type Nameplate } from "../nameplate.js";
import { fullCapabilities, NEUTRAL_IDENTITY } from "../profile/full-stack.js";
import { driveService } from "./service.js";

const DEFAULT_RESOLUTION = 4096;
export const DRIVE_PROFILE = 402;
/** The high word says that it is a servo drive. */
const DEVICE_TYPE = 0x0002_0000 | DRIVE_PROFILE;
const [ON_EVENT, ON_SYNC] = [TransmissionType.profileEvent, 1];

function pdo(number: number, transmissionType: number, ...mapping: number[]): PdoLayout {
  return { number, enabled: true, transmissionType, mapping, mappingSlots: 8 };
}

/** Only one has the control word. python-canopen would send a 0 in its place with each change of mode. */
const RECEIVE = [
  pdo(1, ON_EVENT, 0x6040_00_10),
  pdo(2, ON_EVENT, 0x6060_00_08),
  pdo(3, ON_EVENT, 0x607a_00_20),
  pdo(4, ON_EVENT, 0x60ff_00_20),
];
/** python-canopen takes a TPDO that has come twice for a periodic one, and waits only 0.2 s for the next. */
const REPEAT_MS = 50;
const TRANSMIT = [
  { ...pdo(1, ON_EVENT, 0x6041_00_10), eventTimer: REPEAT_MS },
  { ...pdo(2, ON_EVENT, 0x6061_00_08), eventTimer: REPEAT_MS },
  pdo(3, ON_SYNC, 0x6064_00_20, 0x606c_00_20),
  { ...pdo(4, ON_SYNC, 0x60f4_00_20, 0x6077_00_10), enabled: false },
];

/** A servo drive of no vendor. It is there to move encoders. */
export function cia402Drive(nameplate: Nameplate): Model {
  const resolution = at("resolution", () =>
    parseInteger(nameplate.resolution ?? DEFAULT_RESOLUTION, 1, LARGEST.resolution),
  );
  const capabilities = fullCapabilities(TRANSMIT, nameplate);
  return {
    name: DRIVE_MODEL,
    description: "Servo drive, CiA 402",
    vendorName: "vencoder",
    identity: identityOf(nameplate, {
      ...NEUTRAL_IDENTITY,
      deviceType: DEVICE_TYPE,
      productCode: 0x402,
      deviceName: "vencoder drive",
    }),
    capabilities: { ...capabilities, pdo: { ...capabilities.pdo, receive: RECEIVE } },
    hasOwnDiagnostics: true,
    geometry: { kind: "rotary" },
    resolution: { stepsPerUnit: resolution, revolutions: 1 },
    ratings: { topSpeed: Infinity, temperatures: [-Infinity, Infinity] },
    variants: ["resolution"],
    equip: (parts) => [driveService(parts, resolution)],
  };
}
