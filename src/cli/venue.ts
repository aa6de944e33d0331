/** Sets up the place where `vencoder test` runs its cases. */
import { UsageError } from "../base/errors.js";
import { Bus } from "../can/bus.js";
import { CandumpReader } from "../can/candump.js";
import { formatFrame } from "../can/notation.js";
import { MOST_FRAMES, type Heard } from "../scripts/runner/session.js";
import { live, recorded, simulated, type Subject, type Venue } from "../scripts/runner/venues.js";
import type { Vocabulary } from "../scripts/trace/vocabulary.js";
import { createSimulation } from "../simulation/simulation.js";
import { RealClock } from "../time/real-clock.js";
import { EMBEDDED, joinOutsideBus } from "./buses.js";
import { createLogger } from "./logger.js";
import { linesOf, UnreadableLines } from "./logs.js";
import { DEFAULT_PORTS, LOOPBACK, type ValuesOf } from "./options.js";
import { mount, switchOn, type PlannedNode } from "./plan.js";
import { Remote, type REMOTE_OPTIONS } from "./remote.js";

export type VenueFlags = ValuesOf<typeof REMOTE_OPTIONS> & {
  readonly bus?: string;
  readonly log?: string;
  readonly allowChanges?: boolean;
};

interface OpenVenue {
  readonly venue: Venue;
  readonly close?: () => Promise<void>;
}

export async function openVenue(
  flags: VenueFlags,
  planned: PlannedNode,
  vocabulary: Vocabulary,
): Promise<OpenVenue> {
  const { nodeId: wanted = planned.model.commissioning?.nodeId } = planned.settings;
  const subject = { nodeId: typeof wanted === "number" ? wanted : 1, vocabulary };
  if (flags.bus !== undefined && flags.log !== undefined)
    throw new UsageError("a run is live or against a recording; give only one of --bus and --log");
  if (flags.bus !== undefined) return onBus(flags.bus, flags, subject);
  if (flags.log !== undefined) return { venue: await inRecording(flags.log, subject) };
  return {
    venue: simulated(subject, () => {
      const simulation = createSimulation();
      const node = mount(simulation, planned);
      return { simulation, switchOn: () => switchOn(node, planned) };
    }),
  };
}

async function onBus(name: string, flags: VenueFlags, subject: Subject): Promise<OpenVenue> {
  if (name === EMBEDDED) {
    throw new UsageError(
      `a running simulator's embedded bus is joined by its URL, such as slcan://${LOOPBACK}:${DEFAULT_PORTS.slcan}; for a fresh node leave --bus out`,
    );
  }
  const remote = flags.httpPort === undefined ? undefined : new Remote(flags);
  await remote?.command("status", subject.nodeId);
  const [clock, log] = [new RealClock(), createLogger()];
  const bus = new Bus(clock, log);
  const transport = await joinOutsideBus(name, bus, clock, log);
  return {
    venue: live(subject, {
      bus,
      clock,
      allowChanges: flags.allowChanges ?? false,
      carriesRemoteFrames: !name.startsWith("socketcand:"),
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

async function inRecording(path: string, subject: Subject): Promise<Venue> {
  const reader = new CandumpReader();
  const unreadable = new UnreadableLines(path);
  const frames: Heard[] = [];
  let [number, hasTimes] = [0, true];
  for await (const lines of linesOf(path)) {
    for (const line of lines) {
      const wereDifferences = reader.stampsAreDifferences;
      const logged = reader.read(line);
      number++;
      if (logged === "unreadable") unreadable.add(number, line);
      if (typeof logged === "string") continue;
      if (reader.stampsAreDifferences && !wereDifferences) addUpTimes(frames);
      hasTimes &&= logged.time !== undefined;
      if (frames.push({ time: logged.time ?? 0, text: formatFrame(logged.frame) }) > MOST_FRAMES) {
        throw new UsageError(
          `${path}:${number}: it has more than ${MOST_FRAMES} frames, the limit for a recording; record with a filter`,
        );
      }
    }
  }
  unreadable.report(frames.length);
  return recorded(subject, frames, hasTimes);
}

function addUpTimes(frames: Heard[]): void {
  frames.forEach(({ time, text }, i) => (frames[i] = { time: time + (frames[i - 1]?.time ?? 0), text }));
}
