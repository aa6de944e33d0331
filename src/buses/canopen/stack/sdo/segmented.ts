import { byteAt } from "../../../../base/bytes.js";
import { SdoAbort } from "../abort.js";
import type { Entry } from "../dictionary/entry.js";
import {
  LAST_SEGMENT,
  payloadFrame,
  Request,
  Response,
  SEGMENT_SIZE,
  segmentFrame,
  segmentPayload,
  SPECIFIER,
  TOGGLE,
} from "./frames.js";
import { IncomingData, type Transfer, type TransferHost } from "./transfer.js";

export function segmentedUpload(entry: Entry, bytes: Uint8Array, host: TransferHost): Transfer {
  const nextToggle = toggleSequence(Request.uploadSegment);
  let offset = 0;
  return {
    entry,
    receive(request) {
      host.reply(segmentFrame(bytes, offset, nextToggle(request)));
      offset += SEGMENT_SIZE;
      if (offset >= bytes.length) host.uploaded(entry);
    },
  };
}

export function segmentedDownload(entry: Entry, announced: number | undefined, host: TransferHost): Transfer {
  const nextToggle = toggleSequence(Request.downloadSegment);
  const incoming = new IncomingData(entry, announced);
  return {
    entry,
    receive(request) {
      const confirmation = payloadFrame(Response.downloadSegment | nextToggle(request));
      incoming.append(segmentPayload(request));
      if (byteAt(request, 0) & LAST_SEGMENT) host.downloaded(entry, incoming.finish(), confirmation);
      else host.reply(confirmation);
    },
  };
}

/** Checks that each request is the next segment, and returns its toggle bit. */
function toggleSequence(specifier: number): (request: Uint8Array) => number {
  let previous = TOGGLE;
  return (request) => {
    const command = byteAt(request, 0);
    if ((command & SPECIFIER) !== specifier) throw new SdoAbort("unknown-command");
    if ((command & TOGGLE) === previous) throw new SdoAbort("toggle");
    return (previous ^= TOGGLE);
  };
}
