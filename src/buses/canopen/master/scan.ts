import { byteAt, readUint } from "../../../base/bytes.js";
import { sequence } from "../../../base/math.js";
import { readableText } from "../../../base/text.js";
import type { FoundDevice } from "../../../fieldbus/master/api.js";
import { BusError, unlessRefused } from "../../../fieldbus/master/error.js";
import { MILLISECOND } from "../../../time/clock.js";
import { Mutex } from "../../../time/mutex.js";
import { all, sleep, type Task } from "../../../time/task.js";
import { visibleString } from "../stack/dictionary/data-types.js";
import { CobId, MAX_NODE_ID } from "../stack/protocol.js";
import { EXPEDITED, Response, SPECIFIER } from "../stack/sdo/frames.js";
import type { Link } from "./link.js";
import { stateIn } from "./nmt.js";
import type { SdoClient, SdoClients } from "./sdo-client.js";

export const IdentityEntry = {
  vendorId: 0x1018_01,
  productCode: 0x1018_02,
  revision: 0x1018_03,
  serial: 0x1018_04,
} as const;
const DEVICE_NAME = 0x1008_00;
const LONGEST_NAME = 256;
const PROBE_LIMIT = 500 * MILLISECOND;
/** A node in STOPPED shows itself only by its heartbeat, whose period is seldom above a second. */
const HEARTBEAT_WINDOW = 1200 * MILLISECOND;
/** A CAN interface queues ten frames, so fewer nodes than that are read at a time. */
const LANES = 8;

type Found = FoundDevice<number>;
type Known = { -readonly [Key in keyof Found]: Found[Key] };

/** @param listen Comes before the first request. The heartbeats of that time count too. */
export function* scan(link: Link, clients: SdoClients, listen: Task): Task<Found[]> {
  const { clock } = link.context;
  const windowEnd = clock.now() + HEARTBEAT_WINDOW;
  const heard = new Set<number>();
  const stopListening = link.listen((frame) => {
    const nodeId = frame.id - CobId.errorControl;
    if (stateIn(frame, nodeId)) heard.add(nodeId);
  });
  // Each probe leaves the wire time for its answer.
  const spacing = 2 * link.frameTime;
  const lanes: Mutex[] = [];
  let answered = 0;

  function* ask(nodeId: number): Task<Found | undefined> {
    const [sdo, probesEnd] = [clients.of(nodeId), clock.now() + MAX_NODE_ID * spacing];
    yield* sleep(clock, (nodeId - 1) * spacing);
    const limit = Math.max(link.context.timeLimit(PROBE_LIMIT), windowEnd - clock.now());
    const answer = yield* sdo.probe(IdentityEntry.vendorId, limit);
    if (!answer) return undefined;
    if (clock.now() < probesEnd) yield* sleep(clock, probesEnd - clock.now());
    const device = unidentified(nodeId);
    try {
      yield* (lanes[answered++ % LANES] ??= new Mutex()).run(fillIn(device, sdo, expeditedValue(answer)));
    } catch (error) {
      // One bad device must not hide the others. It is listed with what it has told.
      if (!(error instanceof BusError)) throw error;
      link.context.log.warn(error.message);
    }
    return device;
  }

  try {
    yield* listen;
    const found = yield* all(sequence(1, MAX_NODE_ID).map(ask));
    return found.flatMap((device, i) => device ?? (heard.has(i + 1) ? unidentified(i + 1) : []));
  } finally {
    stopListening();
  }
}

export function* identify(sdo: SdoClient): Task<Found> {
  const device = unidentified(sdo.nodeId);
  yield* fillIn(device, sdo);
  return device;
}

/** Of these entries CiA 301 demands only the vendor-ID. */
function* fillIn(device: Known, sdo: SdoClient, vendorId?: number): Task {
  device.vendorId = vendorId ?? (yield* unlessRefused(sdo.unsigned(IdentityEntry.vendorId))) ?? null;
  device.productCode = (yield* unlessRefused(sdo.unsigned(IdentityEntry.productCode))) ?? null;
  device.serial = (yield* unlessRefused(sdo.unsigned(IdentityEntry.serial))) ?? null;
  const name = yield* unlessRefused(sdo.upload(DEVICE_NAME, { largest: LONGEST_NAME }));
  device.name = name ? readableText(visibleString.decode(name)) : null;
}

function unidentified(address: number): Known {
  return { bus: "canopen", address, vendorId: null, productCode: null, serial: null, name: null };
}

function expeditedValue(answer: Uint8Array): number | undefined {
  const isExpedited = (byteAt(answer, 0) & (SPECIFIER | EXPEDITED)) === (Response.upload | EXPEDITED);
  return isExpedited && answer.length === 8 ? readUint(answer, 4, 4) : undefined;
}
