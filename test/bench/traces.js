import { closeSync, openSync, rmSync, writeSync } from "node:fs";
import { join } from "node:path";
import { deflateSync } from "node:zlib";
import { execute, MAIN } from "../support/command.js";
import { python } from "../support/prerequisites.js";
import { costOf, inTurns, printTable } from "./measure.js";

/** A SYNC, four encoders' positions, a drive's two PDOs and a heartbeat, 8,000 frames a second. */
const CYCLE = [
  [0x080, 0],
  [0x281, 4],
  [0x282, 4],
  [0x283, 4],
  [0x284, 4],
  [0x185, 6],
  [0x205, 8],
  [0x701, 1],
];
const BATCH = 2000;

function frameAt(i) {
  const [id, length] = CYCLE[i % CYCLE.length];
  const data = Buffer.alloc(8);
  data.writeUInt32LE(id === 0x701 ? 5 : i);
  const hex = data.toString("hex", 0, length).toUpperCase();
  return {
    i,
    id,
    length,
    data,
    hex,
    name: id.toString(16).padStart(3, "0"),
    bytes: hex.replace(/..(?!$)/g, "$& "),
    seconds: (i / 8000).toFixed(6),
  };
}

const words = (...values) => Buffer.from(Uint32Array.from(values).buffer);
const socketCan = ({ id, length, data }) => Buffer.concat([words(id).reverse(), words(length), data]);
const text = (head, line) => ({
  head,
  batch: (frames) => frames.map((frame) => `${line(frame)}\n`).join(""),
});
const binary = (head, record, pack = (bytes) => bytes) => ({
  head,
  batch: (frames) => pack(Buffer.concat(frames.flatMap(record))),
});

function blfContainer(objects) {
  const packed = deflateSync(objects);
  return Buffer.concat([
    words(0x4a424f4c, 0x10010, 32 + packed.length, 10, 2, 0, objects.length, 0),
    packed,
    Buffer.alloc(packed.length % 4),
  ]);
}

const FORMATS = {
  "a.log": text("", ({ seconds, name, hex }) => `(${seconds}) can0 ${name}#${hex}`),
  "a.asc": text(
    "date Wed Mar 15 12:00:00.000 2023\nbase hex  timestamps absolute\ninternal events logged\n",
    ({ seconds, name, length, bytes }) => `  ${seconds} 1  ${name}             Rx   d ${length} ${bytes}`,
  ),
  "a.csv": text(
    "timestamp,arbitration_id,extended,remote,error,dlc,data\n",
    ({ seconds, name, length, data }) =>
      `${seconds},0x${name},0,0,0,${length},${data.toString("base64", 0, length)}`,
  ),
  "a.blf": binary(
    Buffer.concat([words(0x47474f4c, 144), Buffer.alloc(136)]),
    ({ i, id, length, data }) => [
      words(
        0x4a424f4c,
        0x10020,
        48,
        1,
        2,
        0,
        (i * 125_000) % 2 ** 32,
        (i * 125_000) / 2 ** 32,
        1 + length * 2 ** 24,
        id,
      ),
      data,
    ],
    blfContainer,
  ),
  "a.trc": text(
    ";$FILEVERSION=2.1\n;$STARTTIME=45000.5\n;$COLUMNS=N,O,T,B,I,d,R,L,D\n",
    ({ i, name, length, bytes }) =>
      `${i + 1} ${(i / 8).toFixed(3)} DT 1      0${name} Rx -  ${length}    ${bytes}`,
  ),
  "a.pcap": binary(words(0xa1b2c3d4, 0x40002, 0, 0, 65535, 227), (frame) => [
    words(frame.i / 8000, (frame.i % 8000) * 125, 16, 16),
    socketCan(frame),
  ]),
  "a.pcapng": binary(words(0x0a0d0d0a, 28, 0x1a2b3c4d, 1, -1, -1, 28, 1, 20, 227, 0, 20), (frame) => [
    words(6, 48, 0, 0, frame.i * 125, 16, 16),
    socketCan(frame),
    words(48),
  ]),
  "savvycan.csv": text(
    "Time Stamp,ID,Extended,Dir,Bus,LEN,D1,D2,D3,D4,D5,D6,D7,D8\n",
    ({ i, name, length, bytes }) =>
      `${i * 125},00000${name},false,Rx,0,${length},${bytes.replaceAll(" ", ",")},`,
  ),
  "printed.txt": text(
    "",
    ({ seconds, name, length, bytes }) =>
      `Timestamp: ${seconds}        ID: 0${name}    S Rx                DL:  ${length}    ${bytes.padEnd(24)}    Channel: can0`,
  ),
  "busmaster.log": text(
    "***BUSMASTER Ver 3.2.2***\n***HEX***\n***ABSOLUTE MODE***\n",
    ({ i, name, length, bytes }) =>
      `0:${Math.floor(i / 480_000)}:${((i / 8000) % 60).toFixed(4).replace(".", ":")} Rx 1 0x${name} s ${length} ${bytes}`,
  ),
};
const READ_BY_PYTHON = ["a.log", "a.asc", "a.csv", "a.blf", "a.trc"];

function write(path, { head, batch }, count) {
  const file = openSync(path, "w");
  writeSync(file, head);
  for (let first = 0; first < count; first += BATCH)
    writeSync(file, batch(Array.from({ length: BATCH }, (_, i) => frameAt(first + i))));
  closeSync(file);
}

async function summarise(path, count) {
  const { stdout, ...cost } = await costOf(process.execPath, [MAIN, "decode", "--summary", path]);
  if (!stdout.includes(`: ${count} frames`)) throw new Error(`${path} was not read whole: ${stdout}`);
  return cost;
}

/** Nothing where it has no reader for the format. */
async function readWithPython(path) {
  const began = performance.now();
  const { code } = await execute(python(), [
    "-c",
    "import can, sys\nfor _ in can.LogReader(sys.argv[1]): pass",
    path,
  ]);
  return { seconds: code === 0 ? (performance.now() - began) / 1000 : undefined };
}

export async function traces(folder) {
  const rows = [];
  for (const [name, format] of Object.entries(FORMATS)) {
    const path = join(folder, name);
    write(path, format, 1e6);
    const { ours, theirs } = await inTurns({
      ours: () => summarise(path, 1e6),
      ...(python() && READ_BY_PYTHON.includes(name) && { theirs: () => readWithPython(path) }),
    });
    rows.push([
      name,
      ours.seconds,
      theirs?.seconds,
      theirs?.seconds && ours.seconds / theirs.seconds,
      ours.memory,
    ]);
    rmSync(path);
  }
  write(join(folder, "long.blf"), FORMATS["a.blf"], 1e7);
  const long = await summarise(join(folder, "long.blf"), 1e7);
  printTable(
    "decode --summary of a million frames, beside python-can only reading them, in seconds",
    ["", "vencoder", "python-can", "ratio", "peak MiB"],
    [...rows, ["ten million, .blf", long.seconds, "", "", long.memory]],
  );
}
