/** The master's side of the layer setting services of CiA 305. */
import { byteAt, writeUint } from "../../../base/bytes.js";
import { BusError } from "../../../fieldbus/master/error.js";
import { MILLISECOND, SECOND, type Micros } from "../../../time/clock.js";
import { sleep, type Task } from "../../../time/task.js";
import { CobId, LssCommand, LssMode, LssResult, type LssAddress } from "../stack/protocol.js";
import type { Frame } from "../wire/frame.js";
import { dataOf, within, type Link } from "./link.js";

/** Several slaves may answer one request. So long after the first, the others have. */
const USUAL_WINDOW = 20 * MILLISECOND;
/** The longest request has six frames, and its answer one. */
const FRAMES_IN_WINDOW = 8;
/** A device may have to erase its flash memory. */
const STORE_LIMIT = 3 * SECOND;
const STORE_ERRORS = new Map<number, string>([
  [LssResult.unsupported, "it cannot store its configuration"],
  [LssResult.storageFailed, "its memory has failed"],
]);

/** @param tail Bytes 5 to 7. */
export function lssRequest(command: number, value = 0, ...tail: number[]): Frame {
  const data = Uint8Array.of(command, 0, 0, 0, 0, 0, 0, 0);
  writeUint(data, 1, 4, value);
  data.set(tail, 5);
  return { id: CobId.lssRequest, data };
}

/** It never switches to the configuration state globally, as every slave would then obey. */
export class LssMaster {
  constructor(private readonly link: Link) {}

  get window(): Micros {
    return this.link.context.timeLimit(USUAL_WINDOW + FRAMES_IN_WINDOW * this.link.frameTime);
  }

  /** Counts the slaves that answer with `specifier`: the first within `limit`, the others within `window` of it. */
  *count(requests: Frame[], specifier: number, limit: Micros, window = this.window): Task<number> {
    let count = 0;
    const stopCounting = this.link.listen((frame) => void (answerIn(frame, specifier) && count++));
    try {
      if (yield* this.link.first(limit, (frame) => answerIn(frame, specifier), ...requests))
        yield* sleep(this.link.context.clock, window);
      return count;
    } finally {
      stopCounting();
    }
  }

  /** CiA 305 has no way to end the configuration state but for all slaves at once. */
  deselect(): void {
    this.link.send(lssRequest(LssCommand.switchGlobal, LssMode.waiting));
  }

  /** @param device What messages call it. */
  *select(device: string, address: LssAddress): Task {
    const limit = this.link.context.timeLimit();
    const requests = address.map((part, i) => lssRequest(LssCommand.switchSelective + i, part));
    const count = yield* this.count(requests, LssCommand.selected, limit);
    if (count === 0)
      throw new BusError(
        "silent",
        `${device}: LSS selection: no answer ${within(limit)}; it has no LSS, or switches set its node-ID`,
      );
    if (count > 1)
      throw new BusError(
        "busy",
        `${device}: LSS selection: ${count} devices have the same identity; connect one at a time`,
      );
  }

  inquireNodeId(device: string): Task<number> {
    return this.confirmed(`${device}: LSS inquire node-ID`, lssRequest(LssCommand.inquireNodeId));
  }

  *configureNodeId(device: string, nodeId: number): Task {
    const place = `${device}: LSS configure node-ID`;
    const result = yield* this.confirmed(place, lssRequest(LssCommand.configureNodeId, nodeId));
    if (result !== LssResult.ok)
      throw new BusError("refused", `${place}: it does not take ${nodeId} (error ${result})`, result);
  }

  *store(device: string): Task {
    const place = `${device}: LSS store`;
    const result = yield* this.confirmed(place, lssRequest(LssCommand.store), STORE_LIMIT);
    if (result !== LssResult.ok)
      throw new BusError(
        "refused",
        `${place}: ${STORE_ERRORS.get(result) ?? "it refuses"} (error ${result})`,
        result,
      );
  }

  /** Gives byte 1 of the answer. */
  private *confirmed(place: string, request: Frame, usual?: Micros): Task<number> {
    const limit = this.link.context.timeLimit(usual);
    const answer = yield* this.link.first(
      limit,
      (frame) => answerIn(frame, byteAt(request.data, 0)),
      request,
    );
    if (!answer) throw new BusError("silent", `${place}: no answer ${within(limit)}`);
    if (answer.length < 2) throw new BusError("nonsense", `${place}: the answer has no result`);
    return byteAt(answer, 1);
  }
}

function answerIn(frame: Frame, specifier: number): Uint8Array | undefined {
  const data = dataOf(frame, CobId.lssResponse);
  return data?.[0] === specifier ? data : undefined;
}
