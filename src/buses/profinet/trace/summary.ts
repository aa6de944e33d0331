import { hex } from "../../../base/hex.js";
import { plural, printable, quote } from "../../../base/text.js";
import type { Problem, Summary } from "../../../fieldbus/trace.js";
import { formatSeconds, MILLISECOND, SECOND, type Micros } from "../../../time/clock.js";
import { formatIp, formatMac } from "../wire/addresses.js";
import { ProfinetDecoder, type DecoderOptions } from "./decoder.js";
import { Most } from "./limits.js";
import { tellSubmodule } from "./start-up.js";
import type { Connection, Station, Stream } from "./station.js";

interface AlarmLog {
  count: number;
  readonly latest: { readonly time: Micros | undefined; readonly text: string }[];
}

const seconds = (time: Micros | undefined): number | null => (time === undefined ? null : time / SECOND);
const milliseconds = (time: Micros | undefined): number | null =>
  time === undefined ? null : Math.round(time) / MILLISECOND;
const when = (time: Micros | undefined): string =>
  time === undefined ? "" : ` at ${formatSeconds(Math.round(time))}`;
const indented = (lines: readonly string[]): string[] => lines.map((line) => `  ${line}`);
const earlier = (count: number, noun: string): string[] =>
  count > 0 ? [`${plural(count, `earlier ${noun}`)}, not listed`] : [];
const submodulesOf = ({ connections }: Station): Connection["submodules"] =>
  connections.findLast(({ configuration }) => configuration)?.submodules ?? [];

/** The devices of a trace, with their connections and alarms. */
export class ProfinetSummary implements Summary<Uint8Array> {
  private frames = 0;
  private readonly decoder: ProfinetDecoder;
  private readonly alarms = new WeakMap<Station, AlarmLog>();
  private readonly problems: Problem[] = [];

  constructor(options: Pick<DecoderOptions, "known" | "builtIn">) {
    this.decoder = new ProfinetDecoder({
      ...options,
      onAlarm: (device, text) => this.noteAlarm(device, text),
    });
  }

  add(frame: Uint8Array, time: Micros | undefined): void {
    this.frames++;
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
      alarmCount: this.alarms.get(device)?.count ?? 0,
      alarms: this.alarms.get(device)?.latest.map(({ time, text }) => ({ time: seconds(time), text })) ?? [],
    }));
    const otherStreams = this.otherStreams.map((stream) => ({
      ...reportStream(stream),
      cause: stream.abort ?? null,
    }));
    return { frames: this.frames, devices, otherStreams, problems: this.problems };
  }

  describe(): string[] {
    this.finish();
    const { devices } = this.decoder.stations;
    const section = (title: string, lines: readonly string[]): string[] =>
      lines.length > 0 ? ["", title, ...indented(lines)] : [];
    return [
      `${plural(this.frames, "frame")}, ${plural(devices.length, "device")}`,
      ...devices.flatMap((device) => ["", tellDevice(device), ...indented(this.detailsOf(device))]),
      ...section(
        "Cyclic frames of stations whose roles are not known",
        this.otherStreams.map((stream) => tellStream(stream) + (stream.abort ? `; ${stream.abort}` : "")),
      ),
      ...section(
        "Problems",
        this.problems.map(({ node, problem }) => (node ? `${node}: ${problem}` : problem)),
      ),
    ].map(printable);
  }

  private get otherStreams(): Stream[] {
    return [...this.decoder.connections.streams.all].filter(({ connection }) => !connection);
  }

  private finish(): void {
    this.decoder.finish();
    this.problems.push(...this.decoder.takeProblems());
  }

  private noteAlarm(device: Station, text: string): void {
    const log = this.alarms.get(device) ?? { count: 0, latest: [] };
    this.alarms.set(device, log);
    log.count++;
    if (log.latest.push({ time: this.decoder.connections.now, text }) > Most.alarms) log.latest.shift();
  }

  private detailsOf(device: Station): string[] {
    const { count = 0, latest = [] } = this.alarms.get(device) ?? {};
    return [
      ...submodulesOf(device).map((submodule) => `submodule ${tellSubmodule(submodule)}`),
      ...earlier(device.connectionCount - device.connections.length, "connection"),
      ...device.connections.flatMap(tellConnection),
      ...earlier(count - latest.length, "alarm"),
      ...latest.map(({ time, text }) => `alarm${when(time)}: ${text}`),
    ];
  }
}

function tellDevice({ node, name, ip, identity, stationType }: Station): string {
  const ids = identity && `vendor ${hex(identity.vendorId, 4)}h, device ${hex(identity.deviceId, 4)}h`;
  return [name, node, ip !== 0 && formatIp(ip), ids, stationType && quote(stationType)]
    .filter(Boolean)
    .join(", ");
}

function tellConnection({ controller, configuration, begun, phase, ending, streams }: Connection): string[] {
  const peer = configuration
    ? `${quote(configuration.name)} (${formatMac(controller)})`
    : formatMac(controller);
  const stage = phase === "data" ? "" : " in its start-up";
  return [
    `connection with ${peer}, ${configuration ? "begun" : "first seen"}${when(begun)}`,
    ...indented([
      ...streams.map(tellStream),
      ending
        ? `ended${stage}${when(ending.time)}: ${ending.cause}`
        : `still ${stage.trim() || "in data exchange"} when the trace ends`,
    ]),
  ];
}

function directionOf({ connection, source }: Stream): "inputs" | "outputs" | null {
  return connection ? (source === connection.device.mac ? "inputs" : "outputs") : null;
}

function reportStream(stream: Stream): object {
  const { source, destination, frameId, iocr, cadence } = stream;
  const { frames, framesInStop, missing, gaps, cycle, meanInterval, longestInterval } = cadence;
  return {
    direction: directionOf(stream),
    source: formatMac(source),
    destination: formatMac(destination),
    frameId,
    frames,
    framesInStop,
    missing,
    gaps,
    cycleMs: milliseconds(cycle),
    watchdogMs: milliseconds(iocr?.watchdog),
    meanIntervalMs: milliseconds(meanInterval),
    longestIntervalMs: milliseconds(meanInterval && longestInterval),
  };
}

function tellStream(stream: Stream): string {
  const { source, destination, frameId, iocr, cadence } = stream;
  const { frames, framesInStop, missing, gaps, cycle, meanInterval, longestInterval } = cadence;
  const time = (label: string, value: Micros | undefined): string | false =>
    value !== undefined && `${label} ${milliseconds(value)} ms`;
  const facts = [
    plural(frames, "frame"),
    framesInStop > 0 && `${framesInStop} in STOP`,
    time("cycle", cycle),
    time("watchdog", iocr?.watchdog),
    time("mean interval", meanInterval),
    time("longest", meanInterval && longestInterval),
    plural(gaps, "gap"),
    `${missing} missing`,
  ];
  const title = directionOf(stream) ?? `${formatMac(source)} > ${formatMac(destination)}`;
  return `${title} ${hex(frameId, 4)}h: ${facts.filter(Boolean).join(", ")}`;
}
