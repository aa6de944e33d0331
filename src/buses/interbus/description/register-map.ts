/** The register map of a ring, as this bus has no description file. */
import { hex } from "../../../base/hex.js";
import { layOut, MOST_DEVICES } from "../stack/image.js";
import type { ProfileName } from "./profiles.js";
import { Register } from "./registers.js";

export interface Mapped {
  readonly id: number;
  readonly profile: ProfileName;
  readonly idWord: number;
}

export function registerMapOf(devices: readonly Mapped[]): { name: string; content: Uint8Array } {
  const { places, inputWords } = layOut(devices.map(({ idWord }) => idWord));
  const span = (first: number, size: number): string =>
    size > 1 ? `${first}-${first + size - 1}` : `${first}`;
  const row = (...cells: (string | number)[]): string =>
    cells
      .map((cell) => `${cell}`.padEnd(11))
      .join("")
      .trimEnd();
  const rows = places.map(({ idWord, size, inputAt, outputAt }, i) => {
    const outputs =
      outputAt === undefined
        ? []
        : [Register.outputs, Register.inputs + inputWords].map((first) => span(first + outputAt, size));
    return row(
      i + 1,
      devices[i]?.id ?? "",
      devices[i]?.profile.toUpperCase() ?? "",
      `${hex(idWord, 4)}h`,
      span(Register.inputs + inputAt, size),
      ...outputs,
    );
  });
  const lines = [
    "INTERBUS-S over Modbus TCP. Registers count from 0, and the high word comes first.",
    "Functions 3 and 4 read; 6 and 16 write OUT words; 23 writes, then reads.",
    "",
    row("Place", "Node", "Profile", "ID word", "IN", "OUT", "OUT, too"),
    ...rows,
    "",
    row(Register.count, "the number of devices"),
    row(span(Register.idWords, MOST_DEVICES), "their ID words, then 0"),
    row(Register.status, "status: 00E0h running, 0084h broken"),
    row(Register.brokenAt, "in the high byte, the place of the first device that breaks the ring"),
  ];
  return { name: "interbus-registers.txt", content: new TextEncoder().encode(`${lines.join("\n")}\n`) };
}
