import { byteAt, readUint } from "../../../base/bytes.js";
import { BusError, unlessRefused } from "../../../fieldbus/master/error.js";
import { MILLISECOND, type Micros } from "../../../time/clock.js";
import type { Task } from "../../../time/task.js";
import type { Address } from "../stack/dictionary/address.js";
import { activeId, CobId } from "../stack/protocol.js";
import type { Frame } from "../wire/frame.js";
import type { EmergencyMessage, HeartbeatState } from "./api.js";
import { dataOf, within, type Link } from "./link.js";
import { guardRequest, stateIn } from "./nmt.js";
import type { SdoClient } from "./sdo-client.js";

const Entry = {
  guardTime: 0x100c_00,
  lifeTimeFactor: 0x100d_00,
  emcyCobId: 0x1014_00,
  heartbeatTime: 0x1017_00,
};
const MOST_EMERGENCIES = 256;
const GUARD_LIMIT = 500 * MILLISECOND;

/** The heartbeat consumer and the EMCY consumer of one node. */
export class NodeMonitor {
  readonly close: () => void;
  onBootUp: () => void = () => {};
  onEmergency: (message: EmergencyMessage) => void = () => {};
  private emergencies: EmergencyMessage[] = [];
  private emcyId: number | undefined;
  private heartbeatTime: Micros = 0;
  private heardAt: Micros = 0;

  constructor(
    private readonly link: Link,
    private readonly sdo: SdoClient,
  ) {
    this.emcyId = CobId.emcy + sdo.nodeId;
    this.close = link.listen((frame) => this.hear(frame));
  }

  get isHeartbeatOverdue(): boolean {
    return this.heartbeatTime > 0 && this.link.context.clock.now() - this.heardAt > this.consumerTime;
  }

  /** Reads where and how often the node sends. */
  *configure(): Task {
    const cobId = yield* unlessRefused(this.sdo.unsigned(Entry.emcyCobId));
    if (cobId !== undefined) this.emcyId = activeId(cobId);
    const time = ((yield* unlessRefused(this.sdo.unsigned(Entry.heartbeatTime, 2))) ?? 0) & 0xffff;
    if (time * MILLISECOND !== this.heartbeatTime) this.heardAt = this.link.context.clock.now();
    this.heartbeatTime = time * MILLISECOND;
  }

  dependsOn(address: Address): boolean {
    return address === Entry.emcyCobId || address === Entry.heartbeatTime;
  }

  takeEmergencies(): EmergencyMessage[] {
    return this.emergencies.splice(0);
  }

  *nextHeartbeat(): Task<HeartbeatState> {
    const { nodeId } = this.sdo;
    // A node in STOPPED answers no SDO, so 1017h is read only while no heartbeat is expected.
    if (this.heartbeatTime === 0) yield* this.configure();
    if (this.heartbeatTime === 0)
      throw new BusError("silent", `node ${nodeId} sends no heartbeat; write a time to 1017h`);
    const state = yield* this.link.first(this.consumerTime, (frame) => stateIn(frame, nodeId));
    if (!state) throw new BusError("silent", `node ${nodeId}: no heartbeat ${within(this.consumerTime)}`);
    return state;
  }

  /** `undefined` for a node that has neither a heartbeat nor node guarding that can be used without harm. */
  *state(): Task<HeartbeatState | undefined> {
    const { sdo, link } = this;
    yield* this.configure();
    if (this.heartbeatTime > 0) return yield* this.nextHeartbeat();
    // Where a life time is set, the first guard request would start life guarding.
    const guardTime = yield* unlessRefused(sdo.unsigned(Entry.guardTime, 2));
    if (guardTime && (yield* unlessRefused(sdo.unsigned(Entry.lifeTimeFactor, 1)))) return undefined;
    const limit = link.context.timeLimit(GUARD_LIMIT);
    return yield* link.first(limit, (frame) => stateIn(frame, sdo.nodeId), guardRequest(sdo.nodeId));
  }

  private get consumerTime(): Micros {
    return this.heartbeatTime + this.link.context.timeLimit();
  }

  private hear(frame: Frame): void {
    const state = stateIn(frame, this.sdo.nodeId);
    if (state) this.heardAt = this.link.context.clock.now();
    if (state === "boot-up") this.onBootUp();
    const data = this.emcyId === undefined ? undefined : dataOf(frame, this.emcyId);
    if (!data || data.length < 3) return;
    const message = { code: readUint(data, 0, 2), register: byteAt(data, 2), data: data.slice(3) };
    this.emergencies = [...this.emergencies.slice(1 - MOST_EMERGENCIES), message];
    this.onEmergency(message);
  }
}
