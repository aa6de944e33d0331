import { hex } from "../../../base/hex.js";
import { plural, printable, quote } from "../../../base/text.js";
import type { Problem, Summary } from "../../../fieldbus/trace.js";
import { describePeriod, describeSpan, listOf, row, Tally } from "../../../fieldbus/tracing/tallies.js";
import { formatSeconds, MILLISECOND, SECOND, type Micros } from "../../../time/clock.js";
import { formatIp, formatMac } from "../wire/addresses.js";
import { ProfinetDecoder, type DecoderOptions } from "./decoder.js";
import { tellSubmodule } from "./start-up.js";
import type { Connection, Station, Stream } from "./station.js";

const seconds = (time: Micros | undefined): number | null => (time === undefined ? null : time / SECOND);
const milliseconds = (time: Micros | undefined): number | null =>
  time === undefined ? null : time / MILLISECOND;
const when = (time: Micros | undefined): string =>
  time === undefined ? "" : ` at ${formatSeconds(Math.round(time))}`;
const submodulesOf = ({ connections }: Station): Connection["submodules"] =>
  connections.findLast(({ configuration }) => configuration)?.submodules ?? [];

/** The devices of a trace, with their connections and alarms. */
export class ProfinetSummary implements Summary<Uint8Array> {
  private frames = 0;
  private start: Micros | undefined;
  private readonly decoder: ProfinetDecoder;
  private readonly alarms = new WeakMap<Station, Tally>();
  private readonly problems: Problem[] = [];

  constructor(options: Pick<DecoderOptions, "known" | "builtIn">) {
    this.decoder = new ProfinetDecoder({
      ...options,
      onAlarm: (device, text) => this.alarmsOf(device).add(text),
    });
  }

  add(frame: Uint8Array, time: Micros | undefined): void {
    this.frames++;
    this.start ??= time;
    this.decoder.count(frame, time);
  }

  skipGap(): void {
    this.decoder.skipGap();
  }

  report(): object {
    this.finish();
    const devices = this.decoder.stations.devices.map((device) => ({
      node: device.node,
      name: device.name || null,
      ip: device.ip === 0 ? null : formatIp(device.ip),
      vendorId: device.identity?.vendorId ?? null,
      deviceId: device.identity?.deviceId ?? null,
      stationType: device.stationType ?? null,
      submodules: submodulesOf(device).map(({ item, ...placed }) => ({
        ...placed,
        name: item?.name ?? null,
      })),
      connectionCount: device.connectionCount,
      connections: device.connections.map((connection) => ({
        controller: formatMac(connection.controller),
        controllerName: connection.configuration?.name ?? null,
        begun: seconds(connection.begun),
        hasConnect: connection.configuration !== undefined,
        reachedDataExchange: connection.phase === "data",
        ended: seconds(connection.ending?.time),
        cause: connection.ending?.cause ?? null,
        streams: connection.streams.map(reportStream),
      })),
      alarms: this.alarmsOf(device).report(),
    }));
    const otherStreams = this.otherStreams.map((stream) => ({
      ...reportStream(stream),
      cause: stream.abort ?? null,
    }));
    return { frames: this.frames, seconds: this.seconds, devices, otherStreams, problems: this.problems };
  }

  describe(): string[] {
    this.finish();
    return [
      describeSpan(this.frames, this.seconds),
      ...this.problemsOf(undefined),
      ...this.otherStreams.flatMap((stream) => [
        `${formatMac(stream.source)} > ${formatMac(stream.destination)}, whose roles are not known`,
        ...tellStream(stream),
        ...(stream.abort ? [row("ended", stream.abort)] : []),
      ]),
      ...this.decoder.stations.devices.flatMap((device) => [tellDevice(device), ...this.detailsOf(device)]),
    ].map(printable);
  }

  private get seconds(): number | undefined {
    const { start, decoder } = this;
    const { now } = decoder.connections;
    return start === undefined || now === undefined ? undefined : (now - start) / SECOND;
  }

  private get otherStreams(): Stream[] {
    return [...this.decoder.connections.streams.all].filter(({ connection }) => !connection);
  }

  private finish(): void {
    this.decoder.finish();
    this.problems.push(...this.decoder.takeProblems());
  }

  private alarmsOf(device: Station): Tally {
    const tally = this.alarms.get(device) ?? new Tally();
    this.alarms.set(device, tally);
    return tally;
  }

  /** A problem is told once, so it has no count. */
  private problemsOf(device: Station | undefined): string[] {
    return this.problems.flatMap(({ node, problem }) =>
      node === device?.node ? row("problem", problem) : [],
    );
  }

  private detailsOf(device: Station): string[] {
    const earlier = device.connectionCount - device.connections.length;
    return [
      ...submodulesOf(device).map((submodule) => row("submodule", tellSubmodule(submodule))),
      ...(earlier > 0 ? [row("connected", `${earlier} x earlier, not listed`)] : []),
      ...device.connections.flatMap(tellConnection),
      ...listOf("alarm", this.alarmsOf(device).report()),
      ...this.problemsOf(device),
    ];
  }
}

function tellDevice({ node, name, ip, identity, stationType }: Station): string {
  const ids = identity && `vendor ${hex(identity.vendorId, 4)}h, device ${hex(identity.deviceId, 4)}h`;
  const facts = [name, ip !== 0 && formatIp(ip), ids, stationType && quote(stationType)];
  return `device ${node}: ${facts.filter(Boolean).join(", ") || "not identified"}`;
}

function tellConnection({ controller, configuration, begun, phase, ending, streams }: Connection): string[] {
  const peer = configuration
    ? `${quote(configuration.name)} (${formatMac(controller)})`
    : formatMac(controller);
  const stage = phase === "data" ? "" : " in its start-up";
  const latest =
    phase === "data" && streams.length === 0
      ? "no cyclic frame of it is in the trace"
      : `still ${stage.trim() || "in data exchange"} at the end`;
  return [
    row("connected", `with ${peer}${configuration ? "" : ", first seen"}${when(begun)}`),
    ...streams.flatMap(tellStream),
    ending
      ? row("ended", [`${stage}${when(ending.time)}`.trim(), ending.cause].filter(Boolean).join(": "))
      : row("", latest),
  ];
}

function directionOf({ connection, source }: Stream): "inputs" | "outputs" | null {
  return connection ? (source === connection.device.mac ? "inputs" : "outputs") : null;
}

function reportStream(stream: Stream): object {
  const { source, destination, frameId, iocr, cadence } = stream;
  const { period, framesInStop, missing, gaps, cycle } = cadence;
  return {
    direction: directionOf(stream),
    source: formatMac(source),
    destination: formatMac(destination),
    frameId,
    cycleMs: milliseconds(cycle),
    watchdogMs: milliseconds(iocr?.watchdog),
    cycles: period.report(),
    framesInStop,
    missing,
    gaps,
  };
}

function tellStream(stream: Stream): string[] {
  const { frameId, iocr, cadence } = stream;
  const { period, framesInStop, missing, gaps, cycle } = cadence;
  const facts = [
    `frame ID ${hex(frameId, 4)}h`,
    cycle !== undefined && `cycle ${milliseconds(cycle)} ms`,
    iocr && `watchdog ${milliseconds(iocr.watchdog)} ms`,
    framesInStop > 0 && `${framesInStop} in STOP`,
    plural(gaps, "gap"),
    `${missing} missing`,
  ];
  return [
    row(directionOf(stream) ?? "cycles", describePeriod(period.report())),
    row("", facts.filter(Boolean).join(", ")),
  ];
}
