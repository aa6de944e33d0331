import { UsageError } from "../../../base/errors.js";
import { parseChoice } from "../../../base/parse.js";
import type { Value } from "../../../base/value.js";
import type { FoundDevice } from "../../../fieldbus/master/api.js";
import { BusError } from "../../../fieldbus/master/error.js";
import { parseOutput } from "../../../fieldbus/master/output-word.js";
import { RemoteEncoder, type Reading } from "../../../fieldbus/master/remote-encoder.js";
import type { Scale } from "../../../fieldbus/master/speedometer.js";
import type { Micros } from "../../../time/clock.js";
import { sleep, type Task } from "../../../time/task.js";
import { profileOf } from "../description/profiles.js";
import { atPlace, type RemoteCoupler, type Slot } from "./coupler.js";
import { Handshake, POLL_INTERVAL, tellWord } from "./handshake.js";
import type { Commands, RemoteProfile } from "./profile.js";

const POSITION = "position";
const PROFILE = "profile";
const OUT = { name: "OUT", size: 4 };

export interface Connection {
  readonly coupler: RemoteCoupler;
  readonly slot: Slot;
  readonly profile: RemoteProfile;
  readonly cycle: Micros;
  /** The master's, which an encoder is in until it is disconnected. */
  readonly connected: Set<RingEncoder>;
}

/** The ring runs without us, so a connection changes nothing, and OUT is at rest unless it is set by hand. */
export class RingEncoder extends RemoteEncoder<number> {
  private due: Micros = 0;
  /** The OUT word that a user has set by hand. */
  private manual: number | undefined;

  constructor(
    identity: FoundDevice<number>,
    private readonly connection: Connection,
  ) {
    super(identity, connection.coupler.context, connection.cycle);
    connection.connected.add(this);
  }

  *read(name: string): Task<Value> {
    const key = parseChoice(name, [POSITION, PROFILE, ...(this.connection.profile.commands?.keys ?? [])]);
    if (key === PROFILE) return profileOf(this.connection.slot.idWord) ?? "";
    if (key === POSITION) return yield* this.position();
    return yield* this.command((commands, handshake) => commands.read(handshake, key));
  }

  /** It waits for the operation that is under way. */
  *disconnect(): Task {
    this.connection.connected.delete(this);
    yield* this.connection.coupler.mutex.run(this.clearManual());
  }

  protected get scale(): Scale | undefined {
    return this.connection.profile.scale;
  }

  protected *nextReading(): Task<Reading> {
    const { clock } = this.context;
    // The cycles keep to a grid, and those that were missed are not made up for.
    const due = clock.now() - this.due < this.cycle ? this.due : clock.now();
    this.due = due + this.cycle;
    if (due > clock.now()) yield* sleep(clock, due - clock.now());
    return yield* this.inTurn(this.poll());
  }

  protected presetTo(value: unknown): Task {
    return this.command((commands, handshake) => commands.preset(handshake, value));
  }

  protected *acknowledgeErrors(): Task {
    if (this.connection.profile.commands)
      yield* this.command((commands, handshake) => commands.acknowledge(handshake));
  }

  protected *writeParameter(name: string, value: Value): Task<Value> {
    const key = parseChoice(name, this.commands.keys);
    return yield* this.command((commands, handshake) => commands.write(handshake, key, value));
  }

  protected override sendOutput(name: string, value: unknown): Task {
    return this.inTurn(this.sendByHand(name, value));
  }

  private get commands(): Commands {
    const { profile, slot } = this.connection;
    if (profile.commands) return profile.commands;
    throw new UsageError(`the ${this.identity.name} encoder at place ${slot.place} only sends its position`);
  }

  private *command<T>(steps: (commands: Commands, handshake: Handshake) => Task<T>): Task<T> {
    return yield* this.inTurn(this.shakeHands(this.commands, steps));
  }

  private *shakeHands<T>(
    commands: Commands,
    steps: (commands: Commands, handshake: Handshake) => Task<T>,
  ): Task<T> {
    const [{ coupler, slot }, { manual }] = [this.connection, this];
    const run = (handshake: Handshake): Task<T> =>
      this.afterTakingBack(handshake, steps(commands, handshake));
    return yield* Handshake.run(coupler, slot, commands, run, manual);
  }

  /** Words that were set by hand may have changed the coding or the scaling. */
  private *afterTakingBack<T>(handshake: Handshake, task: Task<T>): Task<T> {
    if (this.manual !== undefined) yield* this.commands.learn(handshake);
    this.manual = undefined;
    return yield* task;
  }

  private *sendByHand(name: string, value: unknown): Task {
    const { coupler, slot, profile } = this.connection;
    const { bits } = parseOutput(profile.commands ? [OUT] : [], name, value);
    yield* coupler.checkLayout(slot);
    this.manual = Number(bits);
    yield* coupler.exchange(slot, this.manual);
    yield* sleep(this.context.clock, POLL_INTERVAL);
    yield* coupler.checkRunning();
  }

  /** The coupler would go on sending the word, and the next master would take that for a rival's handshake. */
  private *clearManual(): Task {
    const [{ coupler, slot }, { manual }] = [this.connection, this];
    this.manual = undefined;
    if (!manual) return;
    try {
      yield* coupler.checkLayout(slot);
      if ((yield* coupler.outputs(slot)) === manual) yield* coupler.exchange(slot, 0);
    } catch (error) {
      if (!(error instanceof BusError)) throw error;
      this.context.log.warn("the OUT word that was set by hand could not be cleared", { place: slot.place });
    }
  }

  private *inTurn<T>(task: Task<T>): Task<T> {
    const { connected, coupler, slot } = this.connection;
    if (!connected.has(this)) throw new UsageError(`place ${slot.place} is disconnected; connect again`);
    return yield* atPlace(slot.place, coupler.mutex.run(task));
  }

  /** Waits out a handshake of another master, during which IN holds no position. */
  private *poll(): Task<Reading> {
    const [{ coupler, profile, slot }, { clock }] = [this.connection, this.context];
    yield* coupler.checkLayout(slot);
    for (const deadline = clock.now() + this.context.timeLimit(); ; yield* sleep(clock, POLL_INTERVAL)) {
      const isLast = clock.now() > deadline;
      const inputs = yield* this.inputs();
      const reading = profile.decode(inputs);
      if (reading?.errors.length === 0) return reading;
      // In K3 a parameter that is read back looks like a malfunction, and only OUT tells them apart.
      const outputs = yield* coupler.outputs(slot);
      const isManual = outputs === this.manual;
      const isBusy = isManual
        ? profile.commands?.asksForParameter(outputs)
        : profile.commands?.isCommand(outputs);
      if (reading && !isBusy) return reading;
      // Our user's own request stands until the user takes it back, and waiting would only hold that up.
      if (!isLast && !(isManual && isBusy)) continue;
      const words = `OUT is ${tellWord(outputs)}, and IN ${tellWord(inputs)}`;
      if (isManual)
        throw new BusError("refused", `the word that was set by hand keeps the position away; ${words}`);
      throw isBusy
        ? new BusError("busy", `another master is at work, and keeps the position away; ${words}`)
        : new BusError("nonsense", `the encoder sends no position; ${words}`);
    }
  }

  /** A broken ring reads 0, and may be whole again before its status is read. So a 0 is read twice. */
  private *inputs(): Task<number> {
    const { coupler, slot } = this.connection;
    const inputs = yield* coupler.inputs(slot);
    yield* coupler.checkRunning();
    return inputs || (yield* coupler.inputs(slot));
  }
}
