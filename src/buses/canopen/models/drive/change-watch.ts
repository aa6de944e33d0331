import type { Value } from "../../../../base/value.js";
import type { Tpdo } from "../../stack/pdo/tpdo.js";

/** Sends a TPDO of type 254 or 255 whenever a value in it differs from what it carried last. */
export class ChangeWatch {
  private carried: Value[] = [];

  constructor(private readonly tpdo: Tpdo) {
    const remember = (): void => {
      if (tpdo.parameters.eventDriven) this.carried = tpdo.mapping.fields.map(({ entry }) => entry.peek());
    };
    tpdo.policy = { sent: remember, restarted: () => (this.carried = []) };
  }

  check(): void {
    const { tpdo, carried } = this;
    if (!tpdo.parameters.eventDriven || !tpdo.running) return;
    let i = 0;
    for (const { entry } of tpdo.mapping.fields) if (entry.peek() !== carried[i++]) return tpdo.trigger();
  }
}
