import type { Motor } from "../motor.js";
import { Control, Status } from "../words.js";
import { CyclicPosition } from "./cyclic-position.js";
import type { Inputs, Mode } from "./mode.js";

/** Linear and with no buffer, it is cyclic position from 60C1h:1 for as long as bit 4 is set. */
export class InterpolatedPosition implements Mode {
  private readonly interpolation: CyclicPosition;

  constructor(private readonly motor: Motor) {
    this.interpolation = new CyclicPosition(motor, "interpolationTarget");
  }

  update(inputs: Inputs): void {
    const isEnabled = (inputs.controlWord & Control.start) !== 0;
    this.interpolation.update({ ...inputs, halted: inputs.halted || !isEnabled });
  }

  status(): number {
    return this.interpolation.status() | (this.motor.isInWindow ? Status.targetReached : 0);
  }
}
