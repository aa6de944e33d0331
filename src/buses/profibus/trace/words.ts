/** The traffic in words. */
import { byteAt, namesOf, readBigEndian } from "../../../base/bytes.js";
import { bytesToHex, hex } from "../../../base/hex.js";
import { plural } from "../../../base/text.js";
import type { TraceEntry } from "../../../fieldbus/view.js";
import { positionsIn } from "../description/profile.js";
import {
  ResponseFunction,
  RequestFunction,
  FrameControl,
  Diagnosis,
  NO_MASTER,
  ControlCommand,
  Sap,
  serviceName,
  StationStatus,
} from "../stack/protocol.js";
import { STANDARD_BYTES } from "../stack/set-prm.js";
import { BROADCAST, frameAt, IS_REQUEST, type Telegram } from "../wire/frame.js";

/** `widthOf` gives the bytes of one position of a slave that is here. */
export function tell(
  bytes: Uint8Array,
  flaw: string | undefined,
  widthOf: (address: number) => number | undefined,
): TraceEntry {
  const found = frameAt(bytes);
  const notation = bytesToHex(bytes);
  if (flaw !== undefined || !found.frame)
    return {
      frame: notation,
      text: `${plural(bytes.length, "byte")} of no frame: ${flaw ?? (found.frame ? "" : found.flaw)}`,
      tone: "bad",
    };
  const { frame } = found;
  if (frame.kind === "acknowledgement") return { frame: notation, text: "acknowledged", tone: "service" };
  const route = `${frame.source} > ${frame.destination === BROADCAST ? "all" : frame.destination}`;
  const { text, tone } =
    frame.kind === "token"
      ? ({ text: "token", tone: "background" } as const)
      : frame.control & IS_REQUEST
        ? tellRequest(frame)
        : tellAnswer(frame, widthOf(frame.source));
  return { frame: notation, text: `${route} ${text}`, tone };
}

function tellRequest({ control, destinationSap: sap, data }: Telegram): TraceEntry {
  if ((control & FrameControl.function) === RequestFunction.fdlStatus)
    return { text: "status?", tone: "background" };
  const name = serviceName(sap);
  if (sap === undefined) return { text: data.length > 0 ? `${name}, outputs ${bytesToHex(data)}` : name };
  const details =
    sap === Sap.Set_Prm && data.length >= STANDARD_BYTES
      ? tellParameters(data)
      : sap === Sap.Global_Control
        ? [
            ...namesOf(ControlCommand, byteAt(data, 0)),
            byteAt(data, 1) ? `groups ${hex(byteAt(data, 1), 2)}h` : "all groups",
          ]
        : [bytesToHex(data)];
  return { text: `${name} ${details.join(", ")}`.trim(), tone: "service" };
}

function tellParameters(data: Uint8Array): string[] {
  const [stationStatus = 0, factor1 = 0, factor2 = 0] = data;
  return [
    ...namesOf(StationStatus, stationStatus).map((request) =>
      request === "watchdog" ? `watchdog ${factor1} x ${factor2}` : request,
    ),
    `ident ${hex(readBigEndian(data, 4, 2), 4)}h`,
    `user data ${bytesToHex(data.subarray(STANDARD_BYTES)) || "none"}`,
  ];
}

function tellAnswer({ control, sourceSap: sap, data }: Telegram, width: number | undefined): TraceEntry {
  const answer = control & FrameControl.function;
  if (answer === ResponseFunction.ok) return { text: "is there", tone: "background" };
  if (answer !== ResponseFunction.dataLow && answer !== ResponseFunction.dataHigh)
    return { text: "refused", tone: "bad" };
  if (sap === Sap.Slave_Diag) return tellDiagnosis(data);
  if (sap !== undefined) return { text: `${serviceName(sap)} gives ${bytesToHex(data)}`, tone: "service" };
  const contents = width ? `positions ${positionsIn(data, width).join(", ")}` : `inputs ${bytesToHex(data)}`;
  return { text: contents + (answer === ResponseFunction.dataHigh ? "; diagnosis waits" : "") };
}

export function tellDiagnosis(data: Uint8Array): TraceEntry {
  const [status, master] = [readBigEndian(data, 0, 2), byteAt(data, 3)];
  const words = [
    ...(status & Diagnosis.Station_Not_Ready ? [] : ["ready"]),
    ...namesOf(Diagnosis, status),
    master === NO_MASTER ? "no master" : `master ${master}`,
    ...(status & Diagnosis.Ext_Diag && byteAt(data, 7) & 1 ? ["position error"] : []),
  ];
  const isBad = status & (Diagnosis.Prm_Fault | Diagnosis.Cfg_Fault | Diagnosis.Ext_Diag);
  return { text: `diagnosis: ${words.join(", ")}`, tone: isBad ? "bad" : "service" };
}
