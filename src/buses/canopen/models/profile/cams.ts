import { sequence } from "../../../../base/math.js";
import type { Value } from "../../../../base/value.js";
import type { Outputs } from "../../../../device/outputs.js";
import { CAMS, CamSwitch, type Cam } from "../../../../encoder/cams.js";
import type { Channel } from "../../../../encoder/channel.js";
import type { Encoder } from "../../../../encoder/encoder.js";
import { Sampler } from "../../../../encoder/sampler.js";
import { addressOf, type Address } from "../../stack/dictionary/address.js";
import { i32, u16, u8 } from "../../stack/dictionary/data-types.js";
import type { ObjectDeclaration } from "../../stack/dictionary/declaration.js";
import type { CanopenNode } from "../../stack/node.js";
import type { Tpdo } from "../../stack/pdo/tpdo.js";
import type { Equipment } from "../model.js";
import { perChannel, setting } from "./basics.js";
import { AREA_STATE } from "./work-areas.js";

const CAM_STATE = 0x6300;

/** Owns 6300h to 6337h, and sends the event-driven PDOs that map a cam or work-area state when it changes. */
export class Cams implements Equipment {
  private readonly switches: readonly { channel: Channel; cams: CamSwitch }[];
  private readonly sampler: Sampler;
  private readonly lastStates = new Map<Address, Value>();

  constructor(
    private readonly node: CanopenNode,
    encoder: Encoder,
  ) {
    this.switches = encoder.channels.map((channel) => ({ channel, cams: new CamSwitch() }));
    this.sampler = new Sampler(encoder, () => this.sample());
    for (const pdo of node.tpdos) pdo.policy = { restarted: () => this.reconsider() };
  }

  objects(): ObjectDeclaration[] {
    const changed = (): void => this.reconsider();
    const limits = (number: number): ObjectDeclaration[] => {
      const cams = this.switches.flatMap((each) => each.cams.cams[number - 1] ?? []);
      const spec = (key: keyof Cam) => (cam: Cam) => setting(cam, key, 0, changed);
      return [
        perChannel(0x630f + number, `Cam ${number} low limit`, i32, cams, spec("low")),
        perChannel(0x631f + number, `Cam ${number} high limit`, i32, cams, spec("high")),
        perChannel(0x632f + number, `Cam ${number} hysteresis`, u16, cams, spec("hysteresis")),
      ];
    };
    return [
      perChannel(CAM_STATE, "Cam state register", u8, this.switches, ({ channel, cams }) => ({
        mappable: true,
        about: "A bit for each cam: 1 from its low to its high limit, and on to the end of its hysteresis.",
        read: () => cams.stateAt(channel.position),
      })),
      perChannel(0x6301, "Cam enable", u8, this.switches, ({ cams }) => setting(cams, "enabled", 0, changed)),
      perChannel(0x6302, "Cam polarity", u8, this.switches, ({ cams }) =>
        setting(cams, "inverted", 0, changed),
      ),
      ...sequence(1, CAMS).flatMap(limits),
    ];
  }

  outputs(): Outputs {
    const [first] = this.switches;
    return { cams: first?.cams.stateAt(first.channel.position) };
  }

  stateChanged(): void {
    for (const address of this.states())
      this.lastStates.set(address, this.node.dictionary.own(address).peek());
    this.reconsider();
  }

  /** Call it when a limit has changed. The sampler runs only while it has something to find. */
  reconsider(): void {
    const areaIsSent = this.addressesOf(AREA_STATE).some((address) => this.carriersOf(address).length > 0);
    const camsOn = this.switches.some(({ cams }) => cams.enabled !== 0);
    this.sampler.enable(this.node.online && (camsOn || areaIsSent));
    // Switching the last cam off changes the state too.
    if (this.node.online) this.sampler.sampleOnce();
  }

  private sample(): void {
    for (const { channel, cams } of this.switches) cams.moveTo(channel.position);
    const due = this.states().flatMap((address) => {
      const [before, state] = [this.lastStates.get(address), this.node.dictionary.own(address).peek()];
      this.lastStates.set(address, state);
      return state === before ? [] : this.carriersOf(address);
    });
    for (const pdo of new Set(due)) pdo.trigger();
  }

  private states(): Address[] {
    return [...this.addressesOf(CAM_STATE), ...this.addressesOf(AREA_STATE)];
  }

  private addressesOf(index: number): Address[] {
    return this.switches.map((_switch, i) => addressOf(index, i + 1));
  }

  private carriersOf(address: Address): Tpdo[] {
    return this.node.tpdos.filter(
      (pdo) => pdo.running && pdo.parameters.eventDriven && pdo.mapping.includes(address),
    );
  }
}
