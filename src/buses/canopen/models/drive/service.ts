/** Joins the drive to its node: to the objects, the PDOs, the errors and NMT. */
import { ErrorCode, ErrorRegister } from "../../stack/emergency.js";
import type { Equipment, Parts } from "../model.js";
import { ChangeWatch } from "./change-watch.js";
import { Drive } from "./drive.js";
import { ErrorLatch, ERRORS } from "./errors.js";
import { driveObjects } from "./objects.js";

export function driveService({ node, encoder }: Parts, resolution: number): Equipment {
  const { emergency } = node;
  const watches = node.tpdos.map((tpdo) => new ChangeWatch(tpdo));
  const drive = new Drive(encoder.channels[0].axis, resolution, new ErrorLatch(emergency), node.log, () => {
    for (const watch of watches) watch.check();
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
