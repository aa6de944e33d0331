/** What comes before the first request: making sure that no other master is at work, and finding a free address. */
import { sequence } from "../../../base/math.js";
import { BusError } from "../../../fieldbus/master/error.js";
import { anotherMaster, type MasterContext } from "../../../fieldbus/master/master.js";
import { MILLISECOND, type Micros } from "../../../time/clock.js";
import { sleep, type Task } from "../../../time/task.js";
import { HIGHEST_ADDRESS } from "../stack/protocol.js";
import type { Link } from "./link.js";

/** A hardware master passes its token without a pause. Ours sends at least twice in this time. */
export const LISTENING_TIME = 500 * MILLISECOND;
/** Masters have the lowest addresses by custom, and slaves seldom have the highest. */
const CANDIDATES = [1, 0, 2, ...sequence(HIGHEST_ADDRESS - 4, HIGHEST_ADDRESS).reverse()];
/** A slave that searches for the bit rate misses the first frames. */
const PROBES = 3;
/** Only a few addresses are asked, so a busy host can be given more time than in the live list. */
const SHORTEST_PROBE = 50 * MILLISECOND;

export class BusAccess {
  private readonly listeningSince: Micros;
  private hasAddress = false;

  constructor(
    private readonly link: Link,
    private readonly context: MasterContext<{ readonly masterAddress?: number }>,
    private readonly isEmbedded: boolean,
  ) {
    this.listeningSince = context.clock.now();
  }

  /** @param slave The address that is about to be asked, which the master must not take for itself. */
  *gain(slave?: number): Task {
    const { link, context } = this;
    const left = this.listeningSince + LISTENING_TIME - context.clock.now();
    if (context.listensFirst && left > 0) yield* sleep(context.clock, left);
    this.checkAlone();
    yield* link.turn.run(this.takeAddress(slave));
    if (slave === link.address)
      throw new BusError(
        "busy",
        `address ${slave} is that of this master; give it another with --master-address`,
      );
  }

  /** The link never stops listening, so this takes no time. */
  checkAlone(): void {
    const { rival } = this.link;
    const { listensFirst, clock } = this.context;
    if (listensFirst && rival && clock.now() - rival.time <= LISTENING_TIME) throw anotherMaster(rival.sign);
  }

  private *takeAddress(slave: number | undefined): Task {
    if (this.hasAddress) return;
    const { masterAddress: given } = this.context.settings;
    const usable = CANDIDATES.filter((address) => address !== slave && !this.link.taken.has(address));
    for (const address of given === undefined ? usable : [given]) {
      // Even the question needs a source. Its answer does no harm to a station that has that address.
      this.link.address = usable.findLast((other) => other !== address) ?? address;
      if (!(yield* this.isFree(address))) continue;
      this.link.address = address;
      this.hasAddress = true;
      return;
    }
    const tried = given === undefined ? `the addresses ${CANDIDATES.join(", ")} are` : `address ${given} is`;
    throw new BusError("busy", `${tried} in use; give the master a free one with --master-address`);
  }

  private *isFree(address: number): Task<boolean> {
    if (this.isEmbedded && this.context.settings.masterAddress === undefined) return true;
    for (let probe = 0; probe < PROBES; probe++) {
      if (yield* this.link.answersStatus(address, Math.max(this.link.statusSlot, SHORTEST_PROBE)))
        return false;
      this.checkAlone();
    }
    return !this.link.taken.has(address);
  }
}
