import { anotherMaster } from "../../../fieldbus/master/master.js";
import { MILLISECOND } from "../../../time/clock.js";
import type { Task } from "../../../time/task.js";
import { PREDEFINED_PDOS } from "../stack/pdo/kinds.js";
import { CobId, MAX_NODE_ID, PDO_ID_STEP } from "../stack/protocol.js";
import type { Frame } from "../wire/frame.js";
import { formatFrame } from "../wire/notation.js";
import type { Link } from "./link.js";

const LISTENING_TIME = 500 * MILLISECOND;

/** A master that only takes in PDOs and heartbeats sends nothing that a device might not, and goes unnoticed. */
export function* checkNoOtherMaster(link: Link): Task {
  const sign = yield* link.first(LISTENING_TIME, (frame) => {
    const service = mastersService(frame);
    return service && `it sent ${service} (${formatFrame(frame)})`;
  });
  if (sign) throw anotherMaster(sign);
}

/** The frames of the predefined connection set that a device does not send. */
function mastersService({ id, remote }: Frame): string | undefined {
  const isOfNode = (base: number): boolean => id > base && id <= base + MAX_NODE_ID;
  if (remote) return isOfNode(CobId.errorControl) ? "a guard request" : "a remote request";
  if (id === CobId.nmt) return "an NMT command";
  if (id === CobId.sync) return "a SYNC";
  if (id === CobId.lssRequest) return "an LSS request";
  if (isOfNode(CobId.sdoRequest)) return "an SDO request";
  for (let i = 0; i < PREDEFINED_PDOS; i++) if (isOfNode(CobId.rpdo1 + i * PDO_ID_STEP)) return "an RPDO";
  return undefined;
}
