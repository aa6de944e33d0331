/** The commands that move a shaft or a magnet. */
import { UsageError } from "../base/errors.js";
import { parseDuration } from "../base/parse.js";
import { command, type Command } from "../fieldbus/command.js";
import type { MechanicsSettings } from "../mechanics/api.js";
import type { AxisControl } from "./axis-control.js";
import { Quantity } from "./quantity.js";
import { COUPLING_USAGE, readCoupling, type Coupling } from "./coupling.js";
import { MECHANICS } from "./mechanics-settings.js";

/** A coupling needs the other nodes, so it is left to the caller. */
export type Steering = ((axis: AxisControl) => void) | Coupling;

function sampleCommand(method: "feed" | "track", about: string): Command<Steering> {
  return command("POSITION [RPM]", about, (words) => {
    const [position, speed] = [
      words.take("POSITION", Quantity.position),
      words.optional("RPM", Quantity.speed),
    ];
    return (axis) => axis[method](position, speed);
  });
}

export const MOTIONS: Readonly<Record<string, Command<Steering>>> = {
  set: command("POSITION", "put the shaft there, at rest", (words) => {
    const position = words.take("POSITION", Quantity.position);
    return (axis) => axis.set(position);
  }),
  spin: command("RPM", "turn at that speed", (words) => {
    const speed = words.take("RPM", Quantity.speed);
    return (axis) => axis.spin(speed);
  }),
  stop: command("", "stand still at once", () => (axis) => axis.spin(0)),
  ramp: command("RPM TIME", "reach that speed in that time", (words) => {
    const [speed, time] = [words.take("RPM", Quantity.speed), words.take("TIME", parseDuration)];
    return (axis) => axis.ramp(speed, time);
  }),
  move: command("TARGET [RPM [RPM/S]]", "go there within a speed and an acceleration limit", (words) => {
    const target = words.take("TARGET", Quantity.position);
    const limits = {
      speed: words.optional("RPM", Quantity.speedLimit),
      acceleration: words.optional("RPM/S", Quantity.acceleration),
    };
    return (axis) => axis.move(target, limits);
  }),
  oscillate: command("AMPLITUDE PERIOD", "swing around the present position", (words) => {
    const [amplitude, period] = [
      words.take("AMPLITUDE", Quantity.amplitude),
      words.take("PERIOD", Quantity.period),
    ];
    return (axis) => axis.oscillate(amplitude, period);
  }),
  feed: sampleCommand("feed", "take the next position from a plant model"),
  track: sampleCommand("track", "the same for a slow model: go on at that speed until the next"),
  torque: command("VALUE", "leave it to that torque in N·m, or force in N, and to its mechanics", (words) => {
    const torque = words.take("VALUE", Quantity.torque);
    return (axis) => axis.torque(torque);
  }),
  mechanics: command(
    "KEY VALUE...",
    "set inertia, friction, damping, load, or limits LOWER UPPER|none",
    (words) => {
      const changes = readMechanics(words.rest().join(" "));
      return (axis) => void axis.mechanics(changes);
    },
  ),
  follow: command(COUPLING_USAGE, "stand at RATIO × that node's position + OFFSET, on any bus", readCoupling),
  noise: command("AMPLITUDE [SEED]", "add noise to what the sensor sees; 0 ends it", (words) => {
    const [amplitude, seed] = [
      words.take("AMPLITUDE", Quantity.amplitude),
      words.optional("SEED", Quantity.seed),
    ];
    return (axis) => axis.noise(amplitude, seed);
  }),
};

/** A command's usage takes the place of the prefixes of a slip, so the key is made part of its message. */
function readMechanics(text: string): MechanicsSettings {
  try {
    return MECHANICS.parse(text);
  } catch (error) {
    throw error instanceof UsageError ? new UsageError(error.message) : error;
  }
}

export const MAGNET_COMMANDS: typeof MOTIONS = {
  ...MOTIONS,
  remove: command("", "", () => (axis) => axis.setPresent(false)),
  insert: command("", "", () => (axis) => axis.setPresent(true)),
};
