import type { ChannelStatus, CommonStatus } from "../device/api.js";
import type { Device } from "../device/device.js";
import { listed } from "../device/view.js";
import type { Channel } from "../encoder/channel.js";
import type { ActuatorStatus } from "../mechanics/api.js";
import type { Axis } from "../mechanics/axis.js";

export function statusOf(
  id: number,
  bus: string,
  device: Device,
  { follows, actuator }: Pick<CommonStatus, "follows" | "actuator">,
): CommonStatus {
  const { encoder, model, sensor } = device;
  const { geometry } = model;
  const channelStatus = (channel: Channel): ChannelStatus => ({
    position: Number(channel.asSent(channel.position)),
    shaft: channel.axis.position,
    speed: channel.axis.velocity * (geometry.kind === "rotary" ? 60 : 1),
    present: channel.axis.present,
    ...forcesOn(channel.axis),
  });
  const own = device.status();
  const [first, ...others] = encoder.channels;
  const shown = { ...channelStatus(first), ...(own.position !== undefined && { position: own.position }) };
  const { position, shaft, speed } = own.channels?.[0] ?? shown;
  return {
    node: id,
    nodeId: id,
    bus,
    model: model.name,
    powered: device.powered,
    position,
    shaft,
    speed,
    ...forcesOn(first.axis),
    ...(geometry.kind === "linear"
      ? { length: geometry.length }
      : { range: Number(encoder.channels[0].range) }),
    channels: [shown, ...others.map(channelStatus)],
    ...(follows !== undefined && { follows }),
    ...(actuator && { actuator }),
    temperature: sensor.temperature,
    alarms: encoder.alarms,
    warnings: encoder.warnings,
    faults: device.faults.names,
    faultDetails: device.faults.details,
    strikes: device.faults.strikes,
    ...own,
  };
}

function forcesOn({
  hasMechanics,
  mechanics,
  torque,
  atLimit,
  backlash,
}: Axis): Pick<ChannelStatus, "mechanics" | "torque" | "atLimit" | "backlash"> {
  return {
    ...(hasMechanics && { mechanics: structuredClone(mechanics) }),
    ...(torque !== undefined && { torque }),
    ...(atLimit && { atLimit }),
    ...(backlash > 0 && { backlash }),
  };
}

export function describeActuator({ source, sets, value, timedOut }: ActuatorStatus): string {
  const latest = timedOut ? "timed out" : value === undefined ? "none yet" : Number(value.toPrecision(6));
  return `${sets} from ${source}: ${latest}`;
}

/** One line for a terminal. */
export function describeStatus(status: CommonStatus, device: Device): string {
  const [place, pace, force] = status.length === undefined ? ["rev", "rpm", "N·m"] : ["mm", "mm/s", "N"];
  const rounded = (value: number): number => Number(value.toFixed(4));
  const channels = status.channels.map(({ position, shaft, speed, present, torque, atLimit }) => {
    const truth = [
      `${rounded(shaft)} ${place}`,
      `${rounded(speed)} ${pace}`,
      ...(torque === undefined ? [] : [`${rounded(torque)} ${force}`]),
      ...(atLimit ? [`at its ${atLimit} limit`] : []),
    ];
    return present ? `position ${position} (${truth.join(", ")})` : "magnet missing";
  });
  const [before, after = []] = device.summary();
  return `node ${status.node}: ${[
    ...before,
    ...channels,
    ...(status.follows === undefined ? [] : [`follows node ${status.follows}`]),
    ...(status.backlash === undefined ? [] : [`backlash ${status.backlash} ${place}`]),
    ...(status.actuator ? [describeActuator(status.actuator)] : []),
    `${status.temperature} °C`,
    ...listed("alarms", status.alarms),
    ...listed("warnings", status.warnings),
    ...after,
    ...listed("faults", status.faults),
  ].join(", ")}`;
}
