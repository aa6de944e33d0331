/** Finds when a server in a capture has no client left. */
import type { FrameSink } from "../../../capture/finder.js";
import { SECOND, type Micros } from "../../../time/clock.js";

/** A client that loses power closes nothing. After this it counts as gone, once another comes or goes. */
const LONGEST_SILENCE = 10 * SECOND;

export interface Client {
  readonly channel: string;
  /** When its connection last carried an ADU. */
  heard: Micros | undefined;
}

export class Clients {
  private readonly present = new Set<Client>();

  /** @param most Beyond so many, the one that came first is forgotten. */
  constructor(
    private readonly sink: Pick<FrameSink, "hangUp">,
    private readonly most: number,
  ) {}

  join(channel: string, now: Micros | undefined): Client {
    const { present } = this;
    this.drop(channel, "the last client fell silent", (each) => isSilent(each, now));
    const [client, [oldest]] = [{ channel, heard: now }, present];
    if (present.add(client).size > this.most && oldest) present.delete(oldest);
    return client;
  }

  /** One that was taken for gone must join again. */
  hasStayed(client: Client): boolean {
    return this.present.has(client);
  }

  leave(client: Client, cause: string, now: Micros | undefined): void {
    this.drop(client.channel, cause, (each) => each === client || isSilent(each, now));
  }

  private drop(channel: string, cause: string, isGone: (client: Client) => boolean): void {
    const own = [...this.present].filter((client) => client.channel === channel);
    const gone = own.filter(isGone);
    for (const client of gone) this.present.delete(client);
    if (gone.length > 0 && gone.length === own.length) this.sink.hangUp(channel, cause);
  }
}

const isSilent = ({ heard }: Client, now: Micros | undefined): boolean =>
  heard !== undefined && now !== undefined && now - heard > LONGEST_SILENCE;
