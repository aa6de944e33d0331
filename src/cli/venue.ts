/** Sets up the place where `vencoder test` runs its cases. */
import { at, UsageError } from "../base/errors.js";
import { plural, printable } from "../base/text.js";
import { CAN_PORTS } from "../buses/canopen/kind.js";
import type { Vocabulary } from "../buses/canopen/trace/vocabulary.js";
import { CanBus } from "../buses/canopen/wire/bus.js";
import { joinOutsideBus } from "../buses/canopen/wire/outside.js";
import { EMBEDDED } from "../device/bus.js";
import type { ValuesOf } from "../device/setting.js";
import { LogFile } from "../files/logs.js";
import { LOOPBACK } from "../rig/options.js";
import { mount, switchOn } from "../rig/start.js";
import type { RareKind } from "../scripts/runner/needs.js";
import { Recording } from "../scripts/runner/recording.js";
import type { Gap } from "../scripts/runner/session.js";
import { live, recorded, simulated, type Subject, type Venue } from "../scripts/runner/venues.js";
import { Simulation } from "../simulation/simulation.js";
import { RealClock } from "../time/real-clock.js";
import type { PlannedCanopenNode } from "./canopen.js";
import { createLogger } from "./logger.js";
import { Remote, type REMOTE_OPTIONS } from "./remote.js";

export type VenueFlags = ValuesOf<typeof REMOTE_OPTIONS> & {
  readonly bus?: string;
  readonly log?: string;
  readonly channel?: string;
  readonly allowChanges?: boolean;
};

interface OpenVenue {
  readonly venue: Venue;
  readonly close?: () => Promise<void>;
}

export async function openVenue(
  flags: VenueFlags,
  planned: PlannedCanopenNode,
  vocabulary: Vocabulary,
): Promise<OpenVenue> {
  const { nodeId: wanted = planned.model.commissioning?.nodeId } = planned.settings;
  const subject = { nodeId: typeof wanted === "number" ? wanted : 1, vocabulary };
  if (flags.bus !== undefined && flags.log !== undefined)
    throw new UsageError("a run is live or against a recording; give only one of --bus and --log");
  if (flags.channel !== undefined && flags.log === undefined)
    throw new UsageError("--channel chooses among the interfaces of a recording; give --log");
  if (flags.bus !== undefined) return onBus(flags.bus, flags, subject);
  if (flags.log !== undefined) return { venue: await inRecording(flags.log, flags.channel, subject) };
  return {
    venue: simulated(subject, () => {
      const simulation = new Simulation({});
      const node = mount(simulation, planned);
      return { simulation, switchOn: () => switchOn(node, planned) };
    }),
  };
}

async function onBus(name: string, flags: VenueFlags, subject: Subject): Promise<OpenVenue> {
  if (name === EMBEDDED) {
    throw new UsageError(
      `a running simulator's embedded bus is joined by its URL, such as slcan://${LOOPBACK}:${CAN_PORTS.slcan}; for a fresh node leave --bus out`,
    );
  }
  const remote = flags.httpPort === undefined ? undefined : new Remote(flags);
  await remote?.command("status", subject.nodeId);
  const about = (await remote?.call("/api")) as { time?: unknown } | undefined;
  const [clock, log] = [new RealClock(), createLogger()];
  const bus = new CanBus(clock, log);
  const outages: Gap[] = [];
  const transport = await joinOutsideBus(name, bus, clock, log);
  transport.onOutage = (lost) => {
    const latest = outages.at(-1);
    if (latest?.to === Infinity && !lost) latest.to = clock.now();
    else if (lost) outages.push({ from: clock.now(), to: Infinity, cause: "the bus was lost" });
  };
  const sends: RareKind[] = name.startsWith("socketcand:") ? [] : ["remote"];
  return {
    venue: live(subject, {
      bus,
      clock,
      allowChanges: flags.allowChanges ?? false,
      sends,
      hears: name.includes(":") ? sends : ["remote", "CAN FD", "error"],
      outages,
      standsStill: about?.time === "virtual",
      steer: remote && ((command) => remote.command(command, subject.nodeId)),
    }),
    async close() {
      await transport.close();
      clock.close();
      remote?.close();
      log.close();
    },
  };
}

async function inRecording(path: string, wanted: string | undefined, subject: Subject): Promise<Venue> {
  const log = new LogFile(path);
  const recording = new Recording(subject.nodeId, wanted);
  await log.read({ entry: (entry) => recording.add(entry), damage: () => recording.addDamage() });
  const channel = at(log.name, () => recording.channel());
  if (channel.chosenByNode)
    log.remark(
      `using channel ${printable(channel.name)}, the only one with frames of node ${subject.nodeId}`,
    );
  if (channel.dropped > 0) log.remark(`candump dropped ${plural(channel.dropped, "frame")}`);
  if (channel.droppedElsewhere > 0)
    log.remark(
      `candump dropped ${plural(channel.droppedElsewhere, "frame")} on other channels; if it listened to "any", they may have been this one's`,
    );
  return recorded(subject, channel);
}
