import { at } from "../../base/errors.js";
import { hex } from "../../base/hex.js";
import { kebabCase, printable } from "../../base/text.js";
import type { Value } from "../../base/value.js";
import type { CommonStatus, EntryStatus, Led } from "../../device/api.js";
import {
  Device,
  type BusStatus,
  type DescriptionFile,
  type DeviceContext,
  type Terminals,
  type Finished,
} from "../../device/device.js";
import { StandingFaults } from "../../device/faults/standing.js";
import { entriesOf, readRow } from "../../device/table.js";
import { listed, listFact, type Fact } from "../../device/view.js";
import type { Changes } from "../../storage/store.js";
import { MILLISECOND, Timer } from "../../time/clock.js";
import type { ProfinetStatus } from "./api.js";
import { writeGsdml } from "./description/write/file.js";
import type { ProfinetModel } from "./models/declaration.js";
import { descriptionOf } from "./models/description.js";
import { reportIgnoredPreset } from "./models/errors.js";
import { EndatLine } from "./models/heidenhain/endat.js";
import { STORED_PARAMETERS } from "./models/profile/parameter-sets.js";
import { Rack } from "./models/rack.js";
import { Addressing } from "./stack/addressing.js";
import { ACCESS_POINT } from "./stack/application.js";
import { Diagnosis } from "./stack/diagnosis.js";
import type { Link, Traffic } from "./stack/link.js";
import { isAcyclic, Station } from "./stack/station.js";
import { formatMac, formatSuite, type IpSuite } from "./wire/addresses.js";
import { decodeFrame, type Mac } from "./wire/ethernet.js";
import type { Segment } from "./wire/segment.js";
import { factOf, wordsOf } from "./words.js";
import { preload } from "./preload.js";
import { describe } from "./tracing.js";

export interface Delivery {
  readonly mac: Mac;
  readonly name: string;
  readonly ip: IpSuite;
  readonly serial: number;
  readonly preload?: readonly string[];
}

type OwnStatus = Omit<ProfinetStatus, keyof CommonStatus> & Pick<ProfinetStatus, "state">;

/** An encoder on PROFINET. Its station and its modules are made anew at each boot, so nothing but the memory outlasts one. */
export class ProfinetDevice extends Device {
  readonly faults: StandingFaults<Uint8Array, Traffic>;
  readonly addressing: Addressing;
  override readonly terminals: Terminals;
  readonly endat = new EndatLine(this.encoder);
  /** `undefined` without power, while it boots, and in a gateway that has found no encoder. */
  station: Station | undefined;
  private rack: Rack;
  private diagnosis = new Diagnosis();
  private boots = 0;
  private awaitsEncoder = false;
  /** It waits for the rack of the first boot. */
  private toPreload: readonly string[] = [];
  private readonly restart: Timer;
  private readonly link: Link;

  constructor(
    override readonly model: ProfinetModel,
    context: DeviceContext,
    readonly delivery: Delivery,
    segment: Segment,
  ) {
    super(model, context);
    this.faults = new StandingFaults(this.clock, this.log, (frame) => segment.send(frame));
    this.link = {
      mac: delivery.mac,
      octets: { received: 0, sent: 0 },
      send: (frame, traffic) => {
        this.link.octets.sent += frame.length;
        this.faults.send(frame, traffic);
      },
      afterWaitingFrames: (action) => segment.afterWaitingFrames(action),
    };
    this.addressing = new Addressing(this.eeprom, delivery);
    this.restart = new Timer(this.clock, () => {
      this.powerOff();
      this.powerOn();
    });
    this.rack = this.newRack();
    this.terminals = model.hasPresetInputs ? { presetInput: (input) => this.pulse(input) } : {};
    this.encoder.onCauses = () => {
      this.rack.followAlarms();
      if (this.awaitsEncoder && !this.endat.isDead) this.restart.startIn(0);
    };
  }

  receive(bytes: Uint8Array): void {
    const frame = this.station && this.faults.admits(bytes) ? decodeFrame(bytes) : undefined;
    if (!frame) return;
    this.link.octets.received += bytes.length;
    // The request waits, and not the answer: else cyclic frames would come before the answer to their Connect.
    if (this.answerTime > 0 && isAcyclic(frame))
      this.faults.later(this.answerTime, () => this.station?.receive(frame));
    else this.station?.receive(frame);
  }

  override commission(): void {
    this.addressing.commission(this.log);
    this.toPreload = this.delivery.preload ?? [];
  }

  status(): BusStatus & OwnStatus {
    const { addressing, delivery, rack, state } = this;
    const relation = this.station?.connections.relation;
    const connection = relation && {
      controller: relation.request.name,
      updateMs: relation.io.input.cycle / MILLISECOND,
      watchdogMs: relation.io.output.watchdog / MILLISECOND,
      running: relation.consumer.running ?? false,
    };
    return {
      state,
      deviceName: this.model.identity.stationType,
      serial: delivery.serial,
      mac: formatMac(delivery.mac),
      stationName: addressing.name,
      ip: addressing.ip.address === 0 ? undefined : formatSuite(addressing.ip),
      connection,
      submodules: rack.submodules.filter(({ slot }) => slot !== ACCESS_POINT.slot).map(({ name }) => name),
      signals: Object.fromEntries(
        wordsOf(rack).map(({ signal, value }) => [signal.name, hex(value, 2 * signal.size)]),
      ),
      errors: rack.errors.latched.map(kebabCase),
      leds: this.leds(),
      position: Number(rack.module.position),
      ...(this.model.geometry.kind === "rotary" && { range: Number(rack.module.range) }),
      ...(this.powered && rack.module.outputs?.()),
    };
  }

  summary(): [string[], string[]] {
    const { state, stationName, ip, connection, errors } = this.status();
    const controller =
      connection && `controller ${printable(connection.controller)}${connection.running ? "" : " in STOP"}`;
    return [
      [state, stationName, ip, controller].filter((word): word is string => !!word),
      listed("errors", errors),
    ];
  }

  facts(): Fact[] {
    const { state, stationName, ip, mac, connection, submodules, errors } = this.status();
    const { controller, updateMs, watchdogMs, running } = connection ?? {};
    return [
      {
        name: "State",
        text: state.replace("-", " "),
        tone: state === "data-exchange" ? "good" : !this.station ? "bad" : undefined,
      },
      { name: "Name", text: stationName || "none" },
      { name: "Address", text: `${ip ?? "no IP address"}, ${mac}` },
      {
        name: "Controller",
        text: connection
          ? `${controller}, ${running ? "RUN" : "STOP"}, every ${updateMs} ms, watchdog ${watchdogMs} ms`
          : "none",
      },
      { name: this.model.gsdml ? "Submodules" : "Slot 1", text: submodules.join(", ") },
      ...wordsOf(this.rack).map(factOf),
      listFact("Errors", errors, "bad"),
    ];
  }

  entries(): EntryStatus[] {
    return entriesOf(this.rack.rows());
  }

  read(object: string): Value {
    return readRow(this.rack.rows(), object);
  }

  override prepareWrite(object: string, value: string): (finished: Finished) => void {
    const { module } = this.rack;
    return module.prepareWrite?.(object, value) ?? super.prepareWrite(object, value);
  }

  describe(): DescriptionFile {
    return this.model.gsdml?.file ?? writeGsdml(descriptionOf(this.model));
  }

  protected boot(loaded: () => void): void {
    const { clock, log, link, eeprom, addressing } = this;
    addressing.load();
    link.octets.received = link.octets.sent = 0;
    // The count may move on by what went unseen, and the rack loads XIST1 from it.
    loaded();
    this.diagnosis = new Diagnosis();
    this.rack = this.newRack();
    const texts = this.toPreload;
    this.toPreload = [];
    if (texts.length > 0) at("preload", () => preload(this.rack, eeprom, describe(this.model), texts));
    this.awaitsEncoder = this.endat.isDead;
    if (this.awaitsEncoder)
      return log.warn("the gateway finds no encoder, and stays off the network until there is one");
    const parts = { clock, log, link, eeprom, addressing, diagnosis: this.diagnosis, application: this.rack };
    this.bootDelay.run(() => {
      this.station = new Station({ ...parts, bootTime: ++this.boots, factoryReset: () => FACTORY_RESET });
      this.station.announce();
    });
  }

  protected halt(): void {
    this.restart.stop();
    this.awaitsEncoder = false;
    this.station?.stop();
    this.station = undefined;
    this.rack.stop();
  }

  private get state(): ProfinetStatus["state"] {
    const relation = this.station?.connections.relation;
    if (relation) return relation.phase === "data" ? "data-exchange" : "start-up";
    if (this.awaitsEncoder) return "no-encoder";
    if (this.bootDelay.pending) return "booting";
    return this.station ? (this.addressing.name ? "waiting" : "no-name") : "off";
  }

  private newRack(): Rack {
    const { model, clock, addressing, encoder, eeprom, diagnosis, log } = this;
    const { mac, serial } = this.delivery;
    const parts = { model, clock, addressing, mac, encoder, eeprom, log };
    return new Rack(
      {
        ...parts,
        operatingTime: this.retention.operatingTime,
        positionDetails: () => this.endat.extendedTypes,
        restart: () => this.restart.startIn(0),
      },
      diagnosis,
      serial,
    );
  }

  private pulse(input: number): void {
    const { module } = this.rack;
    if (module.presetInput) module.presetInput(input);
    else reportIgnoredPreset(this.log, "the module in slot 1 has no preset inputs");
  }

  private leds(): CommonStatus["leds"] {
    const { station, state, model } = this;
    const { errors } = this.rack;
    // A bad preset is mended by writing a good one, and its light goes out with that.
    const shown = errors.latched.filter((name) => name !== "preset" || errors.caused.includes(name));
    const signs = shown.map((name) => model.errorLeds[name]);
    const pattern = this.powered ? "on" : "off";
    const isMisconfigured =
      signs.includes("blinking") || Boolean(station?.connections.relation?.misfits.length);
    const flashing: Led | undefined = station?.setter.signalling
      ? { colour: "green", pattern: "blinking", hz: 1 }
      : state === "start-up" || (state === "data-exchange" && isMisconfigured)
        ? { colour: "red", pattern: "blinking", hz: 0.5 }
        : undefined;
    return {
      device: {
        colour: (["red", "orange"] as const).find((sign) => signs.includes(sign)) ?? "green",
        pattern,
      },
      network: flashing ?? { colour: state === "data-exchange" ? "green" : "red", pattern },
    };
  }
}

/** What a reset to the factory's settings takes from the models' memory. */
const FACTORY_RESET: Changes = { [STORED_PARAMETERS]: undefined, offset: undefined, zeroPulse: undefined };
