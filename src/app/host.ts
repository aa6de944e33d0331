import { UsageError } from "../base/errors.js";
import type { Log, LogFields } from "../base/log.js";
import { portKeyOf } from "../fieldbus/kind.js";
import { EMBEDDED, type OpenedWire, type WireHost } from "../fieldbus/wire.js";
import { fileError } from "./files/access.js";
import type { Listener } from "../net/listen.js";
import type { Backlog } from "../base/backlog.js";
import { CaptureFile } from "../capture/writer.js";
import { askForRealTime } from "../os/realtime.js";
import type { OpenWiring } from "../panel/context.js";
import type { ControlPort } from "../panel/control-port.js";
import { watchFaults } from "../panel/fault-notes.js";
import { PanelServer } from "../panel/server.js";
import type { Simulation } from "../simulation/simulation.js";
import type { Wiring } from "../simulation/wiring.js";
import { StateFolder } from "../storage/state-folder.js";
import { formatSeconds, type Micros } from "../time/clock.js";
import { RealClock } from "../time/real-clock.js";
import { ioServer } from "./io-server.js";
import { DEFAULT_HTTP_PORT, DEFAULT_IO_PORT, LOOPBACK, tokenFrom, type ProcessOptions } from "./options.js";
import { BufferedStdout } from "./buffered-stdout.js";
import type { Plan, PlannedWire } from "./plan.js";
import { couple, mount, switchOn, type Mounted } from "./start.js";

/** Everything that joins a simulation to the world. */
export class Host {
  readonly ports: Record<string, number> = {};
  readonly stdout = new BufferedStdout(process.stdout);
  private readonly backlogs: Iterable<Backlog>[] = [];
  private readonly busyDefaults: number[] = [];
  /** It is logged with the start's success, so that a refusal stays one line. */
  private readonly news: string[] = [];
  private readonly closers: (() => unknown)[] = [];
  private mountAll = (): Mounted[] => [];
  private stopping: Promise<void> | undefined;
  private ownClock: RealClock | undefined;

  constructor(
    private readonly simulation: Simulation,
    private readonly options: ProcessOptions,
    private readonly log: Log,
  ) {
    if (simulation.lockStep) simulation.lockStep.backlogs = () => this.presentBacklogs();
  }

  /** All that can be refused comes before the first boot-up, so that a wrong start leaves the bus alone. */
  async start(plan: Plan, beforePower?: () => void): Promise<void> {
    const { simulation, options } = this;
    if (options.realtime && options.time === "virtual")
      throw new UsageError("realtime is for real time; virtual time would hold a core while it is advanced");
    if (options.realtime) simulation.clock.mayPause = false;
    if (options.state !== undefined) await this.keepStateIn(options.state);
    const wiringOf = this.chooseWires(plan.wires);
    const wires: OpenWiring[] = [];
    const bitRates = new Map<Wiring, number | undefined>();
    for (const wiring of new Set(plan.wires.map(wiringOf))) {
      const bitRate = bitRateOf(
        wiring,
        plan.wires.filter((each) => wiringOf(each) === wiring),
      );
      bitRates.set(wiring, bitRate);
      wires.push({ wiring, ...(await this.open(wiring, bitRate)) });
    }
    if (
      options.ioPort !== undefined ||
      plan.nodes.some(({ settings }) => settings.actuator?.register !== undefined)
    )
      await this.serve(
        "io",
        ioServer(simulation, this.log),
        options.busHost,
        options.ioPort,
        DEFAULT_IO_PORT,
      );
    const control = await this.serveControlPort();
    // Nothing is awaited after this, so whoever gets an answer over HTTP finds the simulator ready.
    const panel = await this.servePanel(wires);
    this.mountAll = () => {
      for (const [wiring, bitRate] of bitRates) wiring.wire.setBitRate?.(bitRate);
      return couple(
        simulation,
        plan.nodes.map((node) => [mount(simulation, node, wiringOf(node)), node]),
      );
    };
    const nodes = this.mountAll();
    if (options.trace) this.trace(wires);
    if (options.capture !== undefined) this.capture(options.capture, wires);
    beforePower?.();
    for (const [node, each] of nodes) switchOn(node, each);
    control?.begin();
    for (const { what, needs } of options.realtime ? askForRealTime() : [])
      this.log.warn(`${what} was refused, so it goes on without`, { needs });
    for (const message of this.news) this.log.info(message);
    // Else a master or `ctl` on a default port would reach an older simulator, and nobody would know.
    if (this.busyDefaults.length > 0)
      this.log.warn("default ports are busy, so free ones were taken; is another vencoder running?", {
        busy: this.busyDefaults,
      });
    this.log.info("ready", {
      bus: wires[0]?.wiring.name,
      ...(wires.length > 1 && {
        buses: wires.map(({ wiring: { bus, name } }) => `${bus.kind.name} on ${name}`),
      }),
      nodes: simulation.members.map((node) => node.status().nodeId),
      ports: this.ports,
      ...(options.time === "virtual" && { clock: "virtual" }),
      ...wires.reduce<LogFields>((all, { details }) => ({ ...all, ...details }), {}),
      panel,
    });
  }

  /** Puts fresh nodes in the place of the present ones, and leaves them switched off. Ports and connections stay. */
  renewNodes(): Mounted[] {
    this.simulation.removeNodes();
    return this.mountAll();
  }

  /** Call it once the simulation is closed. */
  stop(): Promise<void> {
    return (this.stopping ??= this.closeAll());
  }

  /** Every step of a lock-step asks for them, and `flatMap` would take as long as a command. */
  private presentBacklogs(): Backlog[] {
    const all: Backlog[] = [];
    for (const group of this.backlogs) for (const backlog of group) all.push(backlog);
    return all;
  }

  private async closeAll(): Promise<void> {
    await this.simulation.lockStep?.close();
    for (const close of this.closers.reverse()) await close();
    this.ownClock?.close();
    this.stdout.flush();
    if (this.stdout.dropped > 0)
      this.log.warn("stdout was not read fast enough, and lines were left out", {
        lines: this.stdout.dropped,
      });
  }

  private async keepStateIn(path: string): Promise<void> {
    const folder = await StateFolder.open(path, this.log);
    this.closers.push(() => folder.close());
    // A master waits for what it stores, and its answer must come at the same time in every run.
    const { members } = this.simulation;
    this.backlogs.push([{ fill: () => (members.some(({ device }) => device.eeprom.isWriting) ? 1 : 0) }]);
    this.simulation.openStore = (name, device) => folder.openStore(name, device);
    this.simulation.retireStores = (name) => folder.retire(name);
  }

  /** A bus's default is asked for once, as it may depend on the machine's interfaces. */
  private chooseWires(planned: readonly PlannedWire[]): (planned: PlannedWire) => Wiring {
    const undecided = new Set(planned.flatMap(({ bus, wire }) => (wire === undefined ? bus : [])));
    const defaults = new Map([...undecided].map((bus) => [bus, bus.defaultWire?.()]));
    this.news.push(...[...defaults.values()].flatMap((choice) => choice?.reason ?? []));
    return ({ bus, wire }) => this.simulation.wirings.of(bus, wire ?? defaults.get(bus)?.wire);
  }

  private open(wiring: Wiring, bitRate: number | undefined): Promise<OpenedWire> {
    const { options, simulation } = this;
    const { bus, name, wire } = wiring;
    const { clock } = simulation;
    const servesPorts = wiring === simulation.wirings.main(bus);
    const serve: WireHost["serve"] = async (service, server) => {
      const port = options[portKeyOf(service) as keyof ProcessOptions] as number | undefined;
      if (servesPorts && (port !== undefined || name === EMBEDDED))
        await this.serve(service, server, options.busHost, port, bus.kind.ports[service]?.port ?? 0);
    };
    wire.setBitRate?.(bitRate);
    return wire.open({
      name,
      settings: options,
      servesPorts,
      bitRate,
      serve,
      realClock: () => (clock instanceof RealClock ? clock : (this.ownClock ??= new RealClock())),
      waitFor: (backlog) => this.backlogs.push([backlog]),
      onClose: (close) => this.closers.push(close),
    });
  }

  private async serveControlPort(): Promise<ControlPort | undefined> {
    const { controlPort, httpHost, httpToken } = this.options;
    if (controlPort === undefined) return undefined;
    const { ControlPort } = await import("../panel/control-port.js");
    const server = new ControlPort(this.simulation, tokenFrom(httpToken), this.log);
    await this.serve("control", server, httpHost, controlPort, 0);
    return server;
  }

  /** Returns the panel's address. */
  private async servePanel(wires: readonly OpenWiring[]): Promise<string> {
    const { httpHost = LOOPBACK, httpPort, httpToken } = this.options;
    await this.serve(
      "http",
      new PanelServer({ simulation: this.simulation, wires }, tokenFrom(httpToken), this.log),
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
    if (server.backlogs) this.backlogs.push(server.backlogs);
    if (!address.named && port !== defaultPort) this.busyDefaults.push(defaultPort);
  }

  private trace(wires: readonly OpenWiring[]): void {
    this.backlogs.push([this.stdout]);
    for (const wire of wires) this.traceFrames(wire);
    // As a comment, which canplayer and log2asc pass over.
    watchFaults({ simulation: this.simulation, wires }, (text, channel) => {
      const time = this.unixTime();
      this.stdout.write(() => `# (${formatSeconds(time)}) ${channel} ${text}`);
    });
  }

  private traceFrames({ wiring: { wire, network }, channel }: OpenWiring): void {
    const print = (line: (time: Micros, channel: string) => string, time = this.unixTime()): void =>
      this.stdout.write(() => line(time, channel));
    if (wire.watchInNotation) return wire.watchInNotation(print);
    network.watch((words) =>
      print((time) =>
        words()
          .map(({ text }) => `(${formatSeconds(time)}) ${channel} ${text}`)
          .join("\n"),
      ),
    );
  }

  private capture(path: string, wires: readonly OpenWiring[]): void {
    let file: CaptureFile;
    try {
      file = new CaptureFile(path, this.log);
    } catch (error) {
      throw fileError("write", path, error);
    }
    this.closers.push(() => file.close());
    this.backlogs.push([file]);
    for (const { wiring, channel } of wires) {
      const { capture } = wiring.wire;
      const write = file.addInterface(channel, capture.linkType);
      capture.watch((packet) => write(this.unixTime(), packet));
    }
    watchFaults({ simulation: this.simulation, wires }, (text) => file.addNote(this.unixTime(), text));
  }

  private unixTime(): Micros {
    const { clock } = this.simulation;
    return clock.epoch + clock.now();
  }
}

function bitRateOf({ name }: Wiring, nodes: readonly PlannedWire[]): number | undefined {
  const rates = [...new Set(nodes.flatMap(({ bitRate }) => bitRate ?? []))];
  if (rates.length > 1)
    throw new UsageError(`the nodes on ${name} have the bit rates ${rates.join(" and ")}; a bus has one`);
  return rates[0];
}
