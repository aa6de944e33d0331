/** Follows the words of one device in the ring. */
import { hex } from "../../../base/hex.js";
import type { Findings } from "../../../fieldbus/tracing/findings.js";
import type { TraceEntry } from "../../../fieldbus/view.js";
import { joinWords } from "../description/codes.js";
import { profileOf } from "../description/profiles.js";
import { K3Watch } from "./k3-watch.js";
import type { ProfileWatch } from "./profile-watch.js";
import { wordingOf } from "./profiles.js";
import { TrWatch } from "./tr-watch.js";

const inHex = (words: readonly number[]): string => words.map((word) => hex(word, 4)).join("");

export class DeviceWatch {
  /** A place that the decoder was only told of may be empty. */
  isHeard = false;
  /** It is missing for a device that is no encoder. */
  private readonly profile: ProfileWatch | undefined;
  private isConnected = false;
  private latestIn: number | undefined;
  private latestOut: number | undefined;
  /** The latest words of IN, which stand for as long as IN does. */
  private told: TraceEntry | undefined;

  constructor(
    readonly node: number,
    readonly idWord: number,
    private readonly findings: Findings,
  ) {
    const name = profileOf(idWord);
    if (name === "k3") this.profile = new K3Watch(node, findings);
    else if (name === "tr") this.profile = new TrWatch(node, findings);
    else if (name) this.profile = { inputs: (position) => position };
  }

  get identity(): string {
    const name = profileOf(this.idWord);
    return `${name ? `encoder of profile ${name.toUpperCase()}` : "no encoder"}, ID word ${hex(this.idWord, 4)}h`;
  }

  /** A client has read the ID word. */
  identify(): void {
    this.connect();
    const value = profileOf(this.idWord);
    if (value) this.findings.observe({ node: this.node, kind: "read", name: "profile", value });
  }

  private connect(): void {
    this.isConnected = this.isHeard = true;
    this.findings.observe({ node: this.node, kind: "connected" });
  }

  disconnect(cause: string): void {
    if (this.isConnected) this.findings.observe({ node: this.node, kind: "disconnected", cause });
    this.isConnected = false;
    this.skipGap();
  }

  skipGap(): void {
    this.latestIn = this.latestOut = undefined;
    this.profile?.reset?.();
  }

  finish(): void {
    this.profile?.finish?.();
  }

  inputs(words: readonly number[]): TraceEntry {
    const { node, findings, profile, latestOut } = this;
    const [word, before] = [joinWords(words), this.latestIn];
    [this.latestIn, this.isHeard] = [word, true];
    // A broken ring reads 0 before its status is asked for, so a 0 counts only the second time.
    const counts = word !== 0 || before === 0;
    if (counts && !this.isConnected) this.connect();
    findings.observe({ node, kind: "inputs", signals: counts && words.length <= 2 ? { IN: word } : {} });
    if (!profile) return { text: inHex(words) };
    const position = counts ? profile.inputs(word, latestOut) : undefined;
    if (position !== undefined) {
      findings.observe({ node, kind: "position", position });
      findings.observe({ node, kind: "read", name: "position", value: position });
    }
    const answer = word === before ? this.told : undefined;
    this.told = answer ?? wordingOf(this.idWord)?.answer(word, latestOut);
    return {
      text: `${inHex(words)} ${this.told?.text ?? `position ${position ?? 0}`}`,
      tone: this.told?.tone,
    };
  }

  outputs(words: readonly number[]): void {
    if (words.length > 2) return;
    const word = joinWords(words);
    this.findings.observe({ node: this.node, kind: "outputs", signals: { OUT: word } });
    this.profile?.outputs?.(word, this.latestOut);
    this.latestOut = word;
  }

  tellOutputs(words: readonly number[]): TraceEntry {
    const wording = wordingOf(this.idWord);
    return { text: `${inHex(words)} ${wording?.outputs(joinWords(words)) ?? ""}`.trimEnd(), tone: "service" };
  }
}
