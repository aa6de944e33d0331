import { UsageError } from "../../base/errors.js";
import { formatLogLine } from "../../buses/canopen/wire/notation.js";
import { channelOf, EMBEDDED, joinOutsideBus } from "../../buses/canopen/wire/outside.js";
import { interfaceExists } from "../../buses/canopen/wire/socketcan/interfaces.js";
import { BusServer } from "../../buses/canopen/wire/tcp/server.js";
import { slcan } from "../../buses/canopen/wire/tcp/slcan.js";
import { socketcand } from "../../buses/canopen/wire/tcp/socketcand.js";
import type { ListenAddress } from "../../net/listen.js";
import { PanelServer } from "../../panel/server.js";
import { createSimulation, type Simulation } from "../../simulation/simulation.js";
import { StateFolder } from "../../storage/state-folder.js";
import type { RealClock } from "../../time/real-clock.js";
import { collectGarbage, suitEngineToHost } from "../engine.js";
import { createLogger, type Logger } from "../logger.js";
import { DEFAULT_PORTS, LOOPBACK, tokenFrom, type ProcessOptions } from "../options.js";
import { Outlet } from "../outlet.js";
import { mount, planFrom, switchOn, type Flags, type Plan } from "../plan.js";
import { readCommands } from "../terminal.js";

const DEFAULT_INTERFACE = "vcan0";

type Service = keyof typeof DEFAULT_PORTS;

/** Runs until SIGINT or SIGTERM. */
export async function run(flags: Flags): Promise<void> {
  // Until the files are read there is nothing to tidy, and a signal ends even a long read at once.
  const plan = await planFrom(flags);
  const stopped = new Promise((resolve) =>
    ["SIGINT", "SIGTERM", "SIGHUP"].forEach((signal) => process.on(signal, resolve)),
  );
  suitEngineToHost();
  const running = new Running(plan.process, createLogger());
  try {
    await running.start(plan.nodes);
    await stopped;
  } finally {
    await running.stop();
  }
}

/** A simulation and everything that joins it to the world. */
class Running {
  private readonly simulation: Simulation;
  private readonly clock: RealClock;
  private readonly stdout = new Outlet(process.stdout);
  private readonly ports: Partial<Record<Service, number>> = {};
  private readonly busyDefaults: number[] = [];
  private readonly closers: (() => unknown)[] = [];

  constructor(
    private readonly options: ProcessOptions,
    private readonly log: Logger,
  ) {
    this.simulation = createSimulation({ time: "real", seed: options.seed, bitRate: options.bitRate, log });
    this.clock = this.simulation.clock as RealClock;
  }

  /** All that can be refused comes before the first boot-up, so that a wrong start leaves the bus alone. */
  async start(planned: Plan["nodes"]): Promise<void> {
    const { simulation, options } = this;
    const bus = options.bus ?? (interfaceExists(DEFAULT_INTERFACE) ? DEFAULT_INTERFACE : EMBEDDED);
    if (options.state !== undefined) await this.keepStateIn(options.state);
    await this.joinBus(bus);
    const panel = await this.servePanel(channelOf(bus));
    const nodes = planned.map((each) => [mount(simulation, each), each] as const);
    if (options.trace) this.trace(channelOf(bus));
    collectGarbage();
    for (const [node, each] of nodes) switchOn(node, each);
    this.closers.push(readCommands((line) => this.obey(line)));
    if (options.bus === undefined)
      this.log.info(
        bus === EMBEDDED ? "there is no vcan0, so the bus is the embedded one" : "the bus is vcan0",
      );
    // Else a master or `ctl` on a default port would reach an older simulator, and nobody would know.
    if (this.busyDefaults.length > 0)
      this.log.warn("default ports are busy, so free ones were taken; is another vencoder running?", {
        busy: this.busyDefaults,
      });
    this.log.info("ready", {
      bus,
      nodes: simulation.nodes.map((node) => node.status().nodeId),
      ports: this.ports,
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

  private async joinBus(name: string): Promise<void> {
    const { simulation, clock, log, options } = this;
    if (name !== EMBEDDED) {
      const transport = await joinOutsideBus(name, simulation.bus, clock, log, options.bitRate);
      this.closers.push(() => transport.close());
    }
    for (const protocol of [socketcand, slcan]) {
      const address = this.addressFor(protocol.name, options.busHost);
      if (name !== EMBEDDED && !address.named) continue;
      await this.serve(protocol.name, new BusServer(protocol, simulation.bus, clock, log), address);
    }
  }

  /** Returns the panel's address. */
  private async servePanel(channel: string): Promise<string> {
    const address = this.addressFor("http", this.options.httpHost);
    const server = new PanelServer(
      { simulation: this.simulation, epoch: this.clock.epoch, channel },
      tokenFrom(this.options.httpToken),
      this.log,
    );
    await this.serve("http", server, address);
    const host = ["0.0.0.0", "::"].includes(address.host) ? LOOPBACK : address.host;
    return `http://${host.includes(":") ? `[${host}]` : host}:${this.ports.http}/`;
  }

  private addressFor(service: Service, host = LOOPBACK): ListenAddress {
    const port = this.options[`${service}Port`];
    return {
      host,
      port: port ?? DEFAULT_PORTS[service],
      named: port !== undefined,
      flag: `--${service}-port`,
    };
  }

  private async serve(
    service: Service,
    server: BusServer | PanelServer,
    address: ListenAddress,
  ): Promise<void> {
    const port = await server.listen(address);
    this.ports[service] = port;
    this.closers.push(() => server.close());
    if (!address.named && port !== address.port) this.busyDefaults.push(address.port);
  }

  private trace(channel: string): void {
    const { clock } = this;
    this.simulation.bus.attach((frame) => {
      const time = clock.epoch + clock.now();
      this.stdout.write(() => formatLogLine(time, channel, frame));
    });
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
