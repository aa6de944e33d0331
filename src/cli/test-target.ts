/** Sets up the place where `vencoder test` runs its cases. */
import { at, UsageError } from "../base/errors.js";
import { plural, printable } from "../base/text.js";
import { canopen } from "../buses/canopen/kind.js";
import type { Vocabulary } from "../buses/canopen/trace/vocabulary.js";
import { isAdvance, MARK_PATIENCE_MS, type Refusal } from "../buses/canopen/wire/barrier.js";
import { CanBus } from "../buses/canopen/wire/bus.js";
import { joinOutsideBus } from "../buses/canopen/wire/outside.js";
import { EMBEDDED } from "../fieldbus/wire.js";
import type { ValuesOf } from "../base/setting.js";
import { LogFile } from "../app/files/logs.js";
import { urlsOf } from "../app/master.js";
import type { RareKind } from "../scripts/runner/needs.js";
import { Recording } from "../scripts/runner/recording.js";
import type { Gap } from "../scripts/runner/session.js";
import { live, recorded, simulated, type Subject, type TestTarget } from "../scripts/runner/targets.js";
import { RealClock } from "../time/real-clock.js";
import { LiveSession, type OutsideBus, type Steering } from "./live-session.js";
import { createLogger } from "./logger.js";
import { ApiClient, type API_OPTIONS } from "./api-client.js";
import { buildTestRig, warnOfSetUp, type TestRig } from "./test-rig.js";

export type TargetFlags = ValuesOf<typeof API_OPTIONS> & {
  readonly bus?: string;
  readonly log?: string;
  readonly channel?: string;
  readonly allowChanges?: boolean;
};

interface OpenTarget {
  readonly target: TestTarget;
  /** A case leaves things there, which must be undone even if the run is interrupted. */
  readonly steersSimulator?: boolean;
  readonly close?: () => Promise<void>;
}

export async function openTarget(
  flags: TargetFlags,
  rig: TestRig,
  vocabulary: Vocabulary,
): Promise<OpenTarget> {
  const { nodeId: wanted = rig.tested.model.commissioning?.nodeId } = rig.tested.settings;
  const subject = { nodeId: typeof wanted === "number" ? wanted : 1, vocabulary };
  if (flags.bus !== undefined && flags.log !== undefined)
    throw new UsageError("a run is live or against a recording; give only one of --bus and --log");
  if (flags.channel !== undefined && flags.log === undefined)
    throw new UsageError("--channel chooses among the interfaces of a recording; give --log");
  if (flags.bus !== undefined) return onBus(flags.bus, flags, subject);
  if (flags.log !== undefined) return { target: await inRecording(flags.log, flags.channel, subject) };
  const log = createLogger();
  warnOfSetUp(rig, log);
  log.close();
  return { target: simulated(subject, () => buildTestRig(rig)) };
}

async function onBus(name: string, flags: TargetFlags, subject: Subject): Promise<OpenTarget> {
  if (name === EMBEDDED) {
    throw new UsageError(
      `a running simulator's embedded bus is joined by its URL, such as ${urlsOf(canopen).at(-1)}; for a fresh node leave --bus out`,
    );
  }
  const api = flags.httpPort === undefined ? undefined : new ApiClient(flags);
  await api?.command("status", subject.nodeId);
  const about = (await api?.call("/api")) as { time?: unknown } | undefined;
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
  transport.stamp?.(); // From the first call on, the kernel stamps frames.
  const outside = { bus, clock, transport, outages, steering: api && steeringOf(api, subject.nodeId) };
  const close = async (): Promise<void> => {
    await transport.close();
    clock.close();
    api?.close();
    log.close();
  };
  if (api)
    await checkMarksPass(outside).catch(async (error: unknown) => {
      await close();
      throw error;
    });
  const target = live(subject, {
    openSession: (interruption) => new LiveSession(outside, interruption),
    canSteer: api !== undefined,
    allowChanges: flags.allowChanges ?? false,
    sends,
    hears: name.includes(":") ? sends : ["remote", "CAN FD", "error"],
    standsStill: about?.time === "virtual",
  });
  return { target, close, steersSimulator: api !== undefined };
}

function steeringOf(api: ApiClient, nodeId: number): Steering {
  const path = `/api/nodes/${nodeId}/barrier`;
  return {
    open: async (token, row) => void (await api.call(path, { token, ...row })),
    async outcome(token, { steps }) {
      // Virtual time takes as long as its slowest client.
      const advances = steps.some((step) => "command" in step && isAdvance(step.command));
      const answer = await api.call(path, { token }, advances ? 0 : 2 * MARK_PATIENCE_MS);
      return (answer as { refusal?: Refusal }).refusal;
    },
    hangUp: () => api.close(),
  };
}

/** A simulator on another bus is one mistake, and not a failure of each case. */
async function checkMarksPass(outside: OutsideBus): Promise<void> {
  const session = new LiveSession(outside);
  await session.play({ steps: [], skipsWaiting: false }).finally(() => session.close());
}

async function inRecording(path: string, wanted: string | undefined, subject: Subject): Promise<TestTarget> {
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
