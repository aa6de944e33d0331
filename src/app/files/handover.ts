/** Keeps what a reader finds in order while its user prepares for a bus. A reader cannot wait within a piece of its file. */
export class Handover {
  private readonly met = new Set<string>();
  private readonly waiting: (() => Promise<void> | void)[] = [];

  constructor(private readonly user: { prepare?(bus: string): Promise<void> }) {}

  get isBehind(): boolean {
    return this.waiting.length > 0;
  }

  pass(give: () => void, bus?: string): void {
    if (bus !== undefined && !this.met.has(bus)) {
      this.met.add(bus);
      this.waiting.push(() => this.user.prepare?.(bus));
    }
    if (this.isBehind) this.waiting.push(give);
    else give();
  }

  async catchUp(): Promise<void> {
    for (const step of this.waiting.splice(0)) await step();
  }
}
