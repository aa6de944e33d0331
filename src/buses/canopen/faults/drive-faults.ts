import { hex } from "../../../base/hex.js";
import type { FaultKind } from "../../../device/faults/effect.js";
import type { CanopenDevice } from "../device.js";
import type { DriveFaultName } from "../models/drive/api.js";
import { ERRORS } from "../models/drive/errors.js";
import { TOOLS } from "./tools.js";

function tripping(name: DriveFaultName): FaultKind<CanopenDevice> {
  const error = ERRORS[name];
  const about = `a drive trips with EMCY ${hex(error.code, 4)}h, and ${error.disablesMotor ? "coasts" : "brakes"}`;
  return {
    ...TOOLS.kind("", about, {}, ({ drive }) =>
      TOOLS.condition((present, cause) => drive?.setError(error, cause, present)),
    ),
    fits: ({ drive }) => drive !== undefined,
    isOfferedOnlyWhereItFits: true,
  };
}

export const DRIVE_FAULTS: Readonly<Record<DriveFaultName, FaultKind<CanopenDevice>>> = {
  overcurrent: tripping("overcurrent"),
  undervoltage: tripping("undervoltage"),
  overtemperature: tripping("overtemperature"),
};
