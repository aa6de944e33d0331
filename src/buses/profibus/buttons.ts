/** The small master behind the panel's buttons. It sends real frames, so they show in the trace and meet the faults. */
import { ByteWriter } from "../../base/byte-writer.js";
import { at, UsageError } from "../../base/errors.js";
import { sequence } from "../../base/math.js";
import { parseInteger } from "../../base/parse.js";
import { answerTo, masterRequest } from "../../fieldbus/buttons.js";
import type { MasterRow } from "../../fieldbus/view.js";
import { noAnswerFrom } from "../../time/patience.js";
import type { ProfibusDevice } from "./device.js";
import { userDataOf, widthOf } from "./description/declaration.js";
import { magnetAfter, TR_EXTENDED } from "./models/modules.js";
import type { DpWire as ProfibusNetwork } from "./wire/wire.js";
import {
  ResponseFunction,
  RequestFunction,
  MASTER_SAP,
  Sap,
  serviceName,
  StationStatus,
} from "./stack/protocol.js";
import { positionsIn, tellDiagnosis } from "./trace/words.js";
import { encode, frameAt } from "./wire/frame.js";
import { IS_REQUEST } from "./wire/line.js";

const OWN_ADDRESS = 1;
const PRESET_BIT = 2 ** 31;

export const MASTER_ROWS: readonly MasterRow[] = [
  {
    id: "start-up",
    buttons: [
      { action: "quick-start", label: "Start, and read positions" },
      { action: "exchange", label: "Data_Exchange" },
      { action: "diagnose", label: "Slave_Diag" },
      { action: "unlock", label: "Unlock" },
    ],
  },
  {
    id: "adjust",
    fields: [{ name: "value", label: "Preset value", value: "0" }],
    buttons: [{ action: "preset", label: "Preset" }],
  },
];

export const master = masterRequest(
  MASTER_ROWS,
  async (action, fields, device: ProfibusDevice, network: ProfibusNetwork) => {
    const ask = (sap: number | undefined, data?: Uint8Array): Promise<Uint8Array> =>
      request(network, device, sap, data);
    const setPrm = (request: number): Promise<unknown> => {
      const standard = new ByteWriter().u8(request, 1, 1, 0).u16(device.model.ident).u8(0);
      return ask(Sap.Set_Prm, standard.bytes(userDataOf(TR_EXTENDED)).finish());
    };
    const exchange = async (outputs = 0): Promise<string> =>
      `positions ${positionsIn(await ask(undefined, new ByteWriter().u32(outputs).finish()), widthOf(TR_EXTENDED)).join(", ")}`;
    const diagnose = async (): Promise<string> => tellDiagnosis(await ask(Sap.Slave_Diag)).text;

    if (action === "unlock") await setPrm(StationStatus.unlock);
    if (action === "unlock" || action === "diagnose") return diagnose();
    if (action === "preset")
      await exchange(PRESET_BIT + at("value", () => parseInteger(fields.value, 0, PRESET_BIT - 1)));
    if (action === "quick-start") {
      const magnets = sequence(2, device.model.geometry.magnets).map(() => magnetAfter(TR_EXTENDED));
      await setPrm(StationStatus.lock);
      await ask(
        Sap.Chk_Cfg,
        Uint8Array.from([TR_EXTENDED, ...magnets], ({ identifier }) => identifier),
      );
      await diagnose();
    }
    return exchange();
  },
);

async function request(
  network: ProfibusNetwork,
  device: ProfibusDevice,
  sap: number | undefined,
  data: Uint8Array = new Uint8Array(),
): Promise<Uint8Array> {
  const saps = sap === undefined ? {} : { destinationSap: sap, sourceSap: MASTER_SAP };
  const telegram = {
    destination: device.address,
    source: OWN_ADDRESS,
    control: IS_REQUEST | RequestFunction.srdHigh,
    ...saps,
    data,
  };
  const answer = await answerTo(encode(telegram), device, network);
  if (!answer) throw new UsageError(`${serviceName(sap)}: ${noAnswerFrom(device)}`);
  const { frame } = frameAt(answer);
  if (!frame) throw new UsageError(`${serviceName(sap)}: the answer is damaged`);
  if (frame.kind !== "telegram") return new Uint8Array();
  if (frame.control !== ResponseFunction.noService) return frame.data;
  throw new UsageError(
    `${serviceName(sap)} was refused: the slave is not started, or another master has locked it`,
  );
}
