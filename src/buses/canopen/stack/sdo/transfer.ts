import { ByteSink } from "../../../../base/bytes.js";
import { SdoAbort } from "../abort.js";
import type { Entry } from "../dictionary/entry.js";

/** A transfer that takes more than one request. It refuses by throwing an `SdoAbort`. */
export interface Transfer {
  readonly entry: Entry;
  /** Frames are bare block segments just now, with a sequence number where the command would be. */
  readonly takesBareSegments?: boolean;
  receive(request: Uint8Array): void;
}

/** What a transfer asks of its server. */
export interface TransferHost {
  reply(data: Uint8Array): void;
  /** Ends an upload that went well. */
  uploaded(entry: Entry): void;
  /** Ends a download: writes the bytes, and sends `confirmation` if that goes well. */
  downloaded(entry: Entry, bytes: Uint8Array, confirmation: Uint8Array): void;
}

/** The bytes of a download, held to the size that was announced and to what the entry can take. */
export class IncomingData {
  private readonly sink = new ByteSink();

  constructor(
    private readonly entry: Entry,
    private readonly announced: number | undefined,
  ) {
    if (announced !== undefined) entry.checkLength(announced);
    entry.declaration.beginDownload?.();
  }

  append(bytes: Uint8Array): void {
    const length = this.sink.length + bytes.length;
    if (length > (this.announced ?? Infinity)) throw new SdoAbort("length-mismatch");
    this.entry.checkCapacity(length);
    this.sink.append(bytes);
  }

  finish(): Uint8Array {
    if (this.sink.length < (this.announced ?? 0)) throw new SdoAbort("length-mismatch");
    return this.sink.toBytes();
  }
}
