import { LogReader } from "../../../../../src/buses/canopen/wire/logs/reader.js";
import { formatFrame } from "../../../../../src/index.js";

/** Each frame as "seconds since the first, channel, frame", and what else the reader found. */
export function read(
  content: string | Uint8Array,
  pieceSize = Infinity,
  remarks: string[] = [],
  causes: string[] = [],
) {
  const [entries, unreadable, bytes] = [[], [], Buffer.from(content)];
  let events = 0;
  const reader = new LogReader(
    {
      entry: (entry) => entries.push(entry),
      event: () => events++,
      remark: (text) => remarks.push(text),
      unreadable: (line, _format, cause) => {
        unreadable.push(line);
        causes.push(cause);
      },
    },
    true,
  );
  for (let at = 0; at < bytes.length; at += pieceSize) reader.push(bytes.subarray(at, at + pieceSize));
  const whole = reader.finish();
  const frames = entries.map(
    ({ time, channel, frame }) => `${(time - entries[0].time) / 1e6} ${channel} ${formatFrame(frame)}`,
  );
  return { format: reader.format, start: entries[0]?.time / 1e6, frames, events, unreadable, whole };
}

/** In seconds, of a wall clock in this machine's zone. */
export const local = (text: string) => Date.parse(text) / 1000;

const word = (value: number, size: number, little: boolean) => {
  const bytes = Buffer.from(value.toString(16).padStart(2 * size, "0"), "hex");
  return (little ? bytes.reverse() : bytes).toString("hex");
};

/** Packets in hexadecimal, a millisecond apart. */
export function pcap(linkType: number, packets: string[], { little = true, nano = false } = {}) {
  const words = (...values: number[]) => values.map((value) => word(value, 4, little)).join("");
  const head =
    words(nano ? 0xa1b23c4d : 0xa1b2c3d4) +
    word(2, 2, little) +
    word(4, 2, little) +
    words(0, 0, 65535, linkType);
  const records = packets
    .map((text) => text.replaceAll(" ", ""))
    .map((data, i) => words(1e9, i * (nano ? 1e6 : 1e3), data.length / 2, data.length / 2) + data);
  return Buffer.from(head + records.join(""), "hex");
}

/** The same in nanoseconds, with each packet's interface before it. */
export function pcapng(
  interfaces: [linkType: number, name: string][],
  packets: [number, string][],
  little = true,
) {
  const [words, halves] = [4, 2].map(
    (size) =>
      (...values: number[]) =>
        values.map((value) => word(value, size, little)).join(""),
  );
  const padded = (text: string) => text.padEnd(8 * Math.ceil(text.length / 8), "0");
  const block = (type: number, body: string) =>
    words(type, 12 + body.length / 2) + body + words(12 + body.length / 2);
  const blocks = [
    block(0x0a0d0d0a, words(0x1a2b3c4d) + halves(1, 0) + "ff".repeat(8)),
    ...interfaces.map(([type, name]) =>
      block(
        1,
        halves(type, 0) +
          words(0) +
          halves(2, name.length) +
          padded(Buffer.from(name).toString("hex")) +
          halves(9, 1) +
          "09000000" +
          words(0),
      ),
    ),
    ...packets.map(([number, text], i) => {
      const [data, time] = [text.replaceAll(" ", ""), 1_700_000_000_000_001_000n + BigInt(i) * 1_000_000n];
      return block(
        6,
        words(number, Number(time >> 32n), Number(time & 0xffffffffn), data.length / 2, data.length / 2) +
          padded(data),
      );
    }),
    block(5, words(0, 0, 0)),
  ];
  return Buffer.from(blocks.join(""), "hex");
}
