import { sameBytes } from "../../../base/bytes.js";
import { hex } from "../../../base/hex.js";
import { DataStatus } from "../stack/provider.js";
import type { Context } from "./context.js";
import { EncoderWatch } from "./encoder.js";
import type { Connection, Stream } from "./station.js";
import { dataStartOf, dataStatusAt, trailerIn } from "./streams.js";
import { changedBits, rawTelegram, readTelegram, type Telegram } from "./telegram.js";
import type { Told } from "./words.js";

interface Latest {
  readonly data: Uint8Array;
  readonly status: number;
  readonly telegram: Telegram;
}

/** Tells what each cyclic frame says, and whether that is news. */
export class CyclicFrames {
  private readonly latest = new WeakMap<Stream, Latest>();
  private readonly watches = new WeakMap<Connection, EncoderWatch>();

  constructor(private readonly context: Context) {}

  tell(bytes: Uint8Array, frameId: number): Told {
    const stream = this.context.connections.count(bytes, frameId);
    const { connection, iocr } = stream ?? {};
    const device = connection?.device;
    const kind = stream?.source === device?.mac ? "inputs" : "outputs";
    const title = iocr ? kind : `cyclic ${hex(frameId, 4)}h`;
    const trailer = trailerIn(bytes, iocr?.dataLength);
    if (trailer < 0) return { device, text: `${title}, cut off`, tone: "bad" };

    const [data, status] = [bytes.subarray(dataStartOf(bytes), trailer), dataStatusAt(bytes, trailer)];
    const before = stream && this.latest.get(stream);
    let telegram = before?.status === status && sameBytes(before.data, data) ? before.telegram : undefined;
    if (!telegram) {
      telegram =
        connection && iocr
          ? readTelegram(data, status, iocr, connection.submodules)
          : rawTelegram(data, status);
      if (stream) this.latest.set(stream, { data: new Uint8Array(data), status, telegram });
    }
    if (connection && iocr && !connection.ending) this.observe(connection, kind, telegram, status);
    const isRepeat = before?.telegram.digest === telegram.digest;
    const changes = before && !isRepeat ? changedBits(before.telegram, telegram) : [];
    const isEvent = changes.length > 0 || (before !== undefined && before.telegram.state !== telegram.state);
    const text = `${title} ${telegram.text}${changes.length > 0 ? `; ${changes.join(", ")}` : ""}`;
    return { device, text, tone: isEvent ? "service" : "background", isRepeat };
  }

  private observe(
    connection: Connection,
    kind: "inputs" | "outputs",
    telegram: Telegram,
    status: number,
  ): void {
    const [{ findings }, { device }] = [this.context, connection];
    let watch = this.watches.get(connection);
    if (!watch)
      this.watches.set(
        connection,
        (watch = new EncoderWatch(device, (seen) => findings.observe({ node: device.node, ...seen }))),
      );
    findings.observe({ node: device.node, kind, signals: telegram.signals });
    if (kind === "inputs") watch.takeInputs(telegram.words);
    else watch.takeOutputs(telegram.words, (status & DataStatus.run) !== 0);
  }
}
