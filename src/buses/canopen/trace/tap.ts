import type { SimulatedNode } from "../../../simulation/node.js";
import type { Simulation } from "../../../simulation/simulation.js";
import type { Micros } from "../../../time/clock.js";
import type { Port } from "../wire/bus.js";
import type { Frame } from "../wire/frame.js";
import { formatFrame, formatSeconds } from "../wire/notation.js";
import { Decoder, describeMeaning, describeProblem } from "./decoder.js";
import { Vocabulary } from "./vocabulary.js";

/** Between two batches. A wire carries a twentieth of this at most. */
const MOST_WAITING = 10_000;

export interface TraceLine {
  /** Unix time, as candump gives it. */
  readonly time: string;
  /** In `cansend` notation. A line without one points out a problem. */
  readonly frame?: string;
  readonly text: string;
}

/** Notes frames as they pass, and decodes them later, off the hot path. */
export class TraceTap {
  private readonly port: Port;
  private readonly decoder = new Decoder(new Vocabulary([]));
  private waiting: { frame: Frame; time: Micros }[] = [];
  private missed = 0;

  constructor(
    private readonly simulation: Simulation,
    private readonly epoch: Micros,
  ) {
    simulation.nodes.forEach((node) => this.introduce(node));
    this.port = simulation.bus.attach((frame) => {
      if (this.waiting.length < MOST_WAITING) this.waiting.push({ frame, time: simulation.clock.now() });
      else this.missed++;
    });
  }

  take(): TraceLine[] {
    const lines: TraceLine[] = [];
    for (const { frame, time: since } of this.waiting.splice(0)) {
      const time = formatSeconds(this.epoch + since);
      const meaning = this.decoder.decode(frame, since);
      lines.push({ time, frame: formatFrame(frame), text: describeMeaning(meaning) });
      for (const problem of this.decoder.takeProblems()) lines.push({ time, text: describeProblem(problem) });
      // It may have another ID now, and has lost what was not saved.
      const booted =
        meaning.service === "boot-up" &&
        this.simulation.nodes.find(({ device }) => device.node.nodeId === meaning.node);
      if (booted) this.introduce(booted);
    }
    if (this.missed > 0)
      lines.push({ time: lines.at(-1)?.time ?? "", text: `${this.missed} frames came too fast to be shown` });
    this.missed = 0;
    return lines;
  }

  close(): void {
    this.port.detach();
  }

  private introduce({ device: { node, model } }: SimulatedNode): void {
    const vocabulary = vocabularies.get(model.capabilities) ?? new Vocabulary(node.dictionary.objects);
    vocabularies.set(model.capabilities, vocabulary);
    const numbers = node.dictionary.entries.flatMap(({ address, held }) =>
      typeof held === "number" ? [[address, held] as const] : [],
    );
    this.decoder.introduce(node.nodeId, vocabulary, numbers);
  }
}

/** The nodes of a range share their capabilities, and so one vocabulary. */
const vocabularies = new WeakMap<object, Vocabulary>();
