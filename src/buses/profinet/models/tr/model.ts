import { PROFILE_ID } from "../../description/profidrive.js";
import { ACCESS_POINT_MODULE, type ProfinetModel } from "../declaration.js";
import { identityFrom, rotaryElement, type ProfinetNameplate } from "../nameplate.js";
import { encoderProfile } from "../profile/module.js";
import { LEAST_STEPS, trDialect } from "./dialect.js";
import { TR_PROFILE } from "./profile.js";

/** TR-Electronic's C__582 with PROFINET, from software 2.5.0 on. */
export function trC582Profinet(nameplate: ProfinetNameplate): ProfinetModel {
  const element = rotaryElement(nameplate, {
    resolution: [LEAST_STEPS, 262_144],
    revolutions: 65_536,
    bits: 32,
  });
  return {
    name: "tr-c582-profinet",
    vendorName: "TR-Electronic",
    family: "Absolute rotary encoders",
    fileName: "TR-0153-PNRotative2",
    identity: identityFrom(nameplate, {
      vendorId: 0x0153,
      deviceId: 0x0103,
      stationType: "TR Rotative 2",
      orderId: "C__582 PROFINET",
      hardwareRevision: 1,
      softwareVersion: [2, 5, 0],
      profileId: PROFILE_ID,
      profileType: element.revolutions > 1 ? 1 : 0,
    }),
    geometry: { kind: "rotary" },
    resolution: element,
    // The device has no warnings (TR 8.3.6).
    ratings: { topSpeed: Infinity, temperatures: [-Infinity, Infinity] },
    variants: ["resolution", "singleTurn", "revolutions"],
    accessPoint: ACCESS_POINT_MODULE,
    modules: [encoderProfile(0x100, trDialect(element, nameplate.signOfLife ?? false)), TR_PROFILE],
    hasPresetInputs: true,
    hasEndat: false,
    // See TR 6.5 and 10.1.
    errorLeds: {
      position: "red",
      memory: "red",
      preset: "red",
      parameter: "blinking",
      signOfLife: "blinking",
    },
  };
}
