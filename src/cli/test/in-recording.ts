/** Sets up `vencoder test --log`. */
import { LogFile } from "../../app/files/logs.js";
import { at, UsageError } from "../../base/errors.js";
import { bytesToHex } from "../../base/hex.js";
import { alternatives, plural, printable } from "../../base/text.js";
import { formatFrame } from "../../buses/canopen/wire/notation.js";
import { CATALOGUE, DEFAULT_BUS } from "../../buses/index.js";
import type { BusKind } from "../../fieldbus/kind.js";
import type { Frames } from "../../scripts/runner/session.js";
import type { Step } from "../../scripts/steps/step.js";
import { MAIN_WIRE, type Subject } from "../../scripts/subject.js";
import { encodersIn, withDecoding } from "../../scripts/targets/decoded-frames.js";
import { needsDecoding, subjectsOf } from "../../scripts/targets/needs.js";
import { recorded } from "../../scripts/targets/recorded.js";
import { Recording, someFrame } from "../../scripts/targets/recording.js";
import type { OpenTarget } from "./target.js";

export interface ReadRecording {
  /** The bus that the scripts are for. */
  readonly kind: BusKind;
  open(tested: Subject, steps: readonly Step[]): OpenTarget;
}

/** Unless a bus is `named`, it is CAN if the recording has that, and else the only one that it has. */
export async function readRecording(
  path: string,
  channel: string | undefined,
  named?: BusKind,
): Promise<ReadRecording> {
  const [log, recording] = [new LogFile(path), new Recording(channel)];
  let wanted = named?.name;
  const keeps = (bus: string): boolean => bus === (wanted ?? bus);
  await log.read({
    entry(entry) {
      const origin = { bus: DEFAULT_BUS.name, channel: entry.channel };
      if ("dropped" in entry) return recording.addGap(origin, "candump dropped frames", entry.dropped);
      if (entry.channel === (channel ?? entry.channel)) wanted ??= origin.bus;
      recording.add(
        origin,
        entry.time,
        "frame" in entry && keeps(origin.bus) ? formatFrame(entry.frame) : undefined,
      );
    },
    packet: (packet) =>
      recording.add(packet, packet.time, keeps(packet.bus) ? bytesToHex(packet.frame) : undefined),
    gap: (gap) => recording.addGap(gap, "the capture lacks frames"),
    damage: () => recording.addDamage(),
  });
  const [kind = DEFAULT_BUS, ...others] = CATALOGUE.filter(({ name }) =>
    wanted === undefined ? recording.buses.includes(name) : name === wanted,
  );
  if (others.length > 0)
    throw new UsageError(
      `${log.name}: it has several buses; choose ${alternatives([kind, ...others].map(({ title }) => title))} with --model or --channel`,
    );
  return { kind, open: (tested, steps) => at(log.name, () => open(recording, log, tested, steps)) };
}

function open(recording: Recording, log: LogFile, tested: Subject, steps: readonly Step[]): OpenTarget {
  const { bus, dialect } = tested;
  const node = tested.address === undefined ? "an encoder" : `node ${printable(`${tested.address}`)}`;
  const hasNode = (frames: Frames): boolean => {
    const rules = dialect.frames;
    return rules
      ? someFrame(frames, (text) => rules.concerns(Number(tested.address), text))
      : encodersIn(frames, tested).length > 0;
  };
  const channel = recording.channel(bus.kind, node, hasNode);
  if (channel.chosenByNode)
    log.remark(`using channel ${printable(channel.name)}, the only one with frames of ${node}`);
  if (channel.dropped > 0) log.remark(`candump dropped ${plural(channel.dropped, "frame")}`);
  if (channel.droppedElsewhere > 0)
    log.remark(
      `candump dropped ${plural(channel.droppedElsewhere, "frame")} on other channels; if it listened to "any", they may have been this one's`,
    );
  if (tested.address === undefined) {
    const [only = "", ...more] = encodersIn(channel.frames, tested);
    if (more.length > 0)
      throw new UsageError(
        `it has several devices; choose ${printable(alternatives([only, ...more]))} with --node`,
      );
    tested.address = only;
  } else if (steps.some(({ action }) => action.observes === "always") && !hasNode(channel.frames)) {
    // A mistyped address would pass every silence of alarms.
    const shown = encodersIn(channel.frames, { ...tested, address: undefined });
    const choice = shown.length > 0 ? `; choose ${printable(alternatives(shown))} with --node` : "";
    throw new UsageError(`it shows nothing of ${node}${choice}`);
  }
  const others = subjectsOf(steps).filter((each) => each !== tested && each.wire === MAIN_WIRE);
  const frames = needsDecoding(steps, tested, false)
    ? withDecoding(channel.frames, [tested, ...others])
    : channel.frames;
  return { run: recorded(tested, { ...channel, frames }), place: "a recording" };
}
