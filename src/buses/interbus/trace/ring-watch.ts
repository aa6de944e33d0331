/** Follows a ring in the registers of its coupler. */
import { namesOf } from "../../../base/bytes.js";
import { hex } from "../../../base/hex.js";
import { plural } from "../../../base/text.js";
import type { KnownDevices, Meaning } from "../../../fieldbus/trace.js";
import type { Findings } from "../../../fieldbus/tracing/findings.js";
import { has } from "../description/codes.js";
import { ID_BITS, ID_WORDS, profileOf, type EncoderDescription } from "../description/profiles.js";
import { Register, RingStatus } from "../description/registers.js";
import { HAS_INPUTS, layOut, MOST_DEVICES, MOST_WORDS } from "../stack/image.js";
import { lengthOf } from "../stack/ring.js";
import { DeviceWatch } from "./device-watch.js";

/** Some registers, from an address on. */
export interface Block {
  readonly address: number;
  readonly words: readonly number[];
}

export class RingWatch {
  /** By their place, as far as the ID words of all before them are known. */
  devices: readonly DeviceWatch[] = [];
  private layout = layOut([]);
  private count: number | undefined;
  private readonly idWords = new Map<number, number>();
  /** The OUT words that were seen, by their place in the image. */
  private readonly image = new Map<number, number>();
  private isBroken = false;
  private hasMissedLayout = false;

  constructor(
    private readonly known: KnownDevices<EncoderDescription>,
    private readonly findings: Findings,
  ) {
    this.lay();
  }

  /** Takes the whole ring's ID words, as a client would read them. */
  adopt(idWords: readonly number[]): void {
    this.identify({ address: Register.count, words: [idWords.length, ...idWords] });
  }

  skipGap(): void {
    this.image.clear();
    for (const device of this.devices) device.skipGap();
  }

  /** Gives what the registers say, part by part, or nothing if they are not the ring's. */
  read(block: Block): Meaning[] {
    const parts = [
      ...this.identify(block),
      ...this.status(block),
      ...this.inputs(block),
      ...this.outputs(block, true),
    ];
    const isImage = block.address >= Register.inputs && block.address < Register.outputs;
    if (parts.length === 0 && isImage && this.devices.length === 0 && !this.hasMissedLayout) {
      this.hasMissedLayout = true;
      this.findings.problem(
        undefined,
        "the ring's ID words are not in the trace, so its words stay registers; name the profile",
      );
    }
    return parts;
  }

  /** Gives the OUT words that the block touches. Until it `stands`, the coupler may still refuse it. */
  outputs({ address, words }: Block, stands: boolean): Meaning[] {
    const { layout, image } = this;
    // The OUT words also follow the IN words, whose end is known only in a ring that is known whole.
    const isWhole = this.count === this.devices.length;
    if (address < Register.inputs || (address < Register.outputs && !isWhole)) return [];
    const first =
      address - (address >= Register.outputs ? Register.outputs : Register.inputs + layout.inputWords);
    return layout.places.flatMap(({ outputAt, size }, i) => {
      const device = this.devices[i];
      if (!device || outputAt === undefined || outputAt >= first + words.length || outputAt + size <= first)
        return [];
      const own = Array.from(
        { length: size },
        (_, k) => words[outputAt + k - first] ?? image.get(outputAt + k),
      );
      if (stands) own.forEach((word, k) => word !== undefined && image.set(outputAt + k, word));
      if (!own.every((word) => word !== undefined)) return [];
      if (stands) device.outputs(own);
      return [{ node: device.node, service: "OUT", ...device.tellOutputs(own) }];
    });
  }

  private inputs({ address, words }: Block): Meaning[] {
    return this.layout.places.flatMap(({ idWord, inputAt, size }, i): Meaning[] => {
      const [device, first] = [this.devices[i], Register.inputs + inputAt - address];
      if (!device || !has(idWord, HAS_INPUTS) || size === 0 || first < 0 || first + size > words.length)
        return [];
      const [{ node }, own] = [device, words.slice(first, first + size)];
      this.isBroken &&= own.every((word) => word === 0);
      return [
        {
          node,
          service: "IN",
          ...(this.isBroken ? { text: "0, as the ring is broken", tone: "bad" } : device.inputs(own)),
        },
      ];
    });
  }

  private identify({ address, words }: Block): Meaning[] {
    const count = words[Register.count - address];
    const shown = words.flatMap((word, i) => {
      const place = address + i - Register.count;
      return place >= 1 && place <= MOST_DEVICES ? [[place, word & ID_BITS] as const] : [];
    });
    if (count === undefined && shown.length === 0) return [];
    const isNews =
      (count ?? this.count) !== this.count || shown.some(([place, word]) => this.idWords.get(place) !== word);
    this.count = count ?? this.count;
    for (const [place, word] of shown) this.idWords.set(place, word);
    if (isNews) this.lay();
    // The ring runs without its clients, so all that one does to connect is to read the list of devices.
    if (address === Register.idWords && !this.isBroken)
      for (const device of this.devices.slice(0, words.length)) device.identify();
    const names = shown.flatMap(([place, word]) =>
      word === 0
        ? []
        : [
            `place ${place} is ${hex(word, 4)}h${profileOf(word) ? `, ${profileOf(word)?.toUpperCase()}` : ""}`,
          ],
    );
    return [
      ...(count === undefined
        ? []
        : [{ service: "ring", text: `has ${plural(count, "device")}`, tone: "service" } as const]),
      ...(names.length === 0
        ? []
        : [{ service: "ID words", text: names.join("; "), tone: "service" } as const]),
    ];
  }

  private status({ address, words }: Block): Meaning[] {
    const [status, where] = [words[Register.status - address], words[Register.brokenAt - address]];
    if (status === undefined) return [];
    const cause = has(status, RingStatus.busError)
      ? `the ring is broken${where === undefined ? "" : ` at place ${where >> 8}`}`
      : has(status, RingStatus.running)
        ? undefined
        : "the ring does not run";
    if (cause && !this.isBroken) {
      this.findings.problem(undefined, cause);
      this.image.clear();
      for (const device of this.devices) device.disconnect(cause);
    }
    this.isBroken = cause !== undefined;
    const text = `${hex(status, 4)}h ${cause ?? namesOf(RingStatus, status).join(", ")}`;
    return [{ service: "status", text, tone: cause ? "bad" : "background" }];
  }

  /** A device whose ID word stays keeps what is known of it. */
  private lay(): void {
    const { known, devices: before } = this;
    const devices: DeviceWatch[] = [];
    for (let place = 1; place <= Math.min(this.count ?? MOST_DEVICES, MOST_DEVICES); place++) {
      const described = known.nodes?.get(place) ?? known.others;
      const idWord = this.idWords.get(place) ?? (described && ID_WORDS[described.profile]);
      if (!idWord || lengthOf(idWord) > MOST_WORDS) break;
      const former = before[place - 1];
      devices.push(former?.idWord === idWord ? former : new DeviceWatch(place, idWord, this.findings));
    }
    const gone = before.filter((device) => !devices.includes(device));
    for (const device of gone) device.disconnect("the ring was laid anew");
    if (gone.length > 0) this.image.clear();
    [this.devices, this.layout] = [devices, layOut(devices.map(({ idWord }) => idWord))];
  }
}
