/** Faults between the node and the bus. The protocol code knows nothing of them. */
import { byteAt } from "../../../base/bytes.js";
import { parseInteger, parseText } from "../../../base/parse.js";
import { hexCode, optional, parseDelay, type FaultKind } from "../../../device/faults/effect.js";
import { fromMilliseconds } from "../../../time/clock.js";
import type { CanopenDevice } from "../device.js";
import { indexOf, parseAddress } from "../stack/dictionary/address.js";
import { GUARD_TOGGLE } from "../stack/guarding.js";
import { CobId } from "../stack/protocol.js";
import { addressedFrame, addressIn, initiates, Response, SPECIFIER, TOGGLE } from "../stack/sdo/frames.js";
import { MAX_CLASSIC_LENGTH, type Frame } from "../wire/frame.js";
import { TOOLS } from "./tools.js";

const { kind, frameFault, on } = TOOLS;
const MOST_WAITING_EMCYS = 8;

function flipped({ id, data }: Frame, bit: number): Frame {
  return { id, data: data.map((byte, i) => (i === 0 ? byte ^ bit : byte)) };
}

function parseObject(value: unknown): string {
  parseAddress(parseText(value));
  return parseText(value);
}

/** Recognises the requests that open a transfer of `object`. An index alone stands for all its entries. */
function requestsFor({ node }: CanopenDevice, object: string | undefined): (frame: Frame) => boolean {
  const address = object === undefined ? undefined : parseAddress(object);
  const wholeObject = !/[:.]|sub/i.test(object ?? "");
  return ({ id, data, remote }) => {
    const serving = node.online && node.state !== "stopped";
    if (!serving || remote || id !== CobId.sdoRequest + node.nodeId || !initiates(byteAt(data, 0)))
      return false;
    return (
      address === undefined ||
      (wholeObject ? indexOf(addressIn(data)) === indexOf(address) : addressIn(data) === address)
    );
  };
}

function delayOf(traffic: "sdo" | "pdo", about: string): FaultKind<CanopenDevice> {
  return frameFault("TIME", about, { delayMs: parseDelay }, (_device, { delayMs }) =>
    on(traffic, (frame, pass) => pass(frame, fromMilliseconds(delayMs))),
  );
}

export const BUS_FAULTS = {
  "bus-off": kind("", "deaf and mute; its EMCY follows when it is back", {}, (device) => {
    const { node } = device;
    let waiting: Frame[] = [];
    return {
      begin() {
        device.withdrawFrames();
        node.controller.impose("bus-off", true);
      },
      incoming: () => true,
      outgoing(frame, traffic) {
        if (traffic === "emcy" && waiting.length < MOST_WAITING_EMCYS) waiting.push(frame);
        return traffic !== "emcy";
      },
      forgetFrames: () => (waiting = []),
      end() {
        for (const frame of waiting) node.send(frame, "emcy");
        node.controller.impose("bus-off", false);
      },
    };
  }),
  "controller-errors": kind("", "EMCY 8100h, and the reaction of 1029h:1", {}, ({ node }) => ({
    begin: () => node.controller.impose("errors", true),
    outgoing(frame, traffic, pass) {
      pass(frame);
      return traffic !== "emcy";
    },
    end: () => node.controller.impose("errors", false),
  })),
  "no-heartbeat": frameFault("", "heartbeats are lost", {}, () => on("heartbeat", () => {})),
  "double-boot-up": frameFault("", "each boot-up frame is sent twice", {}, () => ({
    ...on("boot-up", (frame, pass) => [frame, frame].forEach((copy) => pass(copy))),
    actsOnce: true,
  })),
  "guard-toggle": frameFault("", "guard answers repeat the toggle bit of the one before", {}, () => {
    let stuck: number | undefined;
    const effect = on("guard", (frame, pass) => {
      const toggle = byteAt(frame.data, 0) & GUARD_TOGGLE;
      stuck ??= toggle ^ GUARD_TOGGLE;
      pass(flipped(frame, toggle ^ stuck));
    });
    return { ...effect, actsOnce: true };
  }),

  "sdo-abort": frameFault(
    "CODE [OBJECT]",
    "requests are refused with that code, and change nothing",
    { code: hexCode(8), object: optional(parseObject) },
    (device, { code, object }) => {
      const { node } = device;
      const concerns = requestsFor(device, object);
      return {
        incoming(frame) {
          if (!concerns(frame)) return false;
          node.send(
            {
              id: CobId.sdoResponse + node.nodeId,
              data: addressedFrame(Response.abort, addressIn(frame.data), code),
            },
            "sdo",
          );
          return true;
        },
      };
    },
  ),
  "sdo-delay": delayOf("sdo", "SDO answers come that much later"),
  "sdo-silent": frameFault(
    "[OBJECT]",
    "requests get no answer, and change nothing",
    { object: optional(parseObject) },
    (device, { object }) => ({ incoming: requestsFor(device, object) }),
  ),
  "sdo-toggle": frameFault("", "segments are answered with the wrong toggle bit", {}, () => {
    let inBlockUpload = false;
    const effect = on("sdo", (frame, pass) => {
      const command = byteAt(frame.data, 0);
      // The segments of a block carry a sequence number where the others have their command.
      if ((command & SPECIFIER) === Response.blockUpload && !inBlockUpload)
        inBlockUpload = (command & 1) === 0;
      else if (command === Response.abort || (command & 0xe3) === (Response.blockUpload | 1))
        inBlockUpload = false;
      const isSegment = !inBlockUpload && (command & SPECIFIER) <= Response.downloadSegment;
      pass(isSegment ? flipped(frame, TOGGLE) : frame);
      return isSegment;
    });
    return { ...effect, actsOnce: true, forgetFrames: () => (inBlockUpload = false) };
  }),

  "pdo-drop": frameFault(
    "[N]",
    "every n-th frame of each PDO is lost; without N, all",
    { every: optional((value) => parseInteger(value, 1, 1_000_000)) },
    (_device, { every = 1 }) => {
      const sent = new Map<number, number>();
      return on("pdo", (frame, pass) => {
        const number = (sent.get(frame.id) ?? 0) + 1;
        sent.set(frame.id, number % every);
        if (number < every) pass(frame);
        return number === every;
      });
    },
  ),
  "pdo-delay": delayOf("pdo", "PDOs come that much later"),
  "pdo-length": frameFault(
    "BYTES",
    "PDOs are cut or padded to that length",
    { bytes: (value) => parseInteger(value, 0, MAX_CLASSIC_LENGTH) },
    (_device, { bytes }) =>
      on("pdo", ({ id, data }, pass) =>
        pass({ id, data: Uint8Array.from({ length: bytes }, (_, i) => byteAt(data, i)) }),
      ),
  ),
  "pdo-stale": frameFault(
    "",
    "each PDO repeats the data that it had when the fault began",
    {},
    ({ node }) => {
      const stale = new Map<number | undefined, Uint8Array>();
      return {
        actsOnce: true,
        begin: () =>
          node.tpdos.forEach(({ parameters, mapping }) => stale.set(parameters.id, mapping.sample())),
        ...on("pdo", ({ id, data }, pass) =>
          pass({ id, data: stale.get(id) ?? stale.set(id, data).get(id) ?? data }),
        ),
      };
    },
  ),
};
