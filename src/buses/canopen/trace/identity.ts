/** Whether a node is an encoder. A bus also carries drives and I/O, whose objects have the same numbers and other meanings. */
import { PROFILE, profileOf } from "../description/profile.js";
import { indexOf, subIndexOf, type Address } from "../stack/dictionary/address.js";
import { isMapping } from "../stack/pdo/kinds.js";
import { mappedAddress, mappedBits } from "../stack/pdo/mapping.js";
import type { Vocabulary } from "./vocabulary.js";

const LINEAR_TYPES = [8, 9, 10];
const PROFILE_AREA = 0x6000_00;
const [DEVICE_TYPE, VENDOR_ID] = [0x1000_00, 0x1018_01];
/** In the profiles for drives and for I/O these are missing, or are an array's size, which nobody writes. */
const TELLING = {
  read: [0x6001_00, 0x6004_00],
  write: [0x6001_00, 0x6002_00, 0x6003_00, 0x6200_00],
};

/** Here those profiles have nothing, or single bytes. */
const isEncodersAlone = (index: number): boolean =>
  (index > 0x6000 && index < 0x603f) || index === 0x6200 || (index >= 0x6500 && index <= 0x650b);

/** What the nodes of a bus may turn out to be. */
export interface Candidates {
  /** CiA 301's objects, and no defaults. */
  readonly stranger: Vocabulary;
  readonly encoder: Vocabulary;
  /** The user has named that encoder, so a node is taken for it until something speaks against that. */
  readonly isNamed: boolean;
  /** That of `encoder`, which may be a drive if the user has named one (default: 406). */
  readonly profile?: number;
  /** For a node whose 1000h states another profile. */
  ofProfile?(profile: number): Vocabulary | undefined;
  /** For an encoder that shows itself to be of another kind than that one. */
  readonly others?: { readonly vendorId: number; neutral(model: "cia406" | "linear"): Vocabulary };
}

/** Takes every node for one device. */
export function allAlike(vocabulary: Vocabulary): Candidates {
  return { stranger: vocabulary, encoder: vocabulary, isNamed: true };
}

export class NodeIdentity {
  vocabulary: Vocabulary;
  /** `given` comes from the user and `stated` from 1000h; only the others can change. */
  verdict: "open" | "fits" | "differs" | "stated" | "given";
  /** 1000h, where the trace has shown it. */
  deviceType: number | undefined;
  private vendorId: number | undefined;

  constructor(
    private readonly candidates: Candidates,
    given: Vocabulary | undefined,
    private readonly changed: () => void,
  ) {
    this.verdict = given ? "given" : "open";
    this.vocabulary = given ?? (candidates.isNamed ? candidates.encoder : candidates.stranger);
  }

  /** Whether a PDO that does not fit the vocabulary's mapping is the node's fault, and not our guess's. */
  get isSure(): boolean {
    return this.isSettled || (this.candidates.isNamed && this.verdict !== "differs");
  }

  /** What its PDOs are held against: while that is open, the encoder that it may be. */
  get presumed(): Vocabulary {
    return this.verdict === "open" ? this.candidates.encoder : this.vocabulary;
  }

  private get isSettled(): boolean {
    return this.verdict === "given" || this.verdict === "stated";
  }

  /** Evidence against it is never outweighed, but by 1000h. */
  weigh(fits: boolean): void {
    if (this.isSettled || this.verdict === "differs" || (fits && this.verdict === "fits")) return;
    this.decide(fits ? "fits" : "differs", fits);
  }

  askedFor(address: Address, verb: "read" | "write"): void {
    if (TELLING[verb].includes(address)) this.weigh(true);
  }

  /** The node has reported or accepted a value of that many bytes. */
  has(address: Address, size: number, value: number): void {
    if (address === DEVICE_TYPE) this.deviceType = value;
    if (address === VENDOR_ID) this.vendorId = value;
    const profile = profileOf(this.deviceType ?? 0);
    if (this.verdict === "given") return;
    if (profile !== 0 && (address === DEVICE_TYPE || address === VENDOR_ID))
      return this.decide("stated", profile === (this.candidates.profile ?? PROFILE));
    if (address === VENDOR_ID && this.verdict === "fits") return this.decide("fits", true);
    const isMapped = isMapping(indexOf(address)) && subIndexOf(address) > 0;
    const [object, bits] = isMapped ? [mappedAddress(value), mappedBits(value)] : [address, 8 * size];
    const type = this.candidates.encoder.type(object);
    if (object < PROFILE_AREA) return;
    if (!type || 8 * (type.size ?? size) !== bits) this.weigh(false);
    else if (bits > 8 && isEncodersAlone(indexOf(object))) this.weigh(true);
  }

  private decide(verdict: NodeIdentity["verdict"], isEncoder: boolean): void {
    const { stranger, encoder, others } = this.candidates;
    const isOthers = others && this.vendorId !== undefined && this.vendorId !== others.vendorId;
    const kind =
      others && LINEAR_TYPES.includes((this.deviceType ?? 0) >>> 16)
        ? others.neutral("linear")
        : isOthers
          ? others.neutral("cia406")
          : encoder;
    this.verdict = verdict;
    this.vocabulary = isEncoder
      ? kind
      : (this.candidates.ofProfile?.(profileOf(this.deviceType ?? 0)) ?? stranger);
    this.changed();
  }
}
