import { at } from "../base/errors.js";
import { parseChoice } from "../base/parse.js";
import { patiently } from "../time/patience.js";
import type { Port as Attachment } from "./wire.js";
import type { NodeRequest } from "./bus.js";
import type { Device } from "../device/device.js";
import type { MasterRow } from "./view.js";

/** Serves the buttons of a panel's master. `operate` returns what to show, or throws a `UsageError`. */
export function masterRequest<D, N>(
  rows: readonly MasterRow[],
  operate: (
    action: string,
    fields: Readonly<Record<string, unknown>>,
    device: D,
    network: N,
  ) => Promise<string> | string,
): NodeRequest<D, N> {
  const actions = rows.flatMap(({ buttons }) => buttons.map(({ action }) => action));
  return {
    textField: "action",
    async serve(fields, device, network) {
      const action = at("action", () => parseChoice(fields.action, actions));
      return { output: await operate(action, fields, device, network) };
    },
  };
}

/** Puts one frame, in its bus's notation, on the wire. */
export function sendOnce<F>(network: { attach(receive: () => void): Attachment<F> }, frame: F): void {
  const station = network.attach(() => {});
  try {
    station.send(frame);
  } finally {
    station.detach();
  }
}

/** Sends a request, and gives the first frame that `isAnswer`, or `undefined` if none comes. */
export async function answerTo<Frame>(
  request: Frame,
  device: Device,
  network: { attach(receive: (frame: Frame) => void): Attachment<Frame> },
  isAnswer: (frame: Frame) => boolean = () => true,
): Promise<Frame | undefined> {
  let station: Attachment<Frame> | undefined;
  try {
    return await patiently(device, (done) => {
      station = network.attach((frame) => isAnswer(frame) && done(frame));
      station.send(request);
    });
  } finally {
    station?.detach();
  }
}
