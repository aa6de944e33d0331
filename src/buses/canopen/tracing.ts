/** The CANopen decoder, as every bus offers one. */
import type { KnownDevices, Tracing } from "../../fieldbus/trace.js";
import { describeModel } from "./data-sheet.js";
import type { DeviceDescription } from "./description/device.js";
import { modelOf } from "./models/catalogue.js";
import { formatAddress, parseAddress } from "./stack/dictionary/address.js";
import { Decoder } from "./trace/decoder.js";
import type { Observe } from "./trace/observer.js";
import { describeReport } from "./trace/report.js";
import { BusSummary } from "./trace/summary.js";
import { candidatesOf, describedVocabulary } from "./vocabularies.js";
import type { Frame } from "./wire/frame.js";
import { formatFrame } from "./wire/notation.js";

function decoder({ nodes, others }: KnownDevices<DeviceDescription>, observe?: Observe): Decoder {
  const made = new Decoder(candidatesOf(others ?? describeModel(modelOf({})), others !== undefined), observe);
  for (const [address, description] of nodes ?? []) {
    const [node, vocabulary] = [Number(address), describedVocabulary(description)];
    made.introduce(node, vocabulary, vocabulary.defaults(node));
  }
  return made;
}

export const tracing: Tracing<Frame, DeviceDescription> = {
  format: formatFrame,
  decoder,
  summary(known) {
    const summary = new BusSummary(decoder(known));
    return {
      add: (frame, time) => summary.add({ frame, time, channel: "" }),
      report: () => summary.report(),
      describe: () => describeReport("", summary.report(), undefined).trimEnd().split("\n"),
    };
  },
  parameterName: (name) => formatAddress(parseAddress(name)),
};
