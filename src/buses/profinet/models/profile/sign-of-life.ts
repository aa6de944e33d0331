const HIGHEST = 15;
/** A wrong count adds this to the score, and a right one takes 1 from it. */
const PENALTY = 10;
const following = (count: number): number => (count % HIGHEST) + 1;

/** Both sides count from 1 to 15, once a frame. It begins with the controller's first count that is not 0. */
export class SignOfLife {
  own = 0;
  private theirs: number | undefined;
  private score = 0;

  constructor(
    private readonly neverChecked: readonly number[],
    private readonly setFailing: (failing: boolean) => void,
  ) {}

  /** `undefined` while the controller's outputs are not valid, after which it begins anew. */
  hear(count: number | undefined, tolerated: number): void {
    const { theirs } = this;
    if (count === undefined || (theirs === undefined && count === 0)) return this.reset();
    this.theirs = count;
    this.own ||= 1;
    if (theirs === undefined || this.neverChecked.includes(tolerated)) return;
    const isRight = count === following(theirs);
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
    [this.own, this.theirs, this.score] = [0, undefined, 0];
    this.setFailing(false);
  }
}
