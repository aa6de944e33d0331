import { parseChoice, parseInteger } from "../../base/parse.js";
import { alternatives } from "../../base/text.js";
import type { MeasuringFault } from "../../device/api.js";
import { commonFaults } from "../../device/faults/common.js";
import { faultTools, optional, type FaultKind } from "../../device/faults/effect.js";
import { measuringFaults } from "../../device/faults/measuring.js";
import { Timer } from "../../time/clock.js";
import type { EndatError, ProfinetFault } from "./api.js";
import type { ProfinetDevice } from "./device.js";
import { ENDAT_ERRORS } from "./models/heidenhain/endat.js";
import type { Traffic } from "./stack/link.js";
import { Ending } from "./stack/status.js";

const TOOLS = faultTools<ProfinetDevice, Uint8Array, Traffic>("cyclic");
const { kind, frameFault, on, condition } = TOOLS;
const ENDAT_NAMES = Object.keys(ENDAT_ERRORS) as EndatError[];

export const FAULTS: Readonly<Record<(ProfinetFault | MeasuringFault)["name"], FaultKind<ProfinetDevice>>> = {
  ...commonFaults(TOOLS, {
    position: "the profile's position error, with its code and alarm",
    memory: "the profile's memory error; storing fails",
  }),
  ...measuringFaults(TOOLS),
  "endat-error": {
    ...kind(
      "ERROR",
      `of a gateway's encoder: ${alternatives(ENDAT_NAMES)}`,
      { error: (value) => parseChoice(value, ENDAT_NAMES) },
      ({ endat }, { error }) => condition((present, cause) => endat.set(error, present, cause)),
    ),
    fits: ({ model }) => model.hasEndat,
  },
  "connection-abort": kind(
    "",
    "the PROFINET connection is aborted, and each new one once it runs",
    {},
    (device) => {
      let look: Timer | undefined;
      return {
        begin(struck) {
          // By way of a timer, so that no connection ends in the middle of its own cycle.
          look = new Timer(device.clock, () => {
            if (device.station?.connections.relation?.phase !== "data") return;
            device.station.connections.end(Ending.abort, "the fault connection-abort was injected");
            struck();
          });
          look.startIn(0);
        },
        ...on("cyclic", (frame, pass) => {
          pass(frame);
          look?.startIn(0);
          return false;
        }),
        end: () => look?.stop(),
      };
    },
  ),
  "cyclic-drop": frameFault(
    "[N]",
    "every n-th cyclic frame is lost; without N, all",
    { every: optional((value) => parseInteger(value, 1, 1_000_000)) },
    (_device, { every = 1 }) => {
      let count = 0;
      return on("cyclic", (frame, pass) => {
        const isLost = ++count % every === 0;
        if (!isLost) pass(frame);
        return isLost;
      });
    },
  ),
  "cable-pulled": frameFault("", "no Ethernet frame gets in or out", {}, (device) => ({
    incoming: () => true,
    outgoing: () => true,
    end: () => device.station?.announce(),
  })),
};
