import { at } from "../../base/errors.js";
import { plural } from "../../base/text.js";
import type { Value } from "../../base/value.js";
import type { CommonStatus, EntryStatus } from "../../device/api.js";
import {
  Device,
  type BusStatus,
  type DescriptionFile,
  type DeviceContext,
  type Terminals,
} from "../../device/device.js";
import { StandingFaults } from "../../device/faults/standing.js";
import { entriesOf, readRow } from "../../device/table.js";
import { listFact, type Fact } from "../../device/view.js";
import type { ProfibusStatus } from "./api.js";
import { parameterOf } from "./description/declaration.js";
import { Alarm } from "./description/profile.js";
import { gsdOf } from "./description/gsd.js";
import { descriptionOf } from "./models/description.js";
import type { DpModel } from "./models/model.js";
import { ProfileEncoder } from "./models/profile-encoder.js";
import { parameterRows } from "./rows.js";
import { LinkLayer } from "./stack/link-layer.js";
import { RequestFunction, FrameControl, type SlaveState } from "./stack/protocol.js";
import { Slave } from "./stack/slave.js";
import { BROADCAST, type Telegram } from "./wire/frame.js";
import type { Reply, Requester } from "./wire/line.js";
import { preload } from "./preload.js";

/** A frame as it passes the faults: a request has no bytes of interest, and an answer knows who asked. */
export interface FrameInTransit {
  readonly bytes?: Uint8Array;
  readonly reply?: Reply;
}
export type Traffic = "positions" | "service";

const STATE_NAMES: Readonly<Record<SlaveState, string>> = {
  off: "OFF",
  "wait-prm": "WAIT_PRM",
  "wait-cfg": "WAIT_CFG",
  "data-exchange": "DATA_EXCH",
};

/** An encoder on PROFIBUS: the slave, wired to the shaft or the magnets. */
export class ProfibusDevice extends Device {
  readonly faults: StandingFaults<FrameInTransit, Traffic>;
  readonly application: ProfileEncoder;
  readonly slave: Slave;
  override readonly terminals: Terminals;
  private readonly link: LinkLayer;

  constructor(
    override readonly model: DpModel,
    context: DeviceContext,
    readonly address: number,
    private readonly serial: number,
    private readonly preloaded: readonly string[] = [],
  ) {
    super(model, context);
    const { clock, log, encoder, eeprom } = this;
    this.faults = new StandingFaults(clock, log, ({ bytes, reply }) => bytes && reply?.(bytes));
    this.application = new ProfileEncoder({
      model,
      encoder,
      eeprom,
      operatingTime: this.retention.operatingTime,
      serial,
      log,
    });
    this.slave = new Slave(this.application, clock, log);
    this.terminals = {
      presetInput: (input) => this.application.pulseInput(input),
      presetInputs: model.modules.some((module) => parameterOf(module, "preset2")) ? 2 : 1,
    };
    this.link = new LinkLayer(this.slave);
    this.slave.onState = () => this.stateChanged();
    encoder.onAlarm((alarm) => {
      if (model.alarms & Alarm[`${alarm} error`]) this.slave.announceDiagnosis();
    });
  }

  respond(request: Telegram, requester: Requester): void {
    if (this.slave.state === "off" || (request.destination !== BROADCAST && !this.faults.admits({}))) return;
    const carriesPositions =
      request.destinationSap === undefined &&
      (request.control & FrameControl.function) >= RequestFunction.srdLow;
    // Positions are measured as they are read.
    if (!carriesPositions) this.application.measure();
    const bytes = this.link.answer(request);
    if (!bytes) return;
    const reply: Reply = (passed) => requester.answer(passed, this.slave.minTsdr);
    // The faults come last, as `late-answer` is meant to break the rule.
    const answer = (): void => {
      if (requester.awaitsAnswer())
        this.faults.send({ bytes, reply }, carriesPositions ? "positions" : "service");
    };
    if (this.answerTime > 0) this.faults.later(this.answerTime, answer);
    else answer();
  }

  override commission(): void {
    const { application, eeprom, model, preloaded } = this;
    if (preloaded.length > 0)
      at("preload", () => preload(application, eeprom, descriptionOf(model), preloaded));
  }

  status(): BusStatus & Omit<ProfibusStatus, keyof CommonStatus> {
    const { slave, application, address, serial } = this;
    if (this.powered) application.measure();
    return {
      state: this.bootDelay.pending ? "booting" : slave.state,
      deviceName: this.model.deviceName,
      serial,
      address,
      master: slave.owner,
      modules: application.modules.map(({ name }) => name),
      parameterFault: slave.faults.parameters,
      configurationFault: slave.faults.configuration,
      watchdogMs: slave.parameters.watchdogMs,
      synced: slave.image.synced,
      frozen: slave.image.frozen,
      offset: application.offset,
      leds: this.leds(),
    };
  }

  summary(): [string[]] {
    const { owner } = this.slave;
    return [
      [
        this.status().state,
        `address ${this.address}`,
        ...(owner === undefined ? [] : [`master ${owner}`]),
        ...this.refusals(),
      ],
    ];
  }

  facts(): Fact[] {
    const { state, owner, image, parameters } = this.slave;
    const [main, ...others] = this.application.modules;
    const further = this.model.geometry.kind === "linear" ? "further magnet" : "further module";
    const modules = main.name + (others.length > 0 ? `, and ${plural(others.length, further)}` : "");
    return [
      {
        name: "DP",
        text: this.bootDelay.pending ? "booting" : STATE_NAMES[state],
        tone: state === "data-exchange" ? "good" : state === "off" ? "bad" : undefined,
      },
      {
        name: "Address",
        text: `${this.address}, ${owner === undefined ? "no master" : `locked by master ${owner}`}`,
      },
      { name: "Modules", text: state === "data-exchange" ? modules : "not configured" },
      {
        name: "Modes",
        lamps: [
          ["watchdog", parameters.watchdogMs > 0],
          ["sync", image.synced],
          ["freeze", image.frozen],
        ],
      },
      listFact("Refusals", this.refusals(), "bad"),
    ];
  }

  entries(): EntryStatus[] {
    return entriesOf(parameterRows(this.slave, this.application, this.model.modules));
  }

  read(object: string): Value {
    return readRow(parameterRows(this.slave, this.application, this.model.modules), object);
  }

  describe(): DescriptionFile {
    if (this.model.file) return this.model.file;
    const description = descriptionOf(this.model);
    return { name: description.fileName, content: gsdOf(description) };
  }

  protected boot(loaded: () => void): void {
    this.application.powerOn();
    loaded();
    this.bootDelay.run(() => this.slave.restart("wait-prm"));
  }

  protected halt(): void {
    this.application.powerOff();
    this.link.forget();
    this.slave.restart("off");
  }

  private stateChanged(): void {
    const { slave, application, log } = this;
    const exchanging = slave.state === "data-exchange";
    application.sampler.enable(exchanging);
    if (!exchanging) return;
    log.info("data exchange begins", {
      master: slave.owner,
      modules: application.modules.map(({ name }) => name),
    });
    const { geometry } = this.model;
    const magnets = geometry.kind === "linear" ? geometry.magnets : Infinity;
    if (application.positions > magnets)
      log.warn("there are more modules than magnets, which is a position error", {
        cause: `the rod has ${plural(magnets, "magnet")}; start it with --magnets ${application.positions}`,
      });
  }

  private refusals(): string[] {
    const { parameters, configuration } = this.slave.faults;
    return [...(parameters ? ["Prm_Fault"] : []), ...(configuration ? ["Cfg_Fault"] : [])];
  }

  /** The manual, 6.6 and 8.1: Bus Run and Bus Fail. It gives no rate for their flashing at the start. */
  private leds(): CommonStatus["leds"] {
    const { state } = this.slave;
    if (this.bootDelay.pending)
      return {
        device: { colour: "green", pattern: "blinking" },
        network: { colour: "red", pattern: "blinking" },
      };
    if (state === "off")
      return { device: { colour: "green", pattern: "off" }, network: { colour: "red", pattern: "off" } };
    return {
      device: { colour: "green", pattern: this.refusals().length > 0 ? "flickering" : "on" },
      network:
        state === "data-exchange"
          ? { colour: "red", pattern: this.application.failing ? "on" : "off" }
          : { colour: "red", pattern: "blinking", hz: 1 },
    };
  }
}
