import { UsageError } from "../base/errors.js";
import type { LogFields } from "../base/log.js";
import { collectGarbage } from "../cli/engine.js";
import type { Logger } from "../cli/logger.js";
import { readCommands } from "../cli/terminal.js";
import { EMBEDDED, type Opening, type Site } from "../device/bus.js";
import { fileError } from "../files/access.js";
import type { Listener } from "../net/listen.js";
import { PanelServer } from "../panel/server.js";
import { Simulation } from "../simulation/simulation.js";
import type { Wiring } from "../simulation/wiring.js";
import { StateFolder } from "../storage/state-folder.js";
import { formatSeconds, type Micros } from "../time/clock.js";
import type { RealClock } from "../time/real-clock.js";
import { DEFAULT_HTTP_PORT, LOOPBACK, tokenFrom, type ProcessOptions } from "./options.js";
import { Outlet } from "./outlet.js";
import type { Plan, PlannedNode } from "./plan.js";
import { mount, switchOn } from "./start.js";

type OpenWire = Wiring & Opening;

/** A simulation and everything that joins it to the world. */
export class Running {
  private readonly simulation: Simulation;
  private readonly clock: RealClock;
  private readonly stdout = new Outlet(process.stdout);
  private readonly ports: Record<string, number> = {};
  private readonly busyDefaults: number[] = [];
  /** It is logged with the start's success, so that a refusal stays one line. */
  private readonly news: string[] = [];
  private readonly closers: (() => unknown)[] = [];

  constructor(
    private readonly options: ProcessOptions,
    private readonly log: Logger,
  ) {
    this.simulation = new Simulation({ time: "real", seed: options.seed, log });
    this.clock = this.simulation.clock as RealClock;
  }

  /** All that can be refused comes before the first boot-up, so that a wrong start leaves the bus alone. */
  async start(planned: Plan["nodes"]): Promise<void> {
    const { simulation, options } = this;
    if (options.state !== undefined) await this.keepStateIn(options.state);
    const placed = this.layWires(planned);
    const wires: OpenWire[] = [];
    for (const wiring of simulation.wirings) {
      const nodes = placed.filter((each) => each.wiring === wiring).map(({ node }) => node);
      wires.push({ ...wiring, ...(await this.open(wiring, bitRateOf(wiring, nodes))) });
    }
    const panel = await this.servePanel(wires);
    const nodes = placed.map(({ node, wiring }) => [mount(simulation, node, wiring), node] as const);
    if (options.trace) wires.forEach((wire) => this.trace(wire));
    if (options.capture !== undefined) await this.capture(options.capture, wires);
    collectGarbage();
    for (const [node, each] of nodes) switchOn(node, each);
    this.closers.push(readCommands((line) => this.obey(line)));
    for (const message of this.news) this.log.info(message);
    // Else a master or `ctl` on a default port would reach an older simulator, and nobody would know.
    if (this.busyDefaults.length > 0)
      this.log.warn("default ports are busy, so free ones were taken; is another vencoder running?", {
        busy: this.busyDefaults,
      });
    this.log.info("ready", {
      bus: wires[0]?.wire,
      ...(wires.length > 1 && { buses: wires.map(({ bus, wire }) => `${bus.name} on ${wire}`) }),
      nodes: simulation.members.map((node) => node.status().nodeId),
      ports: this.ports,
      ...wires.reduce<LogFields>((all, { details }) => ({ ...all, ...details }), {}),
      panel,
    });
  }

  async stop(): Promise<void> {
    this.simulation.close();
    for (const close of this.closers.reverse()) await close();
    this.stdout.flush();
    if (this.stdout.dropped > 0)
      this.log.warn("stdout was not read fast enough, and lines were left out", {
        lines: this.stdout.dropped,
      });
    this.log.close();
  }

  private async keepStateIn(path: string): Promise<void> {
    const folder = await StateFolder.open(path, this.log);
    this.closers.push(() => folder.close());
    this.simulation.openStore = (name, device) => folder.openStore(name, device);
  }

  private layWires(planned: Plan["nodes"]): { node: PlannedNode; wiring: Wiring }[] {
    const undecided = new Set(planned.flatMap(({ bus, wire }) => (wire === undefined ? bus : [])));
    const defaults = new Map([...undecided].map((bus) => [bus, bus.defaultWire?.()]));
    this.news.push(...[...defaults.values()].flatMap((choice) => choice?.reason ?? []));
    return planned.map((node) => ({
      node,
      wiring: this.simulation.wiring(node.bus, node.wire ?? defaults.get(node.bus)?.wire),
    }));
  }

  private open({ bus, wire, network }: Wiring, bitRate: number | undefined): Promise<Opening> {
    const { clock, log, options } = this;
    const ofKind = this.simulation.wirings.filter((other) => other.bus === bus).map((other) => other.wire);
    const hasEntrances = wire === (ofKind.includes(EMBEDDED) ? EMBEDDED : ofKind[0]);
    const serve: Site["serve"] = async (service, server, defaultPort) => {
      const port = (options as Readonly<Record<string, number | undefined>>)[`${service}Port`];
      if (hasEntrances && (port !== undefined || wire === EMBEDDED))
        await this.serve(service, server, options.busHost, port, defaultPort);
    };
    network.setBitRate?.(bitRate);
    return network.open({
      wire,
      options,
      hasEntrances,
      bitRate,
      clock,
      log,
      serve,
      onClose: (close) => this.closers.push(close),
    });
  }

  /** Returns the panel's address. */
  private async servePanel(wires: readonly OpenWire[]): Promise<string> {
    const { httpHost = LOOPBACK, httpPort, httpToken } = this.options;
    const served = { simulation: this.simulation, epoch: this.clock.epoch, wires };
    await this.serve(
      "http",
      new PanelServer(served, tokenFrom(httpToken), this.log),
      httpHost,
      httpPort,
      DEFAULT_HTTP_PORT,
    );
    const host = ["0.0.0.0", "::"].includes(httpHost) ? LOOPBACK : httpHost;
    return `http://${host.includes(":") ? `[${host}]` : host}:${this.ports.http}/`;
  }

  private async serve(
    service: string,
    server: Listener,
    host = LOOPBACK,
    named: number | undefined,
    defaultPort: number,
  ): Promise<void> {
    const address = {
      host,
      port: named ?? defaultPort,
      named: named !== undefined,
      flag: `--${service}-port`,
    };
    const port = await server.listen(address);
    this.ports[service] = port;
    this.closers.push(() => server.close());
    if (!address.named && port !== defaultPort) this.busyDefaults.push(defaultPort);
  }

  private trace({ network, channel }: OpenWire): void {
    const now = (): Micros => this.clock.epoch + this.clock.now();
    const print = (line: (time: Micros, channel: string) => string, time = now()): void =>
      this.stdout.write(() => line(time, channel));
    if (network.watchInNotation) return network.watchInNotation(print);
    network.watch((words) =>
      print((time) =>
        words()
          .map(({ text }) => `(${formatSeconds(time)}) ${channel} ${text}`)
          .join("\n"),
      ),
    );
  }

  private async capture(path: string, wires: readonly OpenWire[]): Promise<void> {
    if (!wires.some(({ network }) => network.capture))
      throw new UsageError("capture: none of these buses has a form in pcapng; use --trace");
    const { CaptureFile } = await import("../net/pcapng.js");
    let file;
    try {
      file = new CaptureFile(path, this.log);
    } catch (error) {
      throw fileError("write", path, error);
    }
    this.closers.push(() => file.close());
    for (const {
      network: { capture },
      channel,
    } of wires) {
      const write = capture && file.addInterface(channel, capture.linkType);
      capture?.watch((frame) => write?.(this.clock.epoch + this.clock.now(), frame));
    }
  }

  private obey(line: string): void {
    try {
      const output = this.simulation.command(line);
      if (output !== "") this.stdout.write(() => output);
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
      this.log.error(error.message);
    }
  }
}

function bitRateOf({ wire }: Wiring, nodes: readonly PlannedNode[]): number | undefined {
  const rates = [...new Set(nodes.flatMap(({ bitRate }) => bitRate ?? []))];
  if (rates.length > 1)
    throw new UsageError(`the nodes on ${wire} have the bit rates ${rates.join(" and ")}; a bus has one`);
  return rates[0];
}
