import { execute } from "../../support/command.js";
import { tshark } from "../../support/prerequisites.js";
import { be, join, sizeOf } from "../../support/profinet.js";
import { scratchFile } from "../../support/scratch.js";

export const OURS = "eth.src[0:3] == 02:76:65";
const CHECKS = ["-o", "ip.check_checksum:TRUE", "-o", "udp.check_checksum:TRUE"];

/** A line for each frame that matches, with these fields. */
export async function fieldsIn(file: string, filter: string, ...fields: string[]) {
  const args = ["-r", file, ...CHECKS, "-Y", filter, "-T", "fields", "-E", "separator=/s"];
  const { code, stdout, stderr } = await execute(tshark(), [
    ...args,
    ...fields.flatMap((name) => ["-e", name]),
  ]);
  if (code !== 0) throw new Error(stderr);
  return stdout.split("\n").filter(Boolean);
}

export const complaintsAbout = (file: string) =>
  fieldsIn(
    file,
    `${OURS} && (_ws.malformed || _ws.expert.severity >= warning)`,
    "frame.number",
    "_ws.col.Info",
    "_ws.expert.message",
  );

export function pcapOf(frames: string[]) {
  const records = frames.map((frame, i) => [be(i, 4), be(0, 4), be(sizeOf(frame), 4).repeat(2), frame]);
  return scratchFile(
    "frames.pcap",
    Buffer.from(join("A1B2C3D4 0002 0004 00000000 00000000 0000FFFF 00000001", records), "hex"),
  );
}
