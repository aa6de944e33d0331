import { hex } from "../../../base/hex.js";
import type { TraceEntry } from "../../../fieldbus/view.js";
import type { RingMaster } from "../stack/master.js";
import { wordingOf } from "./profiles.js";

interface Station {
  readonly id: number;
  readonly idWord: number;
}

/** Tells the handshakes of a ring. A cycle in which only positions have changed is not worth a line. */
export class RingNarrator {
  private readonly latest: { outputs: number; answer: string | undefined }[];

  constructor(private readonly devices: readonly Station[]) {
    this.latest = devices.map(() => ({ outputs: 0, answer: undefined }));
  }

  cycle({ layout, inputs, outputs }: RingMaster, isGood: boolean): TraceEntry[] {
    if (!isGood) return [{ text: "a cycle had a wrong CRC, and was dropped", tone: "bad" }];
    return layout.places.flatMap(({ size, inputAt, outputAt }, i) =>
      this.tell(
        i,
        valueAt(inputs, inputAt, size),
        outputAt === undefined ? 0 : valueAt(outputs, outputAt, size),
        4 * size,
      ),
    );
  }

  /** The inputs were latched before the outputs were taken, so they answer the earlier ones. */
  private tell(index: number, inputs: number, outputs: number, digits: number): TraceEntry[] {
    const [device, latest] = [this.devices[index], this.latest[index]];
    if (!device || !latest) return [];
    const wording = wordingOf(device.idWord);
    const answer = wording?.answer(inputs, latest.outputs);
    const entries: TraceEntry[] = [];
    if (answer?.text !== latest.answer) {
      const frame = hex(inputs, digits);
      entries.push({
        frame,
        text: `node ${device.id} IN ${frame} ${answer?.text ?? "position"}`,
        tone: answer?.tone ?? "service",
      });
    }
    if (outputs !== latest.outputs) {
      const frame = hex(outputs, digits);
      entries.push({
        frame,
        text: `node ${device.id} OUT ${frame} ${wording?.outputs(outputs)}`,
        tone: "service",
      });
    }
    [latest.answer, latest.outputs] = [answer?.text, outputs];
    return entries;
  }
}

function valueAt(image: Uint16Array, first: number, size: number): number {
  return image.subarray(first, first + size).reduce((value, word) => value * 0x10000 + word, 0);
}
