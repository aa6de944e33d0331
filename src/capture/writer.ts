import { createWriteStream, openSync, type WriteStream } from "node:fs";
import { finished } from "node:stream/promises";
import { ByteWriter, joined } from "../base/byte-writer.js";
import type { Log } from "../base/log.js";
import type { Micros } from "../time/clock.js";
import type { Backlog } from "../base/backlog.js";

const Block = { section: 0x0a0d0d0a, interface: 1, packet: 6, journal: 9 };
const BYTE_ORDER = 0x1a2b3c4d;
const NAME_OPTION = 2;
const LONGEST_BLOCK = 1552;
/** A slow disk may leave this much unwritten. Further frames are left out, so that no node waits. */
const MOST_UNWRITTEN_BYTES = 16 * 1024 * 1024;

/** Writes frames as Wireshark reads them. The file is whole after each block, so it opens after a kill too. */
export class CaptureFile implements Backlog {
  private readonly stream: WriteStream;
  private interfaces = 0;
  private waiting: (() => Uint8Array)[] = [];

  /** Throws as `openSync` does. */
  constructor(
    path: string,
    private readonly log: Log,
  ) {
    this.stream = createWriteStream("", { fd: openSync(path, "w") });
    this.stream.on("error", (error) =>
      log.warn("the capture has ended", { file: path, cause: error.message }),
    );
    const unknownLength = [0xffff_ffff, 0xffff_ffff];
    this.write(() =>
      block(
        Block.section,
        new ByteWriter()
          .u32(BYTE_ORDER)
          .u16(1, 0)
          .u32(...unknownLength),
      ),
    );
  }

  /** Returns a function that writes a frame of that interface. */
  addInterface(name: string, linkType: number): (unixTime: Micros, frame: Uint8Array) => void {
    const [number, label] = [this.interfaces++, new TextEncoder().encode(name)];
    const description = new ByteWriter()
      .u16(linkType, 0)
      .u32(0)
      .u16(NAME_OPTION, label.length)
      .bytes(label)
      .align(4)
      .u32(0);
    this.write(() => block(Block.interface, description));
    return (time, frame) =>
      this.write(() => {
        const head = new ByteWriter().u32(number).integers(8, [time]).u32(frame.length, frame.length);
        return block(Block.packet, head.bytes(frame).align(4));
      });
  }

  /**
   * Writes one line of text as a journal entry, which Wireshark lists among the packets and libpcap passes over.
   * A packet's comment would have to wait for a packet, which a silent bus never brings.
   */
  addNote(unixTime: Micros, text: string): void {
    const entry = `__REALTIME_TIMESTAMP=${Math.round(unixTime)}\nMESSAGE=${text}\n`;
    this.write(() => block(Block.journal, new ByteWriter().bytes(new TextEncoder().encode(entry)).align(4)));
  }

  fill(): number {
    if (!this.stream.writable) return 0;
    return (this.stream.writableLength + this.waiting.length * LONGEST_BLOCK) / MOST_UNWRITTEN_BYTES;
  }

  async close(): Promise<void> {
    this.flush();
    await finished(this.stream.end()).catch(() => {});
  }

  private write(make: () => Uint8Array): void {
    if (this.waiting.push(make) === 1) setImmediate(() => this.flush());
  }

  private flush(): void {
    const blocks = this.waiting.splice(0);
    if (this.stream.writableLength > MOST_UNWRITTEN_BYTES)
      this.log.warn("the disk is too slow, and frames are left out of the capture", {
        frames: blocks.length,
      });
    else if (blocks.length > 0 && this.stream.writable)
      this.stream.write(joined(blocks.map((make) => make())));
  }
}

function block(type: number, body: ByteWriter): Uint8Array {
  const length = body.length + 12;
  return new ByteWriter().u32(type, length).bytes(body.finish()).u32(length).finish();
}
