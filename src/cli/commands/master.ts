import { at, messageOf, UsageError } from "../../base/errors.js";
import type { Log, LogFields } from "../../base/log.js";
import { pick, type Table } from "../../base/setting.js";
import { alternatives, kebabCase, printable } from "../../base/text.js";
import { BufferedStdout } from "../../app/buffered-stdout.js";
import { joinAsMaster, kindOfWire, urlsOf } from "../../app/master.js";
import { planOne, printRemarks, type OneNodeFlags, type PlannedNode } from "../../app/plan.js";
import { CATALOGUE, DEFAULT_BUS } from "../../buses/index.js";
import type { Bus } from "../../fieldbus/bus.js";
import type { BusKind } from "../../fieldbus/kind.js";
import { BusError } from "../../fieldbus/master/error.js";
import { CONNECT_SETTINGS } from "../../fieldbus/master/settings.js";
import { DEVICE_SETTINGS, withModelOf } from "../../simulation/settings.js";
import { Aborted } from "../../time/task.js";
import { readAction } from "../master/actions.js";
import type { MasterFlags } from "../master/job.js";
import { JsonOutput, TextOutput } from "../master/output.js";
import { ENDING_SIGNALS } from "../signals.js";

export async function master(words: readonly string[], flags: MasterFlags): Promise<void> {
  const action = readAction(words, flags);
  const { bus: wire } = flags;
  if (wire === undefined)
    throw new UsageError(`name the wire with --bus, such as can0, eth1 or ${urlsOf(DEFAULT_BUS)[0]}`);
  const kind = at("--bus", () => kindOfWire(wire));
  checkFlags(kind, flags);
  const { bus } = await kind.load();
  const planned = action.connects ? await planFor(bus, flags) : undefined;
  const job = await action.prepare(bus, flags, planned);
  const [notes, stdout, interruption] = [
    new Notes(),
    new BufferedStdout(process.stdout),
    new AbortController(),
  ];
  const print = (text: string): void => {
    notes.print();
    stdout.write(() => text);
  };
  const { master, runner, close } = await joinAsMaster(bus, wire, flags, notes);
  // The device is put back as it was, which a second signal need not wait for.
  const doubt =
    action.checkedBy && `; the device may have taken the change, so look with ${action.checkedBy}`;
  const interrupt = (): void => interruption.abort(new Aborted(`interrupted${doubt ?? ""}`));
  for (const signal of ENDING_SIGNALS) process.once(signal, interrupt);
  process.stdout.once("error", interrupt);
  const task = job({
    master,
    title: kind.title,
    options: pick(flags, { ...CONNECT_SETTINGS, ...kind.connection }),
    description: planned && bus.describe(planned.model),
    output: flags.json ? new JsonOutput(print) : new TextOutput(print, process.stdout.isTTY),
  });
  const failures: unknown[] = [];
  const sequel = await runner
    .run(task, interruption.signal)
    .catch((error: unknown) => void failures.push(error));
  await close().catch((error: unknown) => failures.push(error));
  for (const signal of ENDING_SIGNALS) process.off(signal, interrupt);
  if (sequel) await sequel((line) => process.stderr.write(`vencoder: ${printable(line)}\n`));
  stdout.flush();
  if (stdout.dropped > 0)
    notes.warn(`stdout was not read fast enough, and ${stdout.dropped} lines were left out`);
  // Ctrl-C is the usual end of a watch.
  const [failure, ...later] = failures.filter((error) => !(error instanceof Aborted && action.isEndless));
  if (failure === undefined) return notes.print();
  if (!(failure instanceof BusError || failure instanceof Aborted)) throw failure as Error;
  const causes = new Set([failure.message, ...later.map(messageOf), ...notes.warnings]);
  throw new BusError(failure instanceof BusError ? failure.reason : "silent", [...causes].join("; "));
}

function checkFlags(kind: BusKind, flags: MasterFlags): void {
  const tableOf = ({ master, connection, nameplate }: BusKind): Table => ({
    ...master,
    ...connection,
    ...nameplate,
  });
  for (const key of Object.keys(flags)) {
    const owners = CATALOGUE.filter((other) => key in tableOf(other)).map(({ title }) => title);
    if (owners.length > 0 && !(key in tableOf(kind)))
      throw new UsageError(
        `--${kebabCase(key)} is a setting of ${alternatives(owners)}, and ${flags.bus} is ${kind.title}`,
      );
  }
}

/** `undefined` where no flag describes the device, which is then recognised by its identity. */
async function planFor(bus: Bus, flags: MasterFlags): Promise<PlannedNode | undefined> {
  const given = pick(flags, { ...DEVICE_SETTINGS, ...bus.kind.nameplate });
  if (Object.keys(given).length === 0) return undefined;
  const planned = await planOne(withModelOf(bus.kind, given as OneNodeFlags));
  printRemarks([planned]);
  return planned;
}

/** What the wire and the master have to say. It waits for the first result, so that a failure stays one line. */
class Notes implements Log {
  /** Only the latest few, as they are what explains a failure. */
  warnings: string[] = [];
  private lines: string[] = [];

  info(message: string, fields: LogFields = {}): void {
    this.add(message, fields);
  }

  warn(message: string, fields: LogFields = {}): void {
    // They are shown when the command ends, and then nothing is tried again.
    this.warnings = [...this.warnings.slice(-1), this.add(message, fields).replace("; trying again", "")];
  }

  print(): void {
    for (const line of this.lines.splice(0)) process.stderr.write(`vencoder: ${printable(line)}\n`);
  }

  private add(message: string, { cause }: LogFields): string {
    const line = typeof cause === "string" ? `${message} (${cause})` : message;
    if (!this.lines.includes(line)) this.lines = [...this.lines.slice(-20), line];
    return line;
  }
}
