import { at, UsageError } from "../../base/errors.js";
import { hex } from "../../base/hex.js";
import { readableText } from "../../base/text.js";
import type { Value } from "../../base/value.js";
import type { CommonStatus, EntryStatus } from "../../device/api.js";
import {
  Device,
  type BusStatus,
  type DescriptionFile,
  type DeviceContext,
  type Terminals,
  type Finished,
} from "../../device/device.js";
import type { Outputs } from "../../device/outputs.js";
import { listed, listFact, type Fact } from "../../device/view.js";
import type { NodeSettings, NodeStatus } from "./api.js";
import { prepareWrite, tellRefusal } from "./assignment.js";
import type { Cable } from "./cable.js";
import { viewDictionary } from "./dictionary-view.js";
import { withBindings } from "./models/bindings.js";
import type { Drive } from "./models/drive/drive.js";
import { POSITION_RANGE } from "./models/drive/units.js";
import { driveFacts, driveSummary } from "./models/drive/view.js";
import { deviceLed, networkLed } from "./models/leds.js";
import { justObjects, type Equipment, type Model } from "./models/model.js";
import { diagnostics } from "./models/profile/diagnostics.js";
import { parseAssignment } from "./pairs.js";
import { preconfigure } from "./preconfigure.js";
import type { PdoLayout } from "./stack/capabilities.js";
import { formatAddress, parseAddress, type Address } from "./stack/dictionary/address.js";
import { hasBehaviour } from "./stack/dictionary/declaration.js";
import { writeEds } from "./description/write.js";
import { identityObjects } from "./stack/identity.js";
import type { DeliveredSettings } from "./stack/lss/layer-settings.js";
import { CanopenNode } from "./stack/node.js";
import { mappedAddress } from "./stack/pdo/mapping.js";
import { UNCONFIGURED } from "./stack/protocol.js";

/** An encoder or a drive, built from a CANopen model: the node and its objects, wired to the computation. */
export class CanopenDevice extends Device {
  readonly node: CanopenNode;
  readonly faults: Cable["faults"];
  override readonly terminals: Terminals;
  readonly drive: Drive | undefined;
  private readonly id: number;
  private readonly equipment: readonly Equipment[];
  private edsFile: Uint8Array | undefined;

  constructor(
    override readonly model: Model,
    context: DeviceContext,
    readonly cable: Cable,
    { serial, ...delivered }: DeliveredSettings & { readonly serial: number },
    private readonly start: Pick<NodeSettings, "set" | "operational">,
  ) {
    super(model, context);
    const { clock, log, eeprom, encoder } = this;
    const identity = { ...model.identity, serial };
    const node = new CanopenNode(
      { clock, log, eeprom, link: cable, bootDelay: this.bootDelay },
      model.capabilities,
      identity,
      delivered,
    );
    this.id = context.id;
    this.node = node;
    this.faults = cable.faults;
    this.equipment = [
      justObjects(identityObjects(model.identity, serial, () => this.eds)),
      ...(model.hasOwnDiagnostics ? [] : [diagnostics(node, encoder, this.retention.operatingTime)]),
      ...model.equip({ node, encoder, openStore: (purpose) => this.openStore(purpose) }),
    ];
    node.install(this.equipment, (objects) =>
      withBindings(model.revise?.(objects) ?? objects, model.bindings ?? [], node),
    );
    cable.plugInto(node);
    this.drive = this.equipment.find((part) => part.drive)?.drive;
    const pulse = this.equipment.find((part) => part.presetInput)?.presetInput;
    this.terminals = {
      presetInput: pulse && ((input) => node.applicationRunning && pulse(input)),
      button: this.equipment.find((part) => part.button)?.button,
    };
  }

  get eds(): Uint8Array {
    const { model, node } = this;
    return (this.edsFile ??=
      model.edsFile?.(node.dictionary.objects) ??
      new TextEncoder().encode(
        writeEds({ ...model, fileName: `${model.name}.eds`, objects: node.dictionary.objects }),
      ));
  }

  /** The objects in its TPDOs as delivered that nothing will ever change. Such a PDO looks alive, and is not. */
  get lifelessObjects(): Address[] {
    const { transmit, receive } = this.model.capabilities.pdo;
    const mappedBy = (pdos: readonly PdoLayout[]): Address[] =>
      pdos.flatMap(({ mapping }) => mapping.map(mappedAddress));
    const received = new Set(mappedBy(receive));
    return [...new Set(mappedBy(transmit))].filter((address) => {
      const declaration = this.node.dictionary.find(address)?.declaration;
      return !received.has(address) && !(declaration && hasBehaviour(declaration));
    });
  }

  override commission(): void {
    const { set = [] } = this.start;
    if (set.length > 0) preconfigure(this.node, set);
  }

  override prepareWrite(object: string, value: string): (finished: Finished) => void {
    const assignment = parseAssignment(`${object}=${value}`);
    const place = formatAddress(assignment.address);
    const write = at(place, () => prepareWrite(this.node, assignment));
    return (finished) =>
      at(place, () => write((abort) => finished(abort && new UsageError(`${place}: ${tellRefusal(abort)}`))));
  }

  status(): BusStatus & OwnStatus {
    const { node, model, drive } = this;
    const { busLoad, bitRateMismatch } = this.cable;
    const running = this.powered && node.applicationRunning;
    return {
      nodeId: node.nodeId === UNCONFIGURED ? "unconfigured" : node.nodeId,
      state: node.state,
      model: model.edsFile ? "eds" : model.name,
      deviceName: readableText(model.identity.deviceName),
      serial: node.identity.serial,
      nmt: node.state,
      lss: node.lss.state,
      bitRate: node.layer.activeBitRate,
      ...(bitRateMismatch && { bitRateMismatch }),
      leds: { device: deviceLed(node, this.encoder), network: networkLed(node, this.cable.wrongBitRate) },
      errors: node.emergency.activeCodes,
      errorRegister: node.emergency.register,
      ...(busLoad !== undefined && { busLoad }),
      ...(drive && { drive: drive.status, position: drive.position, range: POSITION_RANGE }),
      ...this.equipment.reduce<Outputs>((all, part) => ({ ...all, ...(running && part.outputs?.()) }), {}),
    };
  }

  summary(): [string[], string[]] {
    const { nodeId, state, lss } = this.node;
    const hasId = nodeId !== UNCONFIGURED;
    const before = [
      this.powered && !hasId ? "unconfigured" : state,
      ...this.mismatchInWords(),
      ...(hasId && nodeId !== this.id ? [`node-ID ${nodeId}`] : []),
      ...(lss.state === "configuration" ? ["LSS configuration"] : []),
      ...(this.drive && this.powered ? driveSummary(this.drive.status) : []),
    ];
    const { busLoad } = this.cable;
    return [
      before,
      [...listed("errors", this.errorCodes()), ...(busLoad === undefined ? [] : [`bus load ${busLoad} %`])],
    ];
  }

  facts(): Fact[] {
    const { nmt, lss, nodeId, bitRate, busLoad } = this.status();
    return [
      {
        name: "NMT",
        text: nmt === "initialising" && !this.node.booting ? "no node-ID" : nmt.toUpperCase(),
        tone: nmt === "operational" ? "good" : nmt === "pre-operational" ? undefined : "bad",
      },
      ...(this.drive && this.powered ? driveFacts(this.drive.status) : []),
      { name: "LSS", text: `${lss}, ID ${nodeId}, ${bitRate} kbit/s` },
      ...this.mismatchInWords().map((text): Fact => ({ name: "Bit rate", text, tone: "bad" })),
      ...(busLoad === undefined ? [] : [{ name: "Bus load", text: `${busLoad} %` }]),
      listFact("Errors", this.errorCodes(), "bad"),
    ];
  }

  entries(): EntryStatus[] {
    return viewDictionary(this.node);
  }

  read(object: string): Value {
    const address = parseAddress(object);
    const entry = this.node.dictionary.find(address);
    if (!entry) throw new UsageError(`node ${this.id} has no ${formatAddress(address)}`);
    const value = entry.type.decode(entry.encode().slice());
    return typeof value === "string" ? readableText(value) : value;
  }

  describe(): DescriptionFile {
    return { name: `${this.model.edsFile ? "encoder" : this.model.name}.eds`, content: this.eds };
  }

  override withdrawFrames(): void {
    this.cable.withdrawFrames();
  }

  protected boot(loaded: () => void): void {
    this.node.powerOn(loaded, this.start.operational ?? false);
  }

  protected halt(): void {
    this.node.powerOff();
  }

  private mismatchInWords(): string[] {
    const rates = this.cable.bitRateMismatch;
    return rates ? [`deaf and mute at ${rates.node} kbit/s on a bus of ${rates.bus}`] : [];
  }

  private errorCodes(): string[] {
    return this.node.emergency.activeCodes.map((code) => `${hex(code, 4)}h`);
  }
}

type OwnStatus = Omit<NodeStatus, keyof CommonStatus>;
