import { readBigEndian } from "../../base/bytes.js";
import { UsageError } from "../../base/errors.js";
import { plural, printable, quote } from "../../base/text.js";
import type { LogEntry, SeekableFile } from "../../buses/canopen/wire/logs/format.js";
import { LogReader } from "../../buses/canopen/wire/logs/reader.js";
import type { TextSink } from "../../buses/canopen/wire/logs/text-log.js";
import type { FrameFinder } from "../../capture/finder.js";
import { unzipped } from "../../capture/gzip.js";
import { pcap } from "../../capture/pcap.js";
import { pcapng } from "../../capture/pcapng.js";
import { fileSource } from "./access.js";
import { piecesOf, sizeOfFile } from "./input.js";
import {
  finderForAllBuses,
  type CapturedFrame,
  type CaptureGap,
  type Found,
  type HangUp,
} from "./packets.js";
import { Handover } from "./handover.js";
import { Progress } from "./progress.js";

const MOST_REPORTED_LINES = 5;

/** Each read is a trip to another thread and back. Text keeps Node's 64 KiB, as longer strings cost a quarter more memory. */
function pieceSizeFor(file: SeekableFile): number | undefined {
  const magic = readBigEndian(file.read(0, 4));
  return [pcap, pcapng].some(({ magics }) => magics.includes(magic)) ? 256 * 1024 : undefined;
}

export interface LogUser {
  entry(entry: LogEntry): void;
  /** Is awaited before the first `entry`. */
  prepareCan?(): Promise<void>;
  /** Is given the frames of the buses other than CAN. Without this they are skipped. */
  packet?(captured: CapturedFrame): void;
  /** Is awaited before the first `packet` or `gap` of each bus, so that only the buses that occur need be loaded. */
  prepare?(bus: string): Promise<void>;
  /** Is told where some of those are missing or cut short. */
  gap?(gap: CaptureGap): void;
  hangUp?(hangUp: HangUp): void;
  /** Is told of a damaged line, which may have been a frame. */
  damage?(): void;
  /** With this the entries are wanted at once, as by a pipe's reader. It is called after each piece of the file. */
  flush?(): Promise<void>;
}

/** A recording, in any format. What is no frame is counted, and the first unreadable lines are named. */
export class LogFile {
  readonly name: string;
  private readonly size: number | undefined;
  private readonly progress: Progress;
  private reader: LogReader | undefined;
  private frames = 0;
  private events = 0;
  private unreadable = 0;
  /** Of the buses other than CAN: the packets that were offered, the frames found in them, and the packets that were cut. */
  private readonly others = { packets: 0, frames: 0, cut: 0 };

  /** @param say Takes what is worth saying, in place of stderr. */
  constructor(
    private readonly path: string,
    private readonly say = (line: string): unknown => process.stderr.write(`vencoder: ${line}\n`),
  ) {
    this.name = path === "-" ? "stdin" : printable(path);
    this.size = sizeOfFile(path);
    this.progress = new Progress(this.name, this.size);
  }

  get format(): string | undefined {
    return this.reader?.format;
  }

  async read(user: LogUser): Promise<void> {
    const handover = new Handover();
    const finder = user.packet && (await this.finderFor(user, handover));
    const reader = (this.reader = new LogReader(
      this.sinkFor(user, finder, handover),
      !user.flush || this.size !== undefined,
    ));
    const showsProgress = !(user.flush && process.stdout.isTTY);
    let [bytes, wasCut] = [0, false];
    async function* counted(pieces: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
      for await (const piece of pieces) {
        bytes += piece.length;
        yield piece;
      }
    }
    try {
      const file = this.path !== "-" && this.size ? fileSource(this.path, this.size) : undefined;
      if (file && reader.open(file)) bytes = file.size;
      else
        for await (const piece of unzipped(counted(piecesOf(this.path, file && pieceSizeFor(file))))) {
          if (piece === "cut") wasCut = true;
          else reader.push(piece);
          await handover.catchUp();
          await user.flush?.();
          if (showsProgress) this.progress.show(bytes, this.frames);
        }
      for (const steps = reader.followLinks(); !steps.next().done;) {
        await handover.catchUp();
        await user.flush?.();
        if (showsProgress) this.progress.show(undefined, this.frames);
      }
      wasCut = !reader.finish(wasCut);
      finder?.finish();
    } catch (error) {
      if (!(error instanceof UsageError) || bytes === 0) throw error;
      throw new UsageError(`${this.name}${reader.place}: ${error.message}`);
    } finally {
      this.progress.clear();
      await handover.catchUp();
      await user.flush?.();
    }
    this.report(wasCut);
  }

  remark(text: string, place = ""): void {
    this.progress.clear();
    this.say(`${this.name}${place}: ${text}`);
  }

  private finderFor(user: LogUser, handover: Handover): Promise<Required<FrameFinder>> {
    return finderForAllBuses(
      (bus) => {
        const pass = handover.gate<Found>(
          () => user.prepare?.(bus),
          (found) => {
            if ("frame" in found) user.packet?.(found);
            else if ("problem" in found) user.gap?.(found);
            else user.hangUp?.(found);
          },
        );
        return (found) => {
          if ("frame" in found) {
            this.frames++;
            this.others.frames++;
          }
          pass(found);
        };
      },
      (text) => this.remark(text),
    );
  }

  private sinkFor(user: LogUser, finder: FrameFinder | undefined, handover: Handover): TextSink {
    const pass = handover.gate<LogEntry>(user.prepareCan?.bind(user), (entry) => user.entry(entry));
    return {
      packet: (packet) => {
        if (!finder) return false;
        const isTaken = finder.take(packet);
        this.others.packets++;
        if (isTaken && packet.missing > 0) this.others.cut++;
        return isTaken;
      },
      entry: (entry) => {
        if (!("dropped" in entry)) this.frames++;
        pass(entry);
      },
      event: () => this.events++,
      remark: (text) => this.remark(text),
      unreadable: (line, format, cause) => {
        if (++this.unreadable <= MOST_REPORTED_LINES)
          this.remark(`${cause ?? `not a line of ${format.name}`}: ${quote(line)}`, this.reader?.place);
        if (format.mayHideFrames?.(line) ?? true) user.damage?.();
      },
    };
  }

  /** A file with nothing else in it is the wrong file. */
  private report(wasCut: boolean): void {
    const { events, frames, unreadable, others } = this;
    const lost = `${plural(unreadable, "line")} could not be read`;
    if (frames === 0 && unreadable > 0)
      throw new UsageError(`${this.name}: ${lost}, and none holds a frame of ${this.format}`);
    if (unreadable > 0) this.remark(lost);
    const wanted = others.frames > 0 || (others.packets > 0 && frames === 0) ? "fieldbus" : "CAN";
    if (events > 0)
      this.remark(
        `skipped ${plural(events, "event")} that ${events === 1 ? "is" : "are"} no ${wanted} frame`,
      );
    if (others.cut > 0)
      this.remark(
        `the snap length cut ${plural(others.cut, "packet")} short; capture whole ones, as with tcpdump -s 0`,
      );
    if (wasCut)
      this.remark(
        `it is cut off; its ${plural(frames, "whole frame")} ${frames === 1 ? "was" : "were"} read`,
      );
  }
}
