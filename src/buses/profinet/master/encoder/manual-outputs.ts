import { writeBigEndian } from "../../../../base/bytes.js";
import type { OutputWord } from "../../../../fieldbus/master/output-word.js";
import type { Task } from "../../../../time/task.js";
import { sizeOf } from "../../description/description.js";
import type { IoConnection } from "../controller/io-connection.js";
import type { Plugged } from "./plugging.js";

interface PlacedWord extends OutputWord {
  readonly submodule: Plugged;
  readonly offset: number;
}

export function outputWordsOf(submodules: readonly Plugged[]): PlacedWord[] {
  return submodules.flatMap((submodule) =>
    submodule.item.outputs.map(({ name, size }, i, all) => ({
      name,
      size,
      submodule,
      offset: sizeOf(all.slice(0, i)),
    })),
  );
}

/** The output words that a user has set by hand. */
export class ManualOutputs {
  /** What the master had in the outputs of each submodule. */
  private readonly atRest = new Map<Uint8Array, Uint8Array>();

  constructor(private readonly connection: IoConnection) {}

  *send({ submodule, offset, size }: PlacedWord, bits: bigint): Task {
    const outputs = this.connection.data.outputsOf(submodule);
    if (!outputs) throw new Error("the submodule is not in the connection");
    if (!this.atRest.has(outputs)) this.atRest.set(outputs, outputs.slice());
    writeBigEndian(outputs, offset, size, bits);
    yield* this.connection.nextOutputs();
  }

  /** Sends the master's own words again, and returns whether any was set by hand. */
  *takeBack(): Task<boolean> {
    if (this.atRest.size === 0) return false;
    for (const [outputs, rest] of this.atRest) outputs.set(rest);
    this.atRest.clear();
    yield* this.connection.nextOutputs();
    return true;
  }
}
