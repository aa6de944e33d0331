import { bigU16At } from "../../../base/bytes.js";
import type { Findings } from "../../../fieldbus/tracing/findings.js";
import { MILLISECOND, SECOND, type Micros } from "../../../time/clock.js";
import { DEVICE_PICKS, Direction, type Iocr } from "../stack/connect-request.js";
import { formatMac } from "../wire/addresses.js";
import { destinationOf, isGroup, sourceOf, type Mac } from "../wire/ethernet.js";
import { Cadence } from "./cadence.js";
import { Most } from "./limits.js";
import { RELEASED, type Configuration, type Connection, type Station, type Stream } from "./station.js";
import type { Stations } from "./stations.js";
import { dataStatusAt, joins, Streams, trailerIn } from "./streams.js";
import { recognise } from "./submodules.js";

/** After a watchdog, an abort has so long to come and say why. After an end, frames may be under way for as long. */
const GRACE = SECOND;
/** It stands in where the trace lacks the Connect. No device takes a longer one. */
const LONGEST_WATCHDOG = 1920 * MILLISECOND;
const SUPERVISION_PERIOD = 100 * MILLISECOND;
const NO_CONNECT = "the trace lacks the Connect, so the cyclic data can only be shown as bytes";

/** Follows each connection from its Connect to its end, and gives cyclic frames to theirs. */
export class Connections {
  /** The time of the frame in hand. */
  now: Micros | undefined;
  readonly streams = new Streams();
  private supervised: Micros = 0;

  constructor(
    private readonly stations: Stations,
    private readonly findings: Findings,
  ) {}

  advanceTo(time: Micros | undefined): void {
    this.now = time;
    if (time === undefined || Math.abs(time - this.supervised) < SUPERVISION_PERIOD) return;
    this.supervised = time;
    for (const { connection } of this.streams.all) if (connection) this.supervise(connection, time);
  }

  /** Counts a cyclic frame, and returns its stream. */
  count(bytes: Uint8Array, frameId: number): Stream | undefined {
    const stream = this.streams.find(bytes, frameId) ?? this.addStream(bytes, frameId);
    if (!stream) return undefined;
    const { connection, cadence, iocr } = stream;
    stream.heard = this.now;
    if (connection?.ending) return stream;
    const trailer = trailerIn(bytes, iocr?.dataLength);
    const isWhole = cadence.missing === 0;
    if (trailer >= 0) cadence.count(bigU16At(bytes, trailer), dataStatusAt(bytes, trailer), this.now);
    else
      this.findings.problemOnce(
        connection?.device.node,
        "cyclic frames are cut off, or shorter than was agreed",
      );
    if (isWhole && cadence.missing > 0) {
      const frames = `cyclic frames from ${formatMac(stream.source)}`;
      this.findings.problemOnce(
        connection?.device.node,
        `${frames} are missing, on the wire or only in the trace`,
      );
    }
    return stream;
  }

  /** The frames have shown that this station is a device, so its cyclic frames have a direction from now on. */
  device(mac: Mac): Station {
    const station = this.stations.at(mac);
    if (station.isDevice) return station;
    station.isDevice = true;
    for (const stream of this.streams.all) {
      const peer = stream.source === mac ? stream.destination : stream.source;
      if (!stream.connection && !stream.abort && !isGroup(peer) && joins(stream, mac, peer))
        this.attach(stream, this.between(station, peer) ?? this.assume(station, peer));
    }
    return station;
  }

  /** The latest connection of these two that has not ended. */
  between({ connections }: Station, controller: Mac): Connection | undefined {
    return connections.findLast((each) => each.controller === controller && !each.ending);
  }

  ask(device: Station, controller: Mac, configuration: Configuration | undefined): Connection {
    for (const each of device.connections)
      if (each.controller === controller && each.phase === "asked")
        this.end(each, "the Connect got no answer");
    const latest = device.connections.at(-1);
    // Only the answer of this very Connect had been seen so far.
    if (
      configuration &&
      latest?.phase === "start-up" &&
      latest.controller === controller &&
      !latest.configuration
    ) {
      this.dropStreams(latest);
      device.connections.pop();
      device.connectionCount--;
    }
    const description = this.stations.descriptionOf(device);
    const doubt = (text: string): void => this.findings.problemOnce(device.node, text);
    const connection: Connection = {
      device,
      controller,
      configuration,
      submodules: configuration?.expected.map((each) => recognise(each, description, doubt)) ?? [],
      begun: this.now,
      heard: this.now,
      phase: "asked",
      ending: undefined,
      streams: [],
    };
    device.connectionCount++;
    if (device.connections.push(connection) > Most.connections) {
      const oldest = Math.max(
        0,
        device.connections.findIndex(({ ending }) => ending),
      );
      for (const dropped of device.connections.splice(oldest, 1)) this.dropStreams(dropped);
    }
    for (const each of device.connections)
      if (each.ending && each.controller === controller) this.dropStreams(each);
    return connection;
  }

  /** The device has taken the connection, which replaces any other with that controller. */
  accept(connection: Connection): void {
    if (connection.phase !== "asked") return;
    connection.phase = "start-up";
    connection.device.presetValue = undefined;
    for (const other of connection.device.connections) {
      if (other === connection || other.controller !== connection.controller) continue;
      this.end(other, "the controller has connected again");
      this.dropStreams(other);
    }
  }

  establish(connection: Connection): void {
    if (connection.ending || connection.phase === "data") return;
    this.accept(connection);
    connection.phase = "data";
    this.findings.observe({ node: connection.device.node, kind: "connected" });
  }

  /** Takes up a connection that began before the trace, or in a gap. */
  assume(device: Station, controller: Mac, configuration?: Configuration): Connection {
    const connection = this.ask(device, controller, configuration);
    this.establish(connection);
    return connection;
  }

  end(connection: Connection, cause: string, isInferred = false): void {
    if (connection.ending) return;
    connection.ending = { time: this.now, cause, isInferred };
    if (connection.phase === "data")
      this.findings.observe({ node: connection.device.node, kind: "disconnected", cause });
  }

  skipGap(): void {
    for (const stream of this.streams.all) {
      stream.cadence.skipGap();
      stream.heard = undefined;
    }
  }

  private addStream(bytes: Uint8Array, frameId: number): Stream | undefined {
    if (this.streams.isFull)
      return void this.findings.problemOnce(
        undefined,
        `only ${Most.streams} streams of cyclic frames are followed`,
      );
    const [source, destination] = [sourceOf(bytes), destinationOf(bytes)];
    const [connection, iocr] =
      this.agreed(source, destination, Direction.input, frameId) ??
      this.agreed(destination, source, Direction.output, frameId) ??
      [];
    const cadence = new Cadence(iocr?.ticks);
    const stream: Stream = {
      source,
      destination,
      frameId,
      connection: undefined,
      iocr,
      cadence,
      begun: this.now,
      heard: undefined,
    };
    // Inputs prove that the device has taken the Connect, even if the trace lacks its answer.
    if (connection && iocr?.direction === Direction.input) this.accept(connection);
    const owner = connection ?? this.unagreed(source, destination) ?? this.unagreed(destination, source);
    if (owner) this.attach(stream, owner);
    else {
      const pair = [source, destination].map(formatMac).sort().join(" and ");
      this.findings.problemOnce(undefined, `${pair}: ${NO_CONNECT}`);
    }
    if (owner && !owner.configuration) this.findings.problemOnce(owner.device.node, NO_CONNECT);
    this.streams.add(stream, bytes);
    return stream;
  }

  private agreed(
    device: Mac,
    controller: Mac,
    direction: number,
    frameId: number,
  ): [Connection, Iocr] | undefined {
    for (const connection of this.stations.find(device)?.connections.toReversed() ?? []) {
      const iocr = connection.configuration?.iocrs.find(
        (each) => each.direction === direction && [frameId, DEVICE_PICKS].includes(each.frameId),
      );
      if (iocr && connection.controller === controller) return [connection, iocr];
    }
    return undefined;
  }

  private unagreed(mac: Mac, controller: Mac): Connection | undefined {
    const device = isGroup(controller) ? undefined : this.stations.deviceAt(mac);
    return device && (this.between(device, controller) ?? this.assume(device, controller));
  }

  private attach(stream: Stream, connection: Connection): void {
    stream.connection = connection;
    connection.streams.push(stream);
    // Cyclic frames may flow for long before another frame shows which station is the device.
    if ((stream.begun ?? Infinity) < (connection.begun ?? Infinity) && !connection.configuration)
      connection.begun = stream.begun;
  }

  private dropStreams({ streams }: Connection): void {
    for (const stream of streams) this.streams.remove(stream);
  }

  /** Infers what no frame has said. */
  private supervise(connection: Connection, now: Micros): void {
    const { device, controller, configuration, streams, ending } = connection;
    const goOnAfter = (time: Micros): boolean =>
      streams.length > 1 && streams.every(({ heard = -Infinity }) => heard > time);
    if (ending) {
      if (!goOnAfter((ending.time ?? now) + (ending.isInferred ? -1 : GRACE))) return;
      this.findings.problemOnce(
        device.node,
        "cyclic frames go on without a new Connect, so the trace lacks frames",
      );
      this.dropStreams(connection);
      this.assume(device, controller, ending.isInferred ? configuration : undefined);
    } else if (connection.phase === "data") {
      const silent = streams.find(
        ({ heard = now, iocr }) =>
          (iocr || !configuration) && now - heard > (iocr?.watchdog ?? LONGEST_WATCHDOG) + GRACE,
      );
      if (!silent) return;
      if (connection.isReleasing) return this.end(connection, RELEASED);
      const cause = `the ${silent.source === device.mac ? "device" : "controller"} fell silent, and no abort followed`;
      this.findings.problemOnce(device.node, cause);
      this.end(connection, cause, true);
    } else if (goOnAfter((connection.heard ?? now) + (configuration?.timeout ?? 0) + GRACE)) {
      // A start-up that had stalled for so long would have been aborted.
      this.findings.problemOnce(device.node, "the trace lacks the end of a start-up");
      this.establish(connection);
    }
  }
}
