import { Retention } from "../../device/retention.js";
import { Encoder } from "../../encoder/encoder.js";
import { Sensor } from "../../sensor/sensor.js";
import { Store } from "../../storage/store.js";
import { withBindings } from "./models/bindings.js";
import { justObjects, type Equipment, type Model } from "./models/model.js";
import type { Outputs } from "./models/outputs.js";
import { diagnostics } from "./models/profile/diagnostics.js";
import type { PdoLayout } from "./stack/capabilities.js";
import type { Address } from "./stack/dictionary/address.js";
import { hasBehaviour } from "./stack/dictionary/declaration.js";
import { writeEds } from "./stack/eds/write.js";
import { identityObjects } from "./stack/identity.js";
import type { DeliveredSettings } from "./stack/lss/layer-settings.js";
import { CanopenNode, type NodeSurroundings } from "./stack/node.js";
import { mappedAddress } from "./stack/pdo/mapping.js";

export interface Surroundings extends Omit<NodeSurroundings, "store"> {
  /** Opens a store that outlives the process. `device` names the kind of device that may use it. */
  readonly openStore?: (purpose: string | undefined, device: string) => Store;
}

/** One encoder, built from a model: the sensor, the computation and the CANopen node, wired together. */
export class Device {
  readonly sensor: Sensor;
  readonly encoder: Encoder;
  readonly node: CanopenNode;
  readonly equipment: readonly Equipment[];
  readonly retention: Retention;
  private edsFile: Uint8Array | undefined;

  constructor(
    readonly model: Model,
    surroundings: Surroundings,
    { serial, ...delivered }: DeliveredSettings & { readonly serial: number },
  ) {
    const openStore = (purpose?: string): Store =>
      surroundings.openStore?.(purpose, kindOf(model)) ?? new Store();
    const store = openStore();
    this.sensor = new Sensor(surroundings.clock, model.geometry);
    const encoder = (this.encoder = new Encoder(this.sensor, model.resolution, model.ratings));
    const node = (this.node = new CanopenNode(
      { ...surroundings, store },
      model.capabilities,
      { ...model.identity, serial },
      delivered,
    ));
    this.retention = new Retention(
      node,
      encoder,
      model.nominalResolution ?? model.resolution,
      surroundings.openStore !== undefined,
    );
    this.equipment = [
      justObjects(identityObjects(model.identity, serial, () => this.eds)),
      diagnostics(node, encoder, this.retention.operatingTime),
      ...model.equip({ node, encoder, openStore }),
    ];
    node.install(this.equipment, (objects) =>
      withBindings(model.revise?.(objects) ?? objects, model.bindings ?? [], node),
    );
  }

  get powered(): boolean {
    return this.node.state !== "off";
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

  get outputs(): Outputs {
    if (!this.powered || !this.node.applicationRunning) return {};
    return this.equipment.reduce<Outputs>((all, part) => ({ ...all, ...part.outputs?.() }), {});
  }

  /** `prepare` runs when the stored values are loaded, before the bus hears of the node. */
  powerOn(prepare?: () => void): void {
    if (this.powered) return;
    this.node.powerOn(() => {
      this.retention.resume();
      prepare?.();
    });
    this.retention.follow();
  }

  powerOff(): void {
    if (!this.powered) return;
    this.retention.suspend();
    this.node.powerOff();
    this.encoder.setAlarm("memory", "storing", false);
  }
}

/** What stored offsets and counts depend on. It is written into state files, so it must never change. */
function kindOf(model: Model): string {
  const { name, geometry, nominalResolution: resolution = model.resolution } = model;
  if (geometry.kind === "linear") return `${name}, linear`;
  return `${name}, ${resolution.stepsPerUnit} steps x ${resolution.revolutions} revolutions`;
}
