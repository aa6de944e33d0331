import type { Application } from "./application.js";
import { ControlCommand, sizesOf } from "./protocol.js";

/** The inputs and outputs, and what sync and freeze do to them. */
export class ProcessImage {
  /** The outputs that are in effect. */
  outputs: Uint8Array = new Uint8Array();
  synced = false;
  private latestOutputs = this.outputs;
  private frozenInputs: Uint8Array | undefined;

  constructor(private readonly application: Application) {}

  get frozen(): boolean {
    return this.frozenInputs !== undefined;
  }

  get inputs(): Uint8Array {
    return this.frozenInputs ?? this.application.inputs();
  }

  /** Begins anew, with the sizes of the present configuration. */
  reset(): void {
    this.synced = false;
    this.frozenInputs = undefined;
    this.clear();
  }

  takeOutputs(outputs: Uint8Array): void {
    this.latestOutputs = new Uint8Array(outputs);
    if (!this.synced) this.passOutputs();
  }

  /** Unsync wins over sync, and unfreeze over freeze. */
  obey(commands: number): void {
    if (commands & ControlCommand.clear) this.clear();
    if (commands & (ControlCommand.freeze | ControlCommand.unfreeze))
      this.frozenInputs = commands & ControlCommand.unfreeze ? undefined : this.application.inputs();
    if (commands & (ControlCommand.sync | ControlCommand.unsync)) {
      this.synced = !(commands & ControlCommand.unsync);
      this.passOutputs();
    }
  }

  private clear(): void {
    this.latestOutputs = new Uint8Array(sizesOf(this.application.configuration).outputs);
    this.passOutputs();
  }

  private passOutputs(): void {
    this.outputs = this.latestOutputs;
    this.application.setOutputs(this.outputs);
  }
}
