import { alternatives } from "../../../../base/text.js";
import { asc } from "./asc.js";
import { blf } from "./blf.js";
import { busmaster } from "./busmaster.js";
import { candump } from "./candump.js";
import { anyCsv } from "./csv/table.js";
import { pythonCanCsv, savvyCanCsv } from "./csv/tools.js";
import type { BinaryFormat, LinkedFormat, TextFormat } from "./format.js";
import { mdf } from "./mdf/mdf.js";
import { pcap } from "../../../../capture/pcap.js";
import { pcapng } from "../../../../capture/pcapng.js";
import { ofCanPackets } from "./packets.js";
import { pythonCanText } from "./printed.js";
import { trc } from "./trc.js";

export const BINARY_FORMATS: readonly BinaryFormat[] = [blf, ofCanPackets(pcap), ofCanPackets(pcapng)];
export const LINKED_FORMATS: readonly LinkedFormat[] = [mdf];
export const TEXT_FORMATS: readonly TextFormat[] = [
  candump,
  trc,
  asc,
  pythonCanCsv,
  savvyCanCsv,
  pythonCanText,
  busmaster,
  anyCsv,
];

export const KNOWN_FORMATS = alternatives(
  [...TEXT_FORMATS, ...LINKED_FORMATS, ...BINARY_FORMATS].map(({ name }) => name),
);
