import type { Log } from "../../../../base/log.js";
import type { Channel } from "../../../../encoder/channel.js";
import { MILLISECOND, Ticker, type Micros } from "../../../../time/clock.js";
import type { DriveMode, DriveState, DriveStatus } from "./api.js";
import { ERRORS, type DriveError, type ErrorLatch } from "./errors.js";
import { MODES } from "./modes/catalogue.js";
import type { Mode } from "./modes/mode.js";
import { Motor } from "./motor.js";
import { stateAfter, type PowerEvent } from "./power-states.js";
import { AbortOption, defaultRegisters, StopOption, type Registers } from "./registers.js";
import { Servo, SERVO_CYCLE } from "./servo.js";
import { Units } from "./units.js";
import { commandIn, Control, MODE_NAMES, STATE_BITS, Status } from "./words.js";

const UNWATCHED = 0xffff_ffff;

/** Takes the power state machine through its states, runs the mode, and makes the status word. */
export class Drive {
  readonly registers: Registers;
  readonly servo: Servo;
  readonly units: Units;
  state: DriveState = "not ready to switch on";
  statusWord = 0;
  /** What the master has written since the last update, of the objects at which the writing itself counts. */
  readonly written = { controlWord: false, targetPosition: false, interpolationTarget: false };
  private readonly motor: Motor;
  private readonly cycle: Ticker;
  /** It is there while operation is enabled. */
  private running: { readonly number: number; readonly mode: Mode } | undefined;
  private previousControlWord = 0;
  private outsideWindowSince: Micros | undefined;

  /** `updated` hears whenever the status word or an actual value may have changed. */
  constructor(
    private readonly channel: Channel,
    resolution: number,
    readonly errors: ErrorLatch,
    log: Log,
    private readonly updated: () => void,
  ) {
    const { axis } = channel;
    axis.drivenBy = "its own motor";
    this.registers = defaultRegisters(resolution);
    this.units = new Units(resolution, this.registers);
    this.cycle = new Ticker(axis.clock, () => this.update());
    this.servo = new Servo(axis, () => this.hasPower && this.cycle.start(SERVO_CYCLE, 0));
    this.motor = new Motor(this.servo, this.units, this.registers, log);
  }

  get mode(): DriveMode {
    return MODE_NAMES.get(this.registers.mode) ?? "no mode";
  }

  /** In increments, as it is reported. Faults of the measurement show here, while the loop keeps to the true axis. */
  get position(): number {
    const { channel, units } = this;
    const measured = units.position(channel.element.positionAt(channel.axis.position));
    return channel.asSent(measured + Number(BigInt.asIntN(32, channel.error))) | 0;
  }

  /** In increments per second, as it is reported. */
  get velocity(): number {
    return this.units.increments(this.channel.element.velocity);
  }

  get status(): DriveStatus {
    const { state, mode, statusWord, servo } = this;
    return {
      state,
      mode,
      controlWord: this.registers.controlWord,
      statusWord,
      targetReached: (statusWord & Status.targetReached) !== 0,
      homed: this.motor.homed,
      torque: servo.torque,
      followingError: this.units.increments(servo.followingError),
      errors: this.hasPower ? this.errors.latched.map(({ name }) => name) : [],
    };
  }

  private get hasPower(): boolean {
    return this.state !== "not ready to switch on";
  }

  start(): void {
    this.errors.reset();
    this.take("initialised");
    this.update();
  }

  /** For a loss of power, and a reset of the node. */
  stop(): void {
    this.enter("not ready to switch on");
    this.cycle.stop();
    this.units.refer(0, 0);
    this.motor.homed = false;
    this.statusWord = this.previousControlWord = 0;
  }

  setError(error: DriveError, cause: symbol, present: boolean): void {
    this.errors.setCause(error, cause, present);
    this.update();
  }

  /** The master can no longer reach it. That matters only while the motor follows the master. */
  abortConnection(): void {
    if (this.state !== "operation enabled") return;
    const { abortOption } = this.registers;
    if (abortOption === AbortOption.fault) this.errors.latch(ERRORS.connectionLost);
    if (abortOption === AbortOption.disableVoltage) this.take("disable voltage");
    if (abortOption === AbortOption.quickStop) this.take("quick stop");
    this.update();
  }

  /** One servo cycle. It also runs at once for whatever the master writes, so that no edge of a bit is lost. */
  update(): void {
    if (!this.hasPower) return;
    const { registers, servo, written } = this;
    const risen = registers.controlWord & ~this.previousControlWord;
    this.previousControlWord = registers.controlWord;
    servo.maxTorque = this.units.newtonMetres(registers.maxTorque);
    servo.maxSpeed = registers.maxRpm / 60;
    if (this.hasStopped) this.take("stopped");
    if (written.controlWord) this.obey(risen);
    if (this.state === "operation enabled") this.runMode(risen);
    written.controlWord = written.targetPosition = written.interpolationTarget = false;
    this.watchFollowingError();
    if (this.errors.latched.length > 0) this.trip();
    servo.control();
    this.statusWord = this.composeStatusWord();
    if (this.isIdle) this.cycle.stop();
    else if (!this.cycle.running) this.cycle.start(SERVO_CYCLE);
    this.updated();
  }

  private get quickStopHolds(): boolean {
    return this.registers.quickStopOption >= StopOption.profileRampAndHold;
  }

  /** Braking that can never succeed ends too, or a fault could not be reset. */
  private get hasStopped(): boolean {
    const { state, servo } = this;
    const ends = state === "fault reaction active" || (state === "quick stop active" && !this.quickStopHolds);
    return ends && (!servo.isOn || servo.stands || servo.isOverhauled);
  }

  private get isIdle(): boolean {
    const { servo } = this;
    if (!servo.demandRests || !servo.axis.atRest) return false;
    return !this.running?.mode.isBusy && this.outsideWindowSince === undefined && !this.hasStopped;
  }

  private obey(risen: number): void {
    const { controlWord } = this.registers;
    if (!(controlWord & Control.faultReset)) return this.take(commandIn(controlWord));
    if (!(risen & Control.faultReset) || this.state !== "fault") return;
    this.errors.reset();
    if (this.errors.latched.length === 0) this.take("fault reset");
  }

  private runMode(risen: number): void {
    const { mode: number, controlWord } = this.registers;
    if (this.running?.number !== number) this.running = { number, mode: MODES[this.mode](this.motor) };
    const halted = (controlWord & Control.halt) !== 0;
    this.running.mode.update({ controlWord, risen, halted, written: this.written });
  }

  private watchFollowingError(): void {
    const { servo, registers } = this;
    const error = Math.abs(this.units.increments(servo.followingError));
    if (error <= registers.followingWindow || registers.followingWindow === UNWATCHED) {
      this.outsideWindowSince = undefined;
      return;
    }
    const now = servo.axis.clock.now();
    if (now - (this.outsideWindowSince ??= now) >= registers.followingTimeMs * MILLISECOND)
      this.errors.latch(ERRORS.followingError);
  }

  private trip(): void {
    if (this.errors.disablesMotor) this.servo.release();
    this.take("error");
    if (!this.servo.isOn) this.take("stopped");
  }

  private take(event: PowerEvent): void {
    const next = stateAfter(this.state, event, this.quickStopHolds);
    if (next !== this.state) this.enter(next);
  }

  private enter(state: DriveState): void {
    const { registers, servo } = this;
    this.state = state;
    this.running = this.outsideWindowSince = undefined;
    if (state === "quick stop active") this.brake(registers.quickStopOption);
    else if (state === "fault reaction active" && servo.isOn) this.brake(registers.faultOption);
    else if (state !== "operation enabled") servo.release();
  }

  private brake(option: number): void {
    if (option === StopOption.coast) return this.servo.release();
    const isQuick = option === StopOption.quickRamp || option === StopOption.quickRampAndHold;
    this.motor.stop("velocity", isQuick ? this.registers.quickDeceleration : this.registers.deceleration);
  }

  private composeStatusWord(): number {
    const { state, servo } = this;
    const voltage = this.errors.persists(ERRORS.undervoltage) ? 0 : Status.voltageEnabled;
    const word = STATE_BITS[state][1] | voltage | Status.remote | (servo.limited ? Status.limitActive : 0);
    const lag = this.outsideWindowSince === undefined ? 0 : Status.followingError;
    if (this.running) return word | lag | this.running.mode.status();
    if (state === "quick stop active") return word | (servo.stands ? Status.targetReached : 0);
    // python-canopen's `is_homed` asks in any state.
    return this.mode === "homing" && this.motor.homed ? word | Status.homingAttained : word;
  }
}
