import type { Application } from "./application.js";
import { Order, sizesOf } from "./protocol.js";

/** The inputs and outputs, and what sync and freeze do to them. */
export class ProcessImage {
  /** Those in effect. */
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

  /** Of two contrary orders the one with "un" wins. */
  obey(orders: number): void {
    if (orders & Order.clear) this.clear();
    if (orders & (Order.freeze | Order.unfreeze))
      this.frozenInputs = orders & Order.unfreeze ? undefined : this.application.inputs();
    if (orders & (Order.sync | Order.unsync)) {
      this.synced = !(orders & Order.unsync);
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
