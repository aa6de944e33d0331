/** Sets up `vencoder test --bus`. */
import { joinWire } from "../../app/master.js";
import { UsageError } from "../../base/errors.js";
import type { ValuesOf } from "../../base/setting.js";
import { alternatives, printable } from "../../base/text.js";
import type { MasterOptions } from "../../fieldbus/master/api.js";
import { BusError } from "../../fieldbus/master/error.js";
import { masterContext, onlyDevice, type Master } from "../../fieldbus/master/master.js";
import { isAdvance, MARK_PATIENCE_MS, type Refusal } from "../../fieldbus/script/row.js";
import type { NodeAddress } from "../../fieldbus/trace.js";
import type { Gap } from "../../scripts/runner/session.js";
import type { Subject } from "../../scripts/subject.js";
import { live } from "./live-cases.js";
import { LiveSession, type OutsideBus, type Steering } from "./live-session.js";
import type { API_OPTIONS } from "../../app/options.js";
import { ApiClient } from "../api-client.js";
import { createLogger } from "../logger.js";
import type { OpenTarget } from "./target.js";

export type WireFlags = ValuesOf<typeof API_OPTIONS> &
  MasterOptions & { readonly allowChanges?: boolean; readonly bitRate?: number; readonly nodeId?: number };

type Status = Readonly<Record<string, unknown>> & { readonly node: number };

/** `others` are the further nodes that the scripts speak of. */
export async function onWire(
  name: string,
  flags: WireFlags,
  tested: Subject,
  others: readonly Subject[],
): Promise<OpenTarget> {
  const { bus } = tested;
  const api = flags.httpPort === undefined ? undefined : new ApiClient(flags);
  const steering = api && steeringOf(api, await findInSimulator(api, tested, others, flags.nodeId));
  const about = (await api?.call("/api")) as { time?: unknown } | undefined;
  const log = createLogger();
  const outages: Gap[] = [];
  const joined = await joinWire(bus, name, { bitRate: flags.bitRate }, log, (isLost) => {
    const latest = outages.at(-1);
    if (latest?.to === Infinity && !isLost) latest.to = clock.now();
    else if (isLost) outages.push({ from: clock.now(), to: Infinity, cause: "the bus was lost" });
  });
  const { wire, clock, runner, stamps, backlogs } = joined;
  stamps?.stamp?.(); // From the first call on, the kernel stamps frames.
  let made: Master | undefined;
  const master = (): Master => (made ??= bus.master(wire, masterContext(clock, log, flags)));
  const isBusy = (): boolean => backlogs.some((backlog) => backlog.fill() > 0);
  const outside = { name, tested, wire, clock, runner, master, isBusy, stamps, outages, steering };
  const close = async (): Promise<void> => {
    await joined.leave();
    api?.close();
    log.close();
  };
  try {
    tested.address ??= await runner.run(onlyDevice(master()));
    if (api) await checkMarksPass(outside);
  } catch (error) {
    await close();
    throw error;
  }
  const identify: OpenTarget["identify"] = () =>
    runner.run(master().scan()).then(
      (found) => (found.length === 1 ? found[0] : found.find(({ address }) => address === tested.address)),
      (error: unknown) => (error instanceof BusError ? undefined : Promise.reject(error as Error)),
    );
  const rules = { allowChanges: flags.allowChanges ?? false, standsStill: about?.time === "virtual" };
  return {
    run: live(outside, rules),
    place: `a device on ${bus.kind.title}`,
    needsTidying: true,
    identify,
    close,
  };
}

/** Returns the ID by which the simulator knows the tested node, and fills in the addresses that only it knows. */
async function findInSimulator(
  api: ApiClient,
  tested: Subject,
  others: readonly Subject[],
  namedId: number | undefined,
): Promise<number> {
  const { bus, dialect } = tested;
  if (dialect.frames) return api.command("status", tested.id).then(() => tested.id);
  const statuses = ((await api.call("/api/nodes")) as Status[]).filter(
    (status) => status.bus === bus.kind.name,
  );
  const addressesOf = (status: Status | undefined): NodeAddress[] =>
    dialect.addressKeys.flatMap((key) => (status?.[key] as NodeAddress | undefined) || []);
  const spelt = (address: NodeAddress): string => `${address}`.toLowerCase().replaceAll("-", ":");
  const isTested = (status: Status): boolean =>
    tested.address === undefined
      ? status.node === (namedId ?? status.node)
      : addressesOf(status).map(spelt).includes(spelt(tested.address));
  const [own, ...more] = statuses.filter(isTested);
  if (!own || more.length > 0) {
    const choices = printable(alternatives(statuses.map((status) => addressesOf(status)[0] ?? status.node)));
    throw new UsageError(
      choices === ""
        ? `the simulator at --http-port has no node on ${bus.kind.title}`
        : `the simulator has ${own ? "several" : "no such"} ${bus.kind.title} node${own ? "s" : ""}; choose ${choices} with --node`,
    );
  }
  tested.address ??= addressesOf(own).at(-1);
  for (const other of others)
    other.address ??= addressesOf(statuses.find(({ node }) => node === other.id)).at(-1);
  return own.node;
}

function steeringOf(api: ApiClient, nodeId: number): Steering {
  const path = `/api/nodes/${nodeId}/barrier`;
  return {
    command: (command) => api.command(command, nodeId),
    marks: {
      open: async (token, row) => void (await api.call(path, { token, ...row })),
      async outcome(token, { steps }) {
        // Virtual time takes as long as its slowest client.
        const advances = steps.some((step) => "command" in step && isAdvance(step.command));
        const answer = await api.call(path, { token }, advances ? 0 : 2 * MARK_PATIENCE_MS);
        return (answer as { refusal?: Refusal }).refusal;
      },
    },
    hangUp: () => api.close(),
  };
}

/** A simulator on another bus is one mistake, and not a failure of each case. */
async function checkMarksPass(outside: OutsideBus): Promise<void> {
  const session = new LiveSession(outside, []);
  await session.play({ steps: [], skipsWaiting: false }).finally(() => session.close());
}
