import { sequence } from "../../../../base/math.js";
import type { Frame } from "../../wire/frame.js";
import { SdoAbort } from "../abort.js";
import type { PdoLayout } from "../capabilities.js";
import { formatAddress } from "../dictionary/address.js";
import { u32, u8 } from "../dictionary/data-types.js";
import { entry, record, type ObjectDeclaration } from "../dictionary/declaration.js";
import type { Entry } from "../dictionary/entry.js";
import { ErrorCode, ErrorRegister, type Emergency, type ErrorCondition } from "../emergency.js";
import type { Subscription } from "../inbox.js";
import type { Parameters } from "../parameters.js";
import { activeId, COB_ID_INVALID } from "../protocol.js";
import type { NodeContext, Service } from "../service.js";
import { HIGHEST_SYNC_COUNT } from "../sync.js";
import { cobIdSpec, RPDO } from "./kinds.js";
import { PdoMapping } from "./mapping.js";
import { TransmissionType } from "./parameters.js";
import type { Reception } from "./reception.js";

const TYPES = [
  ...sequence(0, HIGHEST_SYNC_COUNT),
  TransmissionType.manufacturerEvent,
  TransmissionType.profileEvent,
];

/** One receive PDO: writes its mapped entries as an SDO would. Owns its two objects. */
export class Rpdo implements Service {
  private readonly values = { cobId: COB_ID_INVALID, type: 0 };
  private readonly mapping: PdoMapping;
  private readonly subscription: Subscription;
  private readonly lengthError: ErrorCondition = {
    code: ErrorCode.pdoLength,
    register: ErrorRegister.communication,
  };
  private waitingForSync: Uint8Array | undefined;

  constructor(
    private readonly node: NodeContext & {
      readonly applicationRunning: boolean;
      readonly reception: Reception;
    },
    private readonly parameters: Parameters,
    private readonly emergency: Emergency,
    private readonly layout: PdoLayout,
  ) {
    this.mapping = new PdoMapping(
      node.dictionary,
      RPDO,
      layout,
      () => activeId(this.values.cobId) !== undefined,
    );
    // It listens in every state, so that the kernel's filter lets a frame right behind the start command through.
    this.subscription = node.inbox.subscribeToCommands((frame) => this.receive(frame));
  }

  objects(): ObjectDeclaration[] {
    const { number, transmissionType } = this.layout;
    const setter = (key: keyof typeof this.values) => (value: number) => {
      this.values[key] = value;
      this.waitingForSync = undefined;
      this.subscription.listenTo(activeId(this.values.cobId));
    };
    return [
      record(RPDO.firstParameter + number - 1, `RPDO ${number} communication parameter`, [
        entry(1, "COB-ID", u32, {
          ...cobIdSpec(RPDO, this.layout, () => this.values.cobId),
          apply: setter("cobId"),
        }),
        entry(2, "Transmission type", u8, {
          default: transmissionType,
          values: TYPES,
          stored: "on-save",
          apply: setter("type"),
        }),
      ]),
      this.mapping.object(),
    ];
  }

  stateChanged(): void {
    this.waitingForSync = undefined;
  }

  stop(): void {
    this.emergency.clear(this.lengthError);
  }

  sync(): void {
    const data = this.waitingForSync;
    this.waitingForSync = undefined;
    if (data) this.deliver(data);
  }

  private receive({ data, remote }: Frame): void {
    if (remote || this.node.state !== "operational" || !this.node.applicationRunning) return;
    // CiA 301, 7.2.2: one that is too short is not processed, and of a longer one the start is.
    if (data.length < this.mapping.length) return this.emergency.raise(this.lengthError);
    this.emergency.clear(this.lengthError);
    if (this.values.type <= HIGHEST_SYNC_COUNT) this.waitingForSync = data;
    else this.deliver(data);
  }

  private deliver(data: Uint8Array): void {
    this.node.reception.begin();
    for (const { entry: mapped, offset, size } of this.mapping.fields) {
      // A vendor's default may map fewer bits than the entry has.
      const bytes = new Uint8Array(mapped.type.size ?? size);
      for (let i = 0; i < size && i < bytes.length; i++) bytes[i] = data[offset + i] ?? 0;
      this.write(mapped, bytes);
    }
    this.node.reception.end();
  }

  /** No master hears of a refusal, so the log does. */
  private write(mapped: Entry, bytes: Uint8Array): void {
    const refused = (abort?: SdoAbort): void =>
      abort &&
      this.node.log.warn("a value in an RPDO was refused", {
        object: formatAddress(mapped.address),
        cause: abort.message,
      });
    try {
      mapped.checkWritable();
      this.parameters.write(mapped, mapped.type.decode(bytes), refused);
    } catch (error) {
      if (!(error instanceof SdoAbort)) throw error;
      refused(error);
    }
  }
}
