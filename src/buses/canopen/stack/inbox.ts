import type { Frame } from "../wire/frame.js";
import type { Link } from "./link.js";

/** More than a whole SDO block. A master that sends more without waiting loses them, as it would on a device. */
const LONGEST_BACKLOG = 256;

interface Listener {
  readonly receive: (frame: Frame) => void;
  readonly waitsForStorage: boolean;
}

export interface Subscription {
  /** With `undefined` it hears nothing. */
  listenTo(id: number | undefined): void;
}

/** Hands each frame to the services that listen to its identifier, and keeps the link's filter in step. */
export class Inbox {
  private readonly listeners = new Map<number, readonly Listener[]>();
  private backlog: Frame[] = [];
  private holds = 0;

  constructor(private readonly link: Link) {}

  subscribe(receive: (frame: Frame) => void): Subscription {
    return this.add({ receive, waitsForStorage: false });
  }

  /** For a master's commands. They wait while the node stores, so a slow disk cannot change their order. */
  subscribeToCommands(receive: (frame: Frame) => void): Subscription {
    return this.add({ receive, waitsForStorage: true });
  }

  dispatch(frame: Frame): void {
    const listeners = this.listeners.get(frame.id) ?? [];
    if (this.holds > 0 && listeners.some(({ waitsForStorage }) => waitsForStorage)) {
      if (this.backlog.length < LONGEST_BACKLOG) this.backlog.push(frame);
      return;
    }
    for (const listener of listeners) listener.receive(frame);
  }

  holdCommands(): void {
    this.holds++;
  }

  releaseCommands(): void {
    if (--this.holds > 0) return;
    for (const frame of this.backlog.splice(0)) this.dispatch(frame);
  }

  dropBacklog(): void {
    this.backlog = [];
  }

  private add(listener: Listener): Subscription {
    let current: number | undefined;
    return {
      listenTo: (id) => {
        if (id === current) return;
        if (current !== undefined)
          this.update(current, (others) => others.filter((other) => other !== listener));
        if (id !== undefined) this.update(id, (others) => [...others, listener]);
        current = id;
      },
    };
  }

  private update(id: number, change: (listeners: readonly Listener[]) => readonly Listener[]): void {
    const listeners = change(this.listeners.get(id) ?? []);
    if (listeners.length > 0) {
      this.listeners.set(id, listeners);
      this.link.accept(id);
    } else {
      this.listeners.delete(id);
      this.link.reject(id);
    }
  }
}
