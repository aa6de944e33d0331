import type { Frame } from "../wire/frame.js";
import { SdoAbort } from "./abort.js";
import { u32, u8 } from "./dictionary/data-types.js";
import { variable, type ObjectDeclaration } from "./dictionary/declaration.js";
import { ErrorCode, ErrorRegister, type Emergency, type ErrorCondition } from "./emergency.js";
import type { Subscription } from "./inbox.js";
import { CAN_ID_MASK, checkUnrestricted, COB_ID_INVALID, CobId } from "./protocol.js";
import type { NodeContext, Service } from "./service.js";

export const HIGHEST_SYNC_COUNT = 240;
const COUNTER_OVERFLOW = 0x1019_00;

/** Owns 1005h and 1019h. */
export class SyncConsumer implements Service {
  private readonly lengthError: ErrorCondition = {
    code: ErrorCode.syncLength,
    register: ErrorRegister.communication,
  };
  private readonly subscription: Subscription;
  private expectedLength = 0;

  constructor(
    private readonly node: NodeContext,
    private readonly emergency: Emergency,
    private readonly hasCounter: boolean,
    private readonly onSync: (counter: number | undefined) => void,
  ) {
    this.subscription = node.inbox.subscribe((frame) => this.receive(frame));
  }

  objects(): ObjectDeclaration[] {
    const cobId = variable(0x1005, "COB-ID SYNC", u32, {
      default: CobId.sync,
      bits: COB_ID_INVALID | CAN_ID_MASK,
      stored: "on-save",
      about: "Bit 31 is ignored. The node cannot produce SYNC.",
      check: (value) => checkUnrestricted(value & CAN_ID_MASK),
      apply: (value) => this.subscription.listenTo(value & CAN_ID_MASK),
    });
    const overflow = variable(0x1019, "Synchronous counter overflow value", u8, {
      default: 0,
      stored: "on-save",
      about: "0 for a SYNC without data, 2 to 240 for one with a counter.",
      check: (value) => {
        if (value === 1 || value > HIGHEST_SYNC_COUNT) throw new SdoAbort("invalid-value");
      },
      apply: (value) => (this.expectedLength = value > 0 ? 1 : 0),
    });
    return this.hasCounter ? [cobId, overflow] : [cobId];
  }

  stop(): void {
    this.emergency.clear(this.lengthError);
  }

  private receive({ data, remote }: Frame): void {
    if (remote || !this.node.online || this.node.state === "stopped") return;
    if (data.length === this.expectedLength) {
      this.emergency.clear(this.lengthError);
      return this.onSync(data[0]);
    }
    this.node.log.warn("a SYNC of the wrong length was ignored", {
      length: data.length,
      expected: this.expectedLength,
    });
    // The EMCY came into CiA 301 together with the counter, so a device without 1019h has neither.
    if (this.node.dictionary.find(COUNTER_OVERFLOW)) this.emergency.raise(this.lengthError);
  }
}
