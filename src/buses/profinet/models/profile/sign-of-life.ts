const HIGHEST = 15;
/** A wrong count adds this to the score, and a right one takes 1 from it. */
const PENALTY = 10;
const following = (count: number): number => (count % HIGHEST) + 1;

/** Both sides count from 1 to 15, once a frame. It begins with the controller's first count that is not 0. */
export class SignOfLife {
  own = 0;
  /** It advances whatever count comes, so one bad frame is one fault (TR 8.3.3.6). */
  private expected: number | undefined;
  private score = 0;

  constructor(
    private readonly neverChecked: readonly number[],
    private readonly setFailing: (failing: boolean) => void,
  ) {}

  /** `count` is `undefined` while the controller's outputs are not valid, after which the counting begins anew. */
  update(count: number | undefined, tolerated: number): void {
    const { expected } = this;
    if (count === undefined || (expected === undefined && count === 0)) return this.reset();
    const isChecked = expected !== undefined && !this.neverChecked.includes(tolerated);
    this.expected = following(isChecked ? expected : count);
    this.own ||= 1;
    const isRight = !isChecked || count === expected;
    this.score = isRight ? Math.max(0, this.score - 1) : this.score + PENALTY;
    if (isRight) this.setFailing(false);
    else if (this.score > PENALTY * tolerated) {
      this.score = PENALTY * tolerated;
      this.setFailing(true);
    }
  }

  sent(): void {
    if (this.own > 0) this.own = following(this.own);
  }

  private reset(): void {
    [this.own, this.expected, this.score] = [0, undefined, 0];
    this.setFailing(false);
  }
}
