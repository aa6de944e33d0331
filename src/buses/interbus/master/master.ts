import { at, UsageError } from "../../../base/errors.js";
import { hex } from "../../../base/hex.js";
import { parseInteger } from "../../../base/parse.js";
import type { ConnectOptions, FoundDevice } from "../../../fieldbus/master/api.js";
import { BusError } from "../../../fieldbus/master/error.js";
import { anotherMaster, type Master } from "../../../fieldbus/master/master.js";
import { fromMilliseconds, MILLISECOND } from "../../../time/clock.js";
import { all, sleep, type Task } from "../../../time/task.js";
import { profileOf, type EncoderDescription } from "../description/profiles.js";
import { Register } from "../description/registers.js";
import { MOST_DEVICES } from "../stack/image.js";
import type { ModbusWire } from "../wire/wire.js";
import { atPlace, RemoteCoupler, slotOf, type RingContext, type Slot } from "./coupler.js";
import { RingEncoder } from "./encoder.js";
import { Handshake } from "./handshake.js";
import { RemoteK3 } from "./k3.js";
import type { RemoteProfile } from "./profile.js";
import { readInputs, sendWord } from "./raw-words.js";
import { senderProfile } from "./senders.js";
import { RemoteTr } from "./tr.js";
import type { SurveyOptions } from "../../../fieldbus/master/survey.js";
import { surveyEncoder, type RingSurvey } from "./survey.js";

const DEFAULT_CYCLE_MS = 10;
const LISTENING = { looks: 20, interval: 10 * MILLISECOND };

/** It stands where a PLC's program does: the coupler runs the ring, and this reads and writes the process image. */
export class InterbusMaster implements Master<number, EncoderDescription> {
  private readonly coupler: RemoteCoupler;
  private readonly connected = new Set<RingEncoder>();

  constructor(
    private readonly wire: Pick<ModbusWire, "attachStation" | "reactions">,
    private readonly context: RingContext,
  ) {
    this.coupler = new RemoteCoupler(wire, context);
  }

  *scan(): Task<FoundDevice<number>[]> {
    yield* this.coupler.checkRunning();
    return (yield* this.coupler.identify()).map((idWord, i) => identityOf({ idWord, place: i + 1 }));
  }

  *connect(
    address: number | string,
    { cycle = DEFAULT_CYCLE_MS }: ConnectOptions,
    description?: EncoderDescription,
  ): Task<RingEncoder> {
    const { connected, coupler } = this;
    const place = parsePlace(address);
    const { slot, profile } = yield* atPlace(place, coupler.mutex.run(this.recognise(place, description)));
    return new RingEncoder(identityOf(slot), {
      coupler,
      slot,
      profile,
      connected,
      cycle: fromMilliseconds(cycle),
    });
  }

  /** The ID word tells the profile, so it needs no description. */
  *survey(address: number | string, { withPosition }: SurveyOptions): Task<RingSurvey> {
    const encoder = yield* this.connect(address, {});
    try {
      return yield* surveyEncoder(encoder, withPosition);
    } finally {
      yield* encoder.disconnect();
    }
  }

  *close(): Task {
    yield* all([...this.connected].map((encoder) => encoder.disconnect()));
    yield* this.coupler.mutex.idle();
    this.coupler.detach();
  }

  /** For the panel: sends each OUT word and leaves it standing. It gives the IN words after each, or once if there is none. */
  transfer(address: number | string, words: readonly number[]): Task<string[]> {
    return this.coupler.mutex.run(this.transferAt(parsePlace(address), words));
  }

  private *transferAt(place: number, words: readonly number[]): Task<string[]> {
    const { coupler, wire } = this;
    const slot = slotOf(yield* coupler.identify(), place);
    const answers = words.length === 0 ? [yield* readInputs(coupler, slot)] : [];
    for (const word of words) answers.push(yield* sendWord(coupler, slot, word, wire.reactions));
    return answers.map((inputs) => hex(inputs, 4 * slot.size));
  }

  private *recognise(
    place: number,
    description?: EncoderDescription,
  ): Task<{ slot: Slot; profile: RemoteProfile }> {
    const { coupler } = this;
    yield* coupler.checkRunning();
    const ring = yield* coupler.identify();
    const slot = slotOf(ring, place);
    const profile = this.profileFor(slot, description);
    const { commands } = profile;
    if (commands && this.context.listensFirst) yield* this.listen(ring);
    if (commands) yield* Handshake.run(coupler, slot, commands, (handshake) => commands.learn(handshake));
    return { slot, profile };
  }

  private profileFor({ idWord, place, size }: Slot, description?: EncoderDescription): RemoteProfile {
    const [profile, { log }] = [profileOf(idWord), this.context];
    if (!profile)
      throw new BusError("refused", `the ID word ${hex(idWord, 4)}h is that of no encoder profile`);
    if (description && description.profile !== profile)
      throw new UsageError(
        `place ${place} has the profile ${profile}, not ${description.profile}; give --profile ${profile}`,
      );
    if (profile === "k3") return new RemoteK3(log, description !== undefined);
    return profile === "tr" ? new RemoteTr(log) : senderProfile(size, description);
  }

  /** Modbus clients do not hear each other, so another master shows only in the OUT words. */
  private *listen(ring: readonly number[]): Task {
    const first = yield* this.coupler.allOutputs(ring);
    for (let look = 0; look < LISTENING.looks; look++) {
      yield* sleep(this.context.clock, LISTENING.interval);
      const changed = (yield* this.coupler.allOutputs(ring)).findIndex((word, i) => word !== first[i]);
      if (changed >= 0) throw anotherMaster(`the OUT word in register ${Register.outputs + changed} changes`);
    }
  }
}

const parsePlace = (address: number | string): number =>
  at("the place in the ring", () => parseInteger(address, 1, MOST_DEVICES));

function identityOf({ idWord, place }: Pick<Slot, "idWord" | "place">): FoundDevice<number> {
  const name = profileOf(idWord)?.toUpperCase() ?? null;
  return { bus: "interbus", address: place, vendorId: null, productCode: idWord, serial: null, name };
}
