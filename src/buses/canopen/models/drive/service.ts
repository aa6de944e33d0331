/** Joins the drive to its node: to the objects, the PDOs, the errors and NMT. */
import { Sampler } from "../../../../encoder/sampler.js";
import { ErrorCode, ErrorRegister } from "../../stack/emergency.js";
import type { Equipment, Parts } from "../model.js";
import { ChangeWatch } from "./change-watch.js";
import { Drive } from "./drive.js";
import { ErrorLatch, ERRORS } from "./errors.js";
import { driveObjects } from "./objects.js";

export function driveService({ node, encoder }: Parts, resolution: number): Equipment {
  const { emergency } = node;
  const watches = node.tpdos.map((tpdo) => new ChangeWatch(tpdo));
  const [channel] = encoder.channels;
  const sendChanges = (): void => watches.forEach((watch) => watch.check());
  const drive = new Drive(channel, resolution, new ErrorLatch(emergency), node.log, sendChanges);
  // The servo cycle rests with the axis, but a fault can change the reported position even then.
  const sampler = new Sampler(encoder, sendChanges);
  channel.onChange(() => {
    sampler.enable(channel.isDrifting);
    sampler.sampleOnce();
  });
  const update = (): void => drive.update();

  const sensorAlarm = Symbol("position alarm");
  const memoryError = {
    code: ErrorCode.hardware,
    register: ErrorRegister.generic,
    behaviour: "device",
  } as const;
  encoder.onAlarm((alarm, active) => {
    if (alarm === "position") drive.setError(ERRORS.positionSensor, sensorAlarm, active);
    else if (active) emergency.raise(memoryError);
    else emergency.clear(memoryError);
  });
  emergency.onRaised = ({ code, behaviour }) => {
    const isCutOff = code === ErrorCode.guarding || code === ErrorCode.recoveredFromBusOff;
    if (isCutOff && behaviour === "communication") drive.abortConnection();
  };

  return {
    drive,
    // A set-point and the bit that announces it may come in one PDO, in either order.
    objects: () => driveObjects(drive, () => node.online && node.reception.whenComplete(update)),
    stateChanged(state) {
      if (state === "off") drive.stop();
      if (state === "stopped") drive.abortConnection();
    },
    reset(scope) {
      if (scope === "communication") return drive.abortConnection();
      drive.stop();
      drive.start();
    },
    start: update,
  };
}
