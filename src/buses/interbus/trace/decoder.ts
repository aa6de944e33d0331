/** A ring in words, from the Modbus TCP in front of its coupler. Other registers are told as Modbus has them. */
import { byteAt } from "../../../base/bytes.js";
import { remember } from "../../../base/collections.js";
import { bytesToHex, hex } from "../../../base/hex.js";
import { plural } from "../../../base/text.js";
import type { KnownDevices, Meaning, NodeAddress, Observation, Problem } from "../../../fieldbus/trace.js";
import { Findings } from "../../../fieldbus/tracing/findings.js";
import type { IdentifyingDecoder } from "../../../fieldbus/tracing/summary.js";
import { EXCEPTION, FunctionCode, tellException } from "../../../modbus/protocol.js";
import { Transactions, wordsOf, type Request, type Span } from "../../../modbus/transactions.js";
import type { Micros } from "../../../time/clock.js";
import type { EncoderDescription } from "../description/profiles.js";
import { RingWatch } from "./ring-watch.js";

const MOST_REPEATED = 1024;
const TONES = ["bad", "service", undefined, "background"] as const;

export class RingDecoder implements IdentifyingDecoder<Uint8Array> {
  readonly ring: RingWatch;
  private readonly findings: Findings;
  private readonly transactions: Transactions;
  /** What each part of the registers said last. */
  private readonly said = new Map<string, string>();

  constructor(known: KnownDevices<EncoderDescription>, observe?: (observation: Observation) => void) {
    this.findings = new Findings(observe);
    this.ring = new RingWatch(known, this.findings);
    this.transactions = new Transactions((request) =>
      this.findings.problem(undefined, `${tellRequest(request)} got no response`),
    );
  }

  decode(adu: Uint8Array, time: Micros | undefined): Meaning {
    const message = this.transactions.hear(adu, time);
    if (message.kind === "noise") {
      this.findings.problem(undefined, "bytes are no Modbus TCP");
      return {
        service: "noise",
        text: `${plural(adu.length, "byte")} that are no ADU of Modbus TCP`,
        tone: "bad",
      };
    }
    if (message.kind === "request") return this.request(message.request);
    const { pdu, request, isAmbiguous } = message;
    if (byteAt(pdu, 0) & EXCEPTION) {
      const asked = request ? tellRequest(request) : `function ${byteAt(pdu, 0) & ~EXCEPTION}`;
      const text = `refuses ${asked} with ${tellException(byteAt(pdu, 1))}`;
      this.findings.problem(undefined, `the server ${text}`);
      return { service: "Modbus", text, tone: "bad" };
    }
    if (request) return this.response(request, pdu);
    if (isAmbiguous) this.findings.problem(undefined, "two clients have used one transaction ID at one time");
    const cause = isAmbiguous ? "one of several requests" : "a request that is not in the trace";
    return { service: "Modbus", text: `answers ${cause}: ${tellPdu(pdu)}`, tone: "service" };
  }

  takeProblems(): readonly Problem[] {
    return this.findings.takeProblems();
  }

  skipGap(): void {
    this.transactions.forget();
    this.ring.skipGap();
  }

  finish(): void {
    this.transactions.finish();
    for (const device of this.ring.devices) device.finish();
  }

  devices(): ReadonlyMap<NodeAddress, string> {
    return new Map(
      this.ring.devices.flatMap(({ node, identity, isHeard }) => (isHeard ? [[node, identity]] : [])),
    );
  }

  private request(request: Request): Meaning {
    const { read, write } = request;
    const parts = write ? this.ring.outputs(write, false) : [];
    if (parts.length > 0) return this.join(parts);
    const asked = tellRequest(request);
    if (write) return this.plain(asked, `asks for ${asked}: ${tellWords(write.words)}`);
    if (read) return this.plain(asked, `asks for ${asked}`, "background");
    return { service: "Modbus", text: `asks for ${tellPdu(request.pdu)}`, tone: "service" };
  }

  private response({ read, write, pdu: asked }: Request, pdu: Uint8Array): Meaning {
    const words = wordsOf(pdu.subarray(2));
    // Inputs are latched before a cycle and outputs taken after it, so IN answers the OUT words from before.
    const parts = read ? this.ring.read({ address: read.address, words }) : [];
    if (write) this.ring.outputs(write, true);
    if (parts.length > 0) return this.join(parts);
    if (read) return this.plain(tellSpan(read, asked), `gives ${tellSpan(read, asked)}: ${tellWords(words)}`);
    if (write)
      return this.plain(`written ${write.address}`, `has written ${tellSpan(write, asked)}`, "background");
    return { service: "Modbus", text: `answers ${tellPdu(pdu)}`, tone: "service" };
  }

  private plain(key: string, text: string, tone?: Meaning["tone"]): Meaning {
    return { service: "Modbus", text, tone, isRepeat: this.repeats(key, text) };
  }

  private join(parts: readonly Meaning[]): Meaning {
    const isRepeat = parts
      .map(({ node, service, text }) => this.repeats(`${service} ${node}`, text))
      .every(Boolean);
    if (parts.length === 1 && parts[0]) return { ...parts[0], isRepeat };
    return {
      service: "registers",
      text: parts
        .map(({ node, service, text }) => `${node === undefined ? "" : `place ${node} `}${service} ${text}`)
        .join("; "),
      tone: TONES.find((tone) => parts.some((part) => part.tone === tone)),
      isRepeat,
    };
  }

  private repeats(key: string, text: string): boolean {
    if (this.said.get(key) === text) return true;
    remember(this.said, key, text, MOST_REPEATED);
    return false;
  }
}

const tellWords = (words: readonly number[]): string => words.map((word) => hex(word, 4)).join(" ");

const tellPdu = (pdu: Uint8Array): string =>
  `function ${byteAt(pdu, 0)}, data ${bytesToHex(pdu.subarray(1)) || "none"}`;

function tellSpan({ address, count }: Span, pdu: Uint8Array): string {
  const table = pdu[0] === FunctionCode.readInput ? "input register" : "register";
  return count === 1 ? `${table} ${address}` : `${count} ${table}s from ${address}`;
}

function tellRequest({ read, write, pdu }: Request): string {
  const parts = [
    ...(read ? [`a read of ${tellSpan(read, pdu)}`] : []),
    ...(write ? [`a write of ${tellSpan(write, pdu)}`] : []),
  ];
  return parts.join(" after ") || `function ${byteAt(pdu, 0)}`;
}
