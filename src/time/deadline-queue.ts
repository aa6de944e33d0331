export interface Scheduled {
  deadline: number;
  /** Breaks ties first come, first served, which keeps runs repeatable. */
  order: number;
  /** The place in the heap, or -1. */
  slot: number;
  readonly expire: () => void;
}

/** A binary heap whose entries know their place, so that moving or removing one leaves no garbage. */
export class DeadlineQueue {
  private readonly heap: Scheduled[] = [];
  private nextOrder = 0;

  get earliest(): number {
    return this.heap[0]?.deadline ?? Infinity;
  }

  put(entry: Scheduled, deadline: number): void {
    entry.deadline = deadline;
    entry.order = this.nextOrder++;
    this.settle(entry, entry.slot >= 0 ? entry.slot : this.heap.length);
  }

  remove(entry: Scheduled): void {
    const last = this.heap.pop();
    if (last && last !== entry) this.settle(last, entry.slot);
    entry.slot = -1;
  }

  takeDue(now: number): Scheduled | undefined {
    const first = this.heap[0];
    if (!first || first.deadline > now) return undefined;
    this.remove(first);
    return first;
  }

  /** Moves `entry` from the hole at `start` up or down to where it belongs. */
  private settle(entry: Scheduled, start: number): void {
    let slot = start;
    while (slot > 0 || this.heap.length > 1) {
      const neighbour = this.laterParent(entry, slot) ?? this.earlierChild(entry, slot);
      if (!neighbour) break;
      const vacated = neighbour.slot;
      this.place(neighbour, slot);
      slot = vacated;
    }
    this.place(entry, slot);
  }

  private laterParent(entry: Scheduled, slot: number): Scheduled | undefined {
    const parent = slot > 0 ? this.heap[(slot - 1) >> 1] : undefined;
    return parent && precedes(entry, parent) ? parent : undefined;
  }

  private earlierChild(entry: Scheduled, slot: number): Scheduled | undefined {
    const left = this.heap[2 * slot + 1];
    const right = this.heap[2 * slot + 2];
    const child = left && right && precedes(right, left) ? right : left;
    return child && precedes(child, entry) ? child : undefined;
  }

  private place(entry: Scheduled, slot: number): void {
    this.heap[slot] = entry;
    entry.slot = slot;
  }
}

function precedes(a: Scheduled, b: Scheduled): boolean {
  return a.deadline < b.deadline || (a.deadline === b.deadline && a.order < b.order);
}
