import type { Findings } from "../../../fieldbus/tracing/findings.js";

/** A preset that has not shown so many cycles after its bit fell was not taken. */
const MOST_CYCLES = 8;

/** A slave never answers a preset (the manual, 7.9), so it counts once the position or the offset shows it. */
export class PresetWatch {
  /** Where it is unknown, a bit that is set may be an old one. */
  private wasSet: boolean | undefined;
  private asked: { readonly value: number; readonly tolerance: number; cyclesLeft: number } | undefined;
  private position: number | undefined;
  private movement = 0;
  private offset: number | undefined;

  constructor(
    private readonly node: number,
    private readonly findings: Findings,
  ) {}

  /** A slave's outputs are 0 until it exchanges data. */
  startUp(): void {
    this.wasSet = false;
  }

  /** An answer is made before its request's outputs act, so this comes first. */
  seePosition(position: number): void {
    const { asked } = this;
    if (asked && Math.abs(position - asked.value) <= asked.tolerance) this.confirm();
    else this.movement = Math.abs(position - (this.position ?? position));
    this.position = position;
  }

  /** @param value That of the outputs, if they have the preset bit. */
  seeOutputs(value: number | undefined): void {
    if (value !== undefined && this.wasSet === false) {
      this.finish();
      this.asked = { value, tolerance: 2 * this.movement, cyclesLeft: MOST_CYCLES };
    } else if (value === undefined && this.asked && --this.asked.cyclesLeft === 0) this.finish();
    this.wasSet = value !== undefined;
  }

  seeOffset(offset: number | undefined): void {
    if (offset !== undefined && offset !== (this.offset ?? offset)) this.confirm();
    this.offset = offset;
  }

  finish(): void {
    if (this.asked)
      this.findings.problem(
        this.node,
        `neither the position nor the offset shows the preset to ${this.asked.value}`,
      );
    this.asked = undefined;
  }

  private confirm(): void {
    if (this.asked) this.findings.observe({ node: this.node, kind: "preset", value: this.asked.value });
    this.asked = this.position = undefined;
  }
}
