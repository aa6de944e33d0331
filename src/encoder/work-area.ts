export type AreaState = "inside" | "above" | "below";

/** Two limit switches in software. The limits themselves are inside. */
export class WorkArea {
  low = 0;
  high = 0;

  stateAt(position: bigint): AreaState {
    if (position > this.high) return "above";
    return position < this.low ? "below" : "inside";
  }
}
