/** The frames of the alarm channels: notifications, their acknowledgements, and aborts. */
import { ByteReader } from "../../../base/byte-reader.js";
import { readBigEndian } from "../../../base/bytes.js";
import { remember } from "../../../base/collections.js";
import { crc32 } from "../../../base/crc.js";
import { hex } from "../../../base/hex.js";
import { diagnosisInWords } from "../description/diagnosis.js";
import { decodeAlarm, Pdu, type AlarmPdu } from "../stack/alarm-channel.js";
import { AlarmType } from "../stack/alarms.js";
import { formatPlace } from "../stack/application.js";
import { readBlock, RESPONSE } from "../stack/blocks.js";
import { isOfChannel, readDiagnosisItems, Usi } from "../stack/diagnosis.js";
import { abortStatus, describeStatus, Ending } from "../stack/status.js";
import { formatMac } from "../wire/addresses.js";
import type { Frame } from "../wire/ethernet.js";
import type { Context } from "./context.js";
import { Most } from "./limits.js";
import { RELEASED, type Station } from "./station.js";
import { joins } from "./streams.js";
import { nameIn, shown, type Details, type Told } from "./words.js";

/** Real devices send more types than ours do. The numbers are those of Wireshark's packet-dcerpc-pn-io.c. */
const Type = {
  ...AlarmType,
  process: 0x02,
  pull: 0x03,
  plug: 0x04,
  status: 0x05,
  update: 0x06,
  redundancy: 0x07,
  controlledBySupervisor: 0x08,
  released: 0x09,
  plugWrongSubmodule: 0x0a,
  multicastMismatch: 0x0d,
  portDataChanged: 0x0e,
  syncDataChanged: 0x0f,
  isochronousProblem: 0x10,
  networkComponentProblem: 0x11,
  timeDataChanged: 0x12,
  uploadAndRetrieval: 0x1e,
  pullModule: 0x1f,
};
const CHANNEL_USIS = [Usi.channel, Usi.extendedChannel, Usi.qualifiedChannel];
/** An item of maintenance status may come first. It is a block of its own. */
const MAINTENANCE_USI = 0x8100;
/** The two idents and the specifier lie between a notification's place and its items. */
const IDENTS_AND_SPECIFIER = 10;

type Alarm = NonNullable<Details["alarm"]>;

const titleOf = (alarm: Alarm): string => `${nameIn(Type, alarm.type)} at ${formatPlace(alarm)}`;

export class Alarms {
  /** By sender and frame ID: a digest of the latest notification, by which its repetition is known. */
  private readonly latest = new Map<string, string>();

  /** @param onAlarm Hears each notification once. */
  constructor(
    private readonly context: Context,
    private readonly onAlarm?: (device: Station, text: string) => void,
  ) {}

  tell(frame: Frame): Told {
    const { stations } = this.context;
    const pdu = decodeAlarm(frame.payload);
    const device = stations.deviceAt(frame.source) ?? stations.deviceAt(frame.destination);
    if (pdu.type === Pdu.error) return this.abort(frame, device, readBigEndian(pdu.content, 0, 4));
    if (pdu.type !== Pdu.data)
      return {
        device,
        text: `alarm transport ${nameIn(Pdu, pdu.type)}`,
        tone: "background",
      };
    const { type: blockType, body } = readBlock(new ByteReader(pdu.content));
    const alarm = { type: body.u16(), api: body.u32(), slot: body.u16(), subslot: body.u16() };
    if (!(blockType & RESPONSE)) return this.notification(frame, pdu, alarm, body.skip(IDENTS_AND_SPECIFIER));
    const status = body.left >= 6 ? body.skip(2).u32() : 0;
    const outcome = status === 0 ? "acknowledged" : `refused with ${describeStatus(status)}`;
    const tone = status === 0 ? "service" : "bad";
    return { device, text: `alarm ${outcome}: ${titleOf(alarm)}`, tone, alarm, status };
  }

  private notification(frame: Frame, pdu: AlarmPdu, alarm: Alarm, body: ByteReader): Told {
    const { type } = alarm;
    const { stations, connections, findings } = this.context;
    const device = stations.deviceAt(frame.destination) ?? connections.device(frame.source);
    const connection = connections.between(device, frame.destination);
    const key = `${frame.source} ${readBigEndian(frame.payload, 0, 2)}`;
    const digest = `${device.connectionCount} ${pdu.sent} ${crc32(pdu.content)}`;
    const isAgain = this.latest.get(key) === digest;
    remember(this.latest, key, digest, 2 * Most.stations);

    let usi = body.left > 0 ? body.u16() : undefined;
    if (usi === MAINTENANCE_USI) usi = readBlock(body) && body.left > 0 ? body.u16() : undefined;
    const isDiagnosis = type === Type.diagnosis || type === Type.diagnosisDisappears;
    const items =
      usi !== undefined && (CHANNEL_USIS.includes(usi) || (isDiagnosis && !isOfChannel({ usi })))
        ? readDiagnosisItems(usi, body).map((item) => ({
            code: item.code,
            appears: !item.isGone && type !== Type.diagnosisDisappears,
            text: diagnosisInWords(item, stations.descriptionOf(device)),
          }))
        : [];
    const details = [
      ...items.map(({ text, appears }) =>
        appears || type === Type.diagnosisDisappears ? text : `${text} is gone`,
      ),
      ...(usi !== undefined && items.length === 0 ? [`USI ${hex(usi, 4)}h`] : []),
    ];
    const text =
      `${titleOf(alarm)}${details.length > 0 ? ": " : ""}${details.join(", ")} ${shown(body.bytes())}`.trimEnd();
    if (!isAgain) {
      // A device sends alarms only once its start-up has ended.
      if (connection?.phase === "start-up") connections.establish(connection);
      for (const item of items) findings.observe({ node: device.node, kind: "alarm", ...item });
      this.onAlarm?.(device, text);
    }
    const codes = items.map(({ code }) => code);
    return {
      device,
      text: `alarm${isAgain ? " again" : ""}: ${text}`,
      tone: "bad",
      alarm: { ...alarm, codes },
    };
  }

  private abort({ source, destination }: Frame, device: Station | undefined, status: number): Told {
    const { connections, findings } = this.context;
    const isOwn = device?.mac === source;
    const sender = device ? (isOwn ? "the device" : "the controller") : formatMac(source);
    const connection = device && connections.between(device, isOwn ? destination : source);
    // The trace may lack the Release itself, which a short snap length cuts.
    const isRelease = connection?.isReleasing === true || status === abortStatus(Ending.release);
    const cause = isRelease ? RELEASED : `${sender} aborted it with ${describeStatus(status)}`;
    if (connection) connections.end(connection, cause);
    else
      for (const stream of connections.streams.all)
        if (!stream.connection && joins(stream, source, destination)) stream.abort ??= cause;
    const isExpected = isRelease || (!connection && device?.connections.at(-1)?.ending !== undefined);
    if (!isExpected) findings.problemOnce(device?.node, `a connection ended: ${cause}`);
    return {
      device,
      text: `abort with ${describeStatus(status)}`,
      tone: isRelease ? "service" : "bad",
      status,
    };
  }
}
