/** What a CAN frame tells at a glance: whose it is, whether it lasts, and which wires carry it. */
import { byteAt } from "../../../base/bytes.js";
import type { FrameRules } from "../../../fieldbus/script/dialect.js";
import { parsePattern } from "../../../fieldbus/script/pattern.js";
import { isLastingObject } from "../description/lasting.js";
import { CobId, LssCommand, MAX_NODE_ID } from "../stack/protocol.js";
import { addressIn, initiates, Request, SPECIFIER } from "../stack/sdo/frames.js";
import { isClassic, type Frame } from "../wire/frame.js";
import { parseFrame } from "../wire/notation.js";
import { CAN_NOTATION } from "./notation.js";

/** The identifiers that a node sends on, less its ID. */
const NODE_BASES = [CobId.emcy, 0x180, 0x280, 0x380, 0x480, CobId.sdoResponse, CobId.errorControl];
const LASTING_LSS: readonly number[] = [
  LssCommand.configureNodeId,
  LssCommand.configureBitTiming,
  LssCommand.activateBitTiming,
  LssCommand.store,
];

/** The kinds of frame that not every way to a bus carries. */
type RareKind = "remote" | "CAN FD" | "error";

export const FRAME_RULES: FrameRules = {
  /** A script takes a node that has no ID yet to get the first. */
  addressOf: (id) => (id <= MAX_NODE_ID ? id : 1),
  /** An LSS answer does not say whose it is. */
  mayBeFrom(nodeId, text) {
    const frame = parseFrame(text);
    const isOwn = frame.id === CobId.lssResponse || NODE_BASES.includes(frame.id - nodeId);
    return isClassic(frame) && !frame.remote && isOwn;
  },
  concerns(nodeId, text) {
    const frame = parseFrame(text);
    return isClassic(frame) && [CobId.sdoRequest, ...NODE_BASES].includes(frame.id - nodeId);
  },
  lasts(text) {
    const frame = parseFrame(text);
    return isClassic(frame) && isLasting(frame);
  },
  /** A variable could make a frame say anything, so only `$NODEID` is trusted. */
  mayLast(source, known) {
    const start = source.replace(/\$(?!NODEID).*/i, "");
    const frame = parseFrame(parsePattern(start, known, CAN_NOTATION).example);
    return (
      isLasting(frame) || (start !== source && frame.data.length < (frame.id === CobId.lssRequest ? 1 : 3))
    );
  },
  obstacle(wire, sent, counted) {
    const sends: RareKind[] = wire.startsWith("socketcand:") ? [] : ["remote"];
    const unsent = sent.flatMap(rareKindsOf).find((kind) => !sends.includes(kind));
    if (unsent === "remote") return "it sends remote frames, which socketcand cannot; use SLCAN";
    if (unsent) return `it sends ${unsent} frames, which only a simulated node can be sent`;
    // A silence or a count of a kind that the connection cannot hear would pass without checking anything.
    const unheard = wire.includes(":") && counted.flatMap(rareKindsOf).find((kind) => !sends.includes(kind));
    return unheard
      ? `it watches for ${unheard} frames, which this connection does not carry; use SocketCAN`
      : undefined;
  },
};

function rareKindsOf(patternText: string): RareKind[] {
  return patternText.split("|").flatMap((choice): RareKind | [] => {
    if (choice.includes("#R")) return "remote";
    if (choice.includes("##")) return "CAN FD";
    return /^[23][0-9A-F?]{7}#/.test(choice) ? "error" : [];
  });
}

function isLasting({ id, data }: Frame): boolean {
  const command = byteAt(data, 0);
  if (id === CobId.lssRequest) return LASTING_LSS.includes(command);
  const writes =
    initiates(command) &&
    [Request.download, Request.blockDownload].some((specifier) => specifier === (command & SPECIFIER));
  return (id & ~MAX_NODE_ID) === CobId.sdoRequest && writes && isLastingObject(addressIn(data));
}
