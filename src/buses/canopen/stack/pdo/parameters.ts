import { MILLISECOND, type Micros } from "../../../../time/clock.js";
import { SdoAbort } from "../abort.js";
import type { Capabilities, TpdoLayout } from "../capabilities.js";
import { u16, u32, u8 } from "../dictionary/data-types.js";
import { entry, record, type EntrySpec, type ObjectDeclaration } from "../dictionary/declaration.js";
import { activeId, COB_ID_INVALID, COB_ID_NO_RTR } from "../protocol.js";
import { HIGHEST_SYNC_COUNT } from "../sync.js";
import { cobIdSpec, TPDO } from "./kinds.js";

/** 1 to 240 mean every n-th SYNC. */
export const TransmissionType = {
  syncOnChange: 0,
  syncThenRequest: 252,
  onRequest: 253,
  manufacturerEvent: 254,
  profileEvent: 255,
} as const;

const INHIBIT_UNIT: Micros = 100;

type Setting = "cobId" | "type" | "inhibitTime" | "eventTimer" | "syncStart";

/** When and where one TPDO is sent. Owns its communication parameter. */
export class TpdoParameters {
  private readonly values: Record<Setting, number> = {
    cobId: COB_ID_INVALID,
    type: 0,
    inhibitTime: 0,
    eventTimer: 0,
    syncStart: 0,
  };

  constructor(
    private readonly layout: TpdoLayout,
    private readonly capabilities: Capabilities["pdo"],
    private readonly changed: () => void,
  ) {}

  /** `undefined` while the PDO does not exist. */
  get id(): number | undefined {
    return activeId(this.values.cobId);
  }

  get answersRequests(): boolean {
    return (this.values.cobId & COB_ID_NO_RTR) === 0;
  }

  get type(): number {
    return this.values.type;
  }

  get eventDriven(): boolean {
    return this.values.type >= TransmissionType.manufacturerEvent;
  }

  get inhibitTime(): Micros {
    return this.values.inhibitTime * INHIBIT_UNIT;
  }

  get eventPeriod(): Micros {
    return this.values.eventTimer * MILLISECOND;
  }

  get syncStart(): number {
    return this.values.syncStart;
  }

  /** For the object that the event timer is hard-wired to. */
  setEventTimer(milliseconds: number): void {
    this.set("eventTimer", milliseconds);
  }

  object(): ObjectDeclaration {
    const { number, transmissionType, timerAlias, eventTimer = 0 } = this.layout;
    const syncStart = entry(6, "SYNC start value", u8, {
      ...this.fixedWhileValid("syncStart"),
      limits: [0, HIGHEST_SYNC_COUNT],
    });
    return record(TPDO.firstParameter + number - 1, `TPDO ${number} communication parameter`, [
      entry(1, "COB-ID", u32, {
        ...this.setting("cobId"),
        ...cobIdSpec(TPDO, this.layout, () => this.values.cobId),
        about: "Bit 31 destroys the PDO; bit 30 forbids remote requests.",
      }),
      entry(2, "Transmission type", u8, {
        ...this.setting("type"),
        default: transmissionType,
        values: this.capabilities.transmissionTypes,
      }),
      entry(3, "Inhibit time", u16, { ...this.fixedWhileValid("inhibitTime"), about: "In 100 µs." }),
      entry(5, "Event timer", u16, {
        about: "In ms.",
        ...(timerAlias
          ? { default: 0, aliasOf: timerAlias }
          : { ...this.setting("eventTimer"), default: eventTimer }),
      }),
      ...(this.capabilities.syncCounter ? [syncStart] : []),
    ]);
  }

  private setting(key: Setting): EntrySpec<number> {
    return { default: 0, stored: "on-save", apply: (value) => this.set(key, value) };
  }

  private fixedWhileValid(key: Setting): EntrySpec<number> {
    return {
      ...this.setting(key),
      check: (value) => {
        if (this.id !== undefined && value !== this.values[key]) throw new SdoAbort("invalid-value");
      },
    };
  }

  private set(key: Setting, value: number): void {
    if (this.values[key] === value) return;
    this.values[key] = value;
    this.changed();
  }
}
