import { closeSync, openSync, rmSync, writeSync } from "node:fs";
import { join } from "node:path";
import { createSimulation } from "../../dist/index.js";
import { MAIN } from "../support/command.js";
import { tshark } from "../support/prerequisites.js";
import { costOf, inTurns, printTable } from "./measure.js";

const MILLION = 1e6;
const BATCH = 2000;
/** A cycle of 1 ms has so many ticks of the cycle counter. */
const TICKS = 32;

const words = (...values) => Buffer.from(Uint32Array.from(values).buffer);
const record = (frame, ms) => [words(ms / 1000, (ms % 1000) * 1000, frame.length, frame.length), frame];
const isCyclic = (frame) => frame.readUInt32BE(16) >>> 14 === 0x8892_8000 >>> 14;

/** The start-up of our master with an encoder, and a cyclic frame of each of them. */
async function recorded() {
  const simulation = createSimulation();
  simulation.addNode({ model: "tr-c582-profinet", stationName: "enc", ip: "192.168.0.10/24" });
  const frames = [];
  simulation.attachTo("profinet", (bytes) => frames.push(Buffer.from(bytes)), { promiscuous: true });
  await (await simulation.master("profinet").connect("enc", { cycle: "1ms" })).position();
  const bySource = new Map(frames.filter(isCyclic).map((frame) => [frame.readUIntBE(6, 6), frame]));
  return { startUp: frames.filter((frame) => !isCyclic(frame)), pair: [...bySource.values()] };
}

function write(path, { startUp, pair }, count) {
  const frameAt = (i) => {
    if (i < startUp.length) return record(startUp[i], 0);
    const [frame, cycle] = [Buffer.from(pair[i % 2]), (i - startUp.length) >> 1];
    frame.writeUInt16BE((TICKS * cycle) & 0xffff, frame.length - 4);
    return record(frame, cycle);
  };
  const file = openSync(path, "w");
  writeSync(file, words(0xa1b2c3d4, 0x40002, 0, 0, 65535, 1));
  for (let first = 0; first < count; first += BATCH)
    writeSync(file, Buffer.concat(Array.from({ length: BATCH }, (_, i) => frameAt(first + i)).flat()));
  closeSync(file);
}

async function summarise(path, count) {
  const { stdout, ...cost } = await costOf(process.execPath, [MAIN, "decode", "--summary", path]);
  if (!stdout.includes(`${count} frames`) || stdout.match(/cycle 1 ms.* 0 missing/g)?.length !== 2)
    throw new Error(`${path} was not read as it was written: ${stdout}`);
  return cost;
}

export async function profinetTrace(folder) {
  const [path, frames] = [join(folder, "profinet.pcap"), await recorded()];
  const withTshark =
    (...args) =>
    async () => {
      const { seconds, cpu, memory } = await costOf(tshark(), ["-q", "-r", path, ...args]);
      return { seconds, cpu, memory };
    };
  write(path, frames, MILLION);
  const { ours, ...theirs } = await inTurns({
    ours: () => summarise(path, MILLION),
    ...(tshark() && { "tshark -q": withTshark(), "tshark -q -z io,phs": withTshark("-z", "io,phs") }),
  });
  const rows = [];
  for (const count of [BATCH, 4 * MILLION]) {
    write(path, frames, count);
    const { seconds, cpu, memory } = (await inTurns({ ours: () => summarise(path, count) })).ours;
    rows.push([`vencoder, ${count} frames`, seconds, cpu, memory]);
  }
  rmSync(path);
  printTable(
    `decode --summary of a million PROFINET frames${tshark() ? "" : "; tshark is left out, as it is not installed"}`,
    ["", "s", "CPU s", "peak MiB", "ours / theirs", "by CPU"],
    [
      ["vencoder", ours.seconds, ours.cpu, ours.memory],
      ...Object.entries(theirs).map(([name, { seconds, cpu, memory }]) => [
        name,
        seconds,
        cpu,
        memory,
        ours.seconds / seconds,
        ours.cpu / cpu,
      ]),
      ...rows,
    ],
  );
}
