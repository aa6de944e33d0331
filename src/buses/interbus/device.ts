import { at } from "../../base/errors.js";
import { hex } from "../../base/hex.js";
import type { Value } from "../../base/value.js";
import type { CommonStatus, EntryStatus } from "../../device/api.js";
import { Device, type BusStatus, type DescriptionFile, type DeviceContext } from "../../device/device.js";
import { StandingFaults } from "../../device/faults/standing.js";
import { preloadMemory } from "../../device/preload.js";
import { entriesOf, readRow, type Row } from "../../device/table.js";
import type { Fact } from "../../device/view.js";
import type { InterbusStatus } from "./api.js";
import { Inbox } from "./inbox.js";
import type { Profile } from "./models/profile.js";
import { reportOtherProfiles, type ZeModel } from "./models/tr-ze.js";
import { lengthOf, type Latch, type Participant } from "./stack/ring.js";
import { wordingOf } from "./trace/profiles.js";
import { recordsFor } from "./preload.js";

/** What a device knows of the ring that it is in. */
export interface RingView {
  placeOf(device: Participant): number;
  brokenAt(): number;
  powerChanged(): void;
  outputsObeyed(): void;
  describe(): DescriptionFile;
}

type OwnStatus = Omit<InterbusStatus, keyof CommonStatus> & Pick<InterbusStatus, "state">;

/** An encoder in the ring. Its profile is made anew at each boot, so nothing but the memory outlasts one. */
export class InterbusDevice extends Device implements Participant {
  readonly id: number;
  readonly idWord: number;
  readonly faults: StandingFaults<Latch, "inputs">;
  /** Each boot makes the profile and its inbox anew. */
  profile: Profile | undefined;
  private inbox: Inbox | undefined;
  private latched: Latch | undefined;
  private shiftedIn = 0;
  private isUnsure = false;
  private isLeaving = false;

  constructor(
    override readonly model: ZeModel,
    context: DeviceContext,
    private readonly serial: number,
    private readonly ring: RingView,
    private readonly preload: readonly string[] = [],
  ) {
    super(model, context);
    [this.id, this.idWord] = [context.id, model.kind.idWord];
    this.faults = new StandingFaults(this.clock, this.log, (latch) => (this.latched = latch));
    this.encoder.onAlarm(() => (this.isUnsure = this.encoder.alarms.includes("position")));
    reportOtherProfiles(model, this.eeprom, this.log);
  }

  get isAlive(): boolean {
    return this.powered && !this.bootDelay.pending;
  }

  latch(): Latch | undefined {
    this.latched = undefined;
    if (this.isAlive && this.profile) this.faults.send({ value: this.profile.inputs }, "inputs");
    return this.latched;
  }

  take(outputs: number): void {
    if (!this.isAlive) return;
    // The ring itself is hardware. What takes time is the handshake.
    if (this.answerTime === 0) this.inbox?.take(outputs);
    else if (outputs !== this.shiftedIn) this.faults.later(this.answerTime, () => this.inbox?.take(outputs));
    this.shiftedIn = outputs;
  }

  override commission(): void {
    if (this.preload.length === 0) return;
    preloadMemory(
      this.eeprom,
      at("preload", () => recordsFor(this.model, this.preload)),
    );
    this.makeProfile();
  }

  override close(): void {
    this.isLeaving = true;
    super.close();
  }

  status(): BusStatus & OwnStatus {
    const { inbox, model, powered, profile, ring } = this;
    const [brokenAt, digits] = [ring.brokenAt(), 4 * lengthOf(this.idWord)];
    const pattern = powered ? "on" : "off";
    return {
      state: this.bootDelay.pending ? "booting" : powered && profile ? profile.state : "off",
      deviceName: `TR ZE ${model.profile.toUpperCase()}`,
      serial: this.serial,
      profile: model.profile,
      place: ring.placeOf(this),
      brokenAt: brokenAt || undefined,
      position: profile?.position ?? 0,
      range: profile?.range,
      in: hex(powered ? (profile?.inputs ?? 0) : 0, digits),
      out: profile?.obey && hex(powered ? (inbox?.latest ?? 0) : 0, digits),
      leds: {
        device: { colour: "green", pattern },
        network: { colour: brokenAt ? "red" : "green", pattern },
      },
    };
  }

  summary(): [string[], string[]] {
    const { state, profile, brokenAt, ...words } = this.status();
    return [[state, profile.toUpperCase(), `IN ${words.in}`], brokenAt ? [`ring broken at ${brokenAt}`] : []];
  }

  facts(): Fact[] {
    const { state, place, brokenAt, out, ...words } = this.status();
    const wording = wordingOf(this.idWord);
    const [inputs, outputs] = [parseInt(words.in, 16), parseInt(out ?? "0", 16)];
    return [
      {
        name: "State",
        text: state,
        tone: state === "operation" ? "good" : state === "off" || state === "malfunction" ? "bad" : "warn",
      },
      { name: "Profile", text: `${words.profile.toUpperCase()}, ID word ${hex(this.idWord, 4)}h` },
      {
        name: "Ring",
        text: `place ${place}${brokenAt ? `; broken at ${brokenAt}` : ""}`,
        tone: brokenAt ? "bad" : undefined,
      },
      {
        name: "IN",
        text: `${words.in} ${wording?.answer(inputs, outputs)?.text ?? "position"}`,
        tone: "bits",
      },
      ...(out ? [{ name: "OUT", text: `${out} ${wording?.outputs(outputs)}`, tone: "bits" } as const] : []),
    ];
  }

  entries(): EntryStatus[] {
    return entriesOf(this.rows());
  }

  read(object: string): Value {
    return readRow(this.rows(), object);
  }

  describe(): DescriptionFile {
    return this.ring.describe();
  }

  protected boot(loaded: () => void): void {
    this.makeProfile();
    this.shiftedIn = 0;
    loaded();
    this.bootDelay.run(() => this.ring.powerChanged());
    if (this.bootDelay.pending) this.ring.powerChanged();
  }

  protected halt(): void {
    this.inbox?.discard();
    if (!this.isLeaving) this.ring.powerChanged();
  }

  private makeProfile(): void {
    const { encoder, eeprom, log } = this;
    this.profile = this.model.kind.create({
      channel: encoder.channels[0],
      eeprom,
      log,
      isUnsure: () => this.isUnsure,
    });
    this.inbox = new Inbox(this.profile, log, () => this.ring.outputsObeyed());
  }

  private rows(): Row[] {
    const position = {
      object: "position",
      name: "Position",
      type: "integer",
      access: "IN",
      value: this.profile?.position ?? 0,
    };
    return [position, ...(this.profile?.rows() ?? [])];
  }
}
