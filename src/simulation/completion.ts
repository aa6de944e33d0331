import type { Finished } from "../device/device.js";

/** The end of a command whose nodes may each have to wait for their memory. */
export class Completion {
  private unfinished = 0;
  private failure: Error | undefined;
  private settle = (): void => {};

  /** Returns what one more node is to call when it has finished. */
  expect(): Finished {
    this.unfinished++;
    return (failure) => {
      this.failure ??= failure;
      if (--this.unfinished === 0) this.settle();
    };
  }

  /** Throws the first failure, if there has been one so far. */
  check(): void {
    if (this.failure) throw this.failure;
  }

  /** Gives `output` once every node has finished. Where none has to wait, it returns or throws at once. */
  giving(output: string): string | Promise<string> {
    if (this.unfinished > 0)
      return new Promise<void>((resolve) => (this.settle = resolve)).then(() => this.giving(output));
    this.check();
    return output;
  }
}
