import { joined } from "../../../../base/byte-writer.js";
import { hex } from "../../../../base/hex.js";
import { alternatives } from "../../../../base/text.js";
import type { Eeprom } from "../../../../storage/eeprom.js";
import type { Written } from "../../../../storage/store.js";
import {
  ACCESS_POINT,
  formatPlace,
  samePlace,
  type PlacedSubmodule,
  type Place,
  type Submodule,
} from "../application.js";
import { block, BlockType } from "../blocks.js";
import { NO_IRT, type ConnectRequest } from "../connect-request.js";
import type { Connections } from "../connections.js";
import { isOfChannel, type Diagnosis, type Finding } from "../diagnosis.js";
import { Cause, Refusal } from "../status.js";
import { apisOf, arData, logBook } from "./connection-data.js";
import { FIRST_WIDER_INDEX, Index, type RecordHeader } from "./header.js";
import { inputData, outputData } from "./io-data.js";
import { Maintenance } from "./maintenance.js";
import { forSubmodule, isPhysical, realData, requireKind, statistics, type PortParts } from "./ports.js";
import { covers, identification, Level, scopeOf } from "./scope.js";
import { Settings, type SettingsParts } from "./settings.js";

const OF_IRT = [0x802c, 0x802d, 0x8030];
const EXPECTED_IDENTIFICATION = [0x8000, 0xc000, 0xe000];
const REAL_IDENTIFICATION = [0x8001, 0xc001, 0xe001, 0xf000];
const isOfMaker = (finding: Finding): boolean => !isOfChannel(finding);
/**
 * The lower byte of an index selects the findings. Indexes from 10h on ask for maintenance, which no channel
 * of ours needs. A maker's own diagnosis does not tell its severity, so p-net lists it there too.
 */
const DIAGNOSES = new Map<number, (finding: Finding) => boolean>([
  [0x0a, isOfChannel],
  [0x0b, () => true],
  [0x0c, () => true],
  [0x10, isOfMaker],
  [0x11, isOfMaker],
  [0x12, isOfMaker],
  [0x13, isOfMaker],
]);
const LEVELS_OF_DIAGNOSIS = [Level.subslot, Level.slot, Level.connection, Level.api];

export interface RecordParts extends PortParts, SettingsParts {
  readonly diagnosis: Diagnosis;
  readonly connections: Connections;
  readonly eeprom: Eeprom;
}

/** The records that every device has, as p-net's pf_cmrdr.c and pf_cmwrr.c serve them. The rest are its submodules'. */
export class Records {
  readonly settings: Settings;
  private readonly maintenance: Maintenance;

  constructor(private readonly parts: RecordParts) {
    this.settings = new Settings(parts);
    this.maintenance = new Maintenance(parts.application, parts.eeprom);
  }

  /** `connection` is the one that the read is about, if any. */
  read(asked: RecordHeader, connection: ConnectRequest | undefined): Uint8Array {
    this.requireApi(asked);
    return (
      this.identification(asked, connection) ??
      this.diagnosis(asked, connection) ??
      this.ofConnections(asked, connection) ??
      this.ofPorts(asked) ??
      this.ofDevice(asked) ??
      this.ofSubmodule(asked)
    );
  }

  /** `done` is called once the record has taken effect, or is stored. */
  write(header: RecordHeader, data: Uint8Array, isStartUp: boolean, done: Written): void {
    const { index } = header;
    this.requireApi(header);
    if (OF_IRT.includes(index)) throw new Refusal(Cause.invalidIndex, NO_IRT);
    const submodule = this.addressedBy(header);
    if (this.maintenance.write(index, data, done) ?? this.settings.write(index, header, data, done)) return;
    const outcome = submodule?.writeRecord?.(index, data, isStartUp, done);
    if (!outcome)
      throw new Refusal(
        Cause.invalidIndex,
        `there is no such record to write${submodule ? ` at ${submodule.name}` : ""}; use the GSDML of vencoder describe`,
      );
    if (outcome !== "later") done();
  }

  private identification(
    asked: RecordHeader,
    connection: ConnectRequest | undefined,
  ): Uint8Array | undefined {
    const { index } = asked;
    const isExpected = EXPECTED_IDENTIFICATION.includes(index);
    if (!isExpected && !REAL_IDENTIFICATION.includes(index)) return undefined;
    const level = index >> 8;
    const about = isExpected || level === Level.connection ? connection : undefined;
    // A connection for device access has no submodules.
    if (about && !about.io) return new Uint8Array();
    const [type, submodules] = isExpected
      ? [BlockType.expectedIdentification, this.expected]
      : [BlockType.realIdentification, this.parts.application.submodules.filter(belongsTo(about))];
    return identification(type, submodules, scopeOf(level, asked), 1);
  }

  /** With no controller, p-net lists what is plugged, with zeros for the numbers. */
  private get expected(): readonly PlacedSubmodule[] {
    const { application, connections } = this.parts;
    return (
      connections.relation?.io.expected ??
      application.submodules.map((each) => ({ ...each, moduleIdent: 0, ident: 0 }))
    );
  }

  private diagnosis(asked: RecordHeader, connection: ConnectRequest | undefined): Uint8Array | undefined {
    const [level, takes] = [asked.index >> 8, DIAGNOSES.get(asked.index & 0xff)];
    if (!takes || !(LEVELS_OF_DIAGNOSIS.includes(level) || asked.index === Index.deviceDiagnosis))
      return undefined;
    const [scope, belongs] = [
      scopeOf(level, asked),
      belongsTo(level === Level.connection ? connection : undefined),
    ];
    return this.parts.diagnosis.record(
      (finding) => takes(finding) && covers(scope, finding) && belongs(finding),
    );
  }

  private ofConnections(asked: RecordHeader, connection: ConnectRequest | undefined): Uint8Array | undefined {
    const { connections, clock } = this.parts;
    const { relation } = connections;
    switch (asked.index) {
      case Index.inputs:
        return inputData(relation, asked);
      case Index.outputs:
        return outputData(relation, asked);
      case Index.differences:
        return relation && connection?.io ? relation.difference : new Uint8Array();
      case Index.connectionsOfApi:
        if (!connection) return arData(connections.all, relation);
        return arData(apisOf(connection).includes(asked.api) ? [connection] : [], relation, asked.api);
      case Index.connections:
        return arData(connections.all, relation);
      case Index.logBook:
        return logBook(connections.logBook, clock.now());
      case Index.keepAlive:
        return new Uint8Array();
      default:
        return undefined;
    }
  }

  private ofPorts(asked: RecordHeader): Uint8Array | undefined {
    const { parts, settings } = this;
    const ofEach = (recordsOf: (place: Place) => Uint8Array[]): Uint8Array =>
      joined(
        parts.application.submodules.filter(isPhysical).map((place) => forSubmodule(place, recordsOf(place))),
      );
    switch (asked.index) {
      case Index.interface:
        return realData(parts, requireKind(asked, "interface"));
      case Index.port:
        return realData(parts, requireKind(asked, "port"));
      case Index.statistics:
        return statistics(parts, requireKind(asked, "interface or port"));
      case Index.realPhysicalDevice:
        requireKind(asked, "access point");
        return ofEach((place) => [realData(parts, place), statistics(parts, place)]);
      case Index.expectedPhysicalDevice:
        return ofEach((place) => settings.of(place));
      default:
        return settings.read(asked.index, asked);
    }
  }

  private ofDevice({ index }: RecordHeader): Uint8Array | undefined {
    const { submodules } = this.parts.application;
    if (index === Index.apis)
      return block(BlockType.apis, (writer) =>
        writer.list([...new Set(submodules.map(({ api }) => api))], (api) => writer.u32(api)),
      );
    if (index !== Index.imFilter) return undefined;
    // There is one set of I&M, so it has one owner. A tool would give each further owner a text of its own.
    const roles = [BlockType.imSubmodules, BlockType.imModules, BlockType.imDevice];
    return joined(roles.map((type) => identification(type, submodules, ACCESS_POINT)));
  }

  private ofSubmodule(asked: RecordHeader): Uint8Array {
    const submodule = this.addressedBy(asked);
    const record = submodule?.readRecord?.(asked.index) ?? this.maintenance.read(asked.index);
    if (record) return record;
    throw new Refusal(
      Cause.invalidIndex,
      `there is no such record to read${submodule ? ` at ${submodule.name}` : ""}`,
    );
  }

  private requireApi({ api }: Place): void {
    if (!this.parts.application.submodules.some((each) => each.api === api))
      throw new Refusal(Cause.invalidApi, `nothing is plugged in API ${hex(api, 4)}h`);
  }

  /** Returns `undefined` for an index that belongs to no submodule. */
  private addressedBy(header: RecordHeader): Submodule | undefined {
    if (header.index >= FIRST_WIDER_INDEX) return undefined;
    const inApi = this.parts.application.submodules.filter(({ api }) => api === header.api);
    const found = inApi.find((each) => samePlace(each, header));
    if (found) return found;
    throw new Refusal(
      Cause.invalidSlot,
      `nothing is plugged there; API ${hex(header.api, 4)}h has ${alternatives(inApi.map(formatPlace))}`,
    );
  }
}

/** With no connection, every place belongs. */
function belongsTo(connection: ConnectRequest | undefined): (place: Place) => boolean {
  return (place) => !connection || (connection.io?.expected ?? []).some((each) => samePlace(each, place));
}
