/** Faults that make the position wrong with no alarm, on every bus and model. The true axis knows nothing of them. */
import { parseInteger, parseNumber } from "../../base/parse.js";
import type { Channel } from "../../encoder/channel.js";
import { FARTHEST } from "../../mechanics/motion.js";
import type { MeasuringFault } from "../api.js";
import type { Device } from "../device.js";
import type { FaultKind, FaultTools, ParametersFor } from "./effect.js";

const FASTEST_DRIFT = 1e9;

function parseSlip(value: unknown): number {
  return parseNumber(typeof value === "string" ? value.replace(/(?<=\d)%$/, "") : value, 0, 100);
}

export function measuringFaults<Target extends Device, Frame, Traffic>({
  kind,
  condition,
}: FaultTools<Target, Frame, Traffic>): Record<MeasuringFault["name"], FaultKind<Target>> {
  /** `set` gets no arguments when the fault ends. */
  const onChannels = <Args extends Record<string, unknown>>(
    usage: string,
    about: string,
    parameters: ParametersFor<Args>,
    set: (channel: Channel, cause: symbol, args: Args | undefined) => void,
  ): FaultKind<Target> => ({
    ...kind(usage, about, parameters, ({ encoder }, args) =>
      condition((present, cause) => {
        for (const channel of encoder.channels) set(channel, cause, present ? args : undefined);
      }),
    ),
    isMeasuringFault: true,
  });
  return {
    drift: onChannels(
      "STEPS/S",
      "the position creeps away at that rate, with no alarm",
      { stepsPerSecond: (value) => parseNumber(value, -FASTEST_DRIFT, FASTEST_DRIFT) },
      (channel, cause, args) => channel.setDrift(cause, args?.stepsPerSecond),
    ),
    slip: onChannels(
      "PERCENT",
      "the coupling loses that much of the travel, for good",
      { percent: parseSlip },
      ({ element }, cause, args) => element.setSlip(cause, args && args.percent / 100),
    ),
    "stuck-bit": onChannels(
      "BIT 0|1",
      "that bit of the position is always sent so",
      { bit: (value) => parseInteger(value, 0, 31), level: (value) => parseInteger(value, 0, 1) },
      (channel, cause, args) => channel.setStuckBit(cause, args),
    ),
    offset: onChannels(
      "DISTANCE",
      "the encoder sits turned on its shaft by that many revolutions, or shifted by mm",
      { distance: (value) => parseNumber(value, -FARTHEST, FARTHEST) },
      ({ element }, cause, args) => element.setOffset(cause, args?.distance),
    ),
  };
}
