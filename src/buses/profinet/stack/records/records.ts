import { joined, type ByteWriter } from "../../../../base/byte-writer.js";
import { byteAt } from "../../../../base/bytes.js";
import { hex } from "../../../../base/hex.js";
import { alternatives } from "../../../../base/text.js";
import type { Eeprom } from "../../../../storage/eeprom.js";
import type { Written } from "../../../../storage/store.js";
import type { Addressing } from "../addressing.js";
import {
  ACCESS_POINT,
  formatPlace,
  INTERFACE_SUBSLOT,
  samePlace,
  type Application,
  type Fitting,
  type Place,
  type Submodule,
} from "../application.js";
import { block, BlockType, writeUuid } from "../blocks.js";
import { NO_IRT } from "../connect-request.js";
import type { Connections } from "../connections.js";
import type { Diagnosis } from "../diagnosis.js";
import type { Context } from "../link.js";
import type { Lldp } from "../lldp.js";
import { writeTree } from "../module-difference.js";
import { Cause, Refusal } from "../status.js";
import type { RecordHeader } from "./header.js";
import { Maintenance } from "./maintenance.js";
import { forSubmodule, interfaceData, portData } from "./ports.js";

const Index = {
  port: 0x802a,
  isochronous: 0x8030,
  lldpForm: 0x8071,
  interface: 0x8080,
  differences: 0xe002,
  apis: 0xf821,
  logBook: 0xf830,
  imFilter: 0xf840,
  physicalDevice: 0xf841,
};
/** What controllers write at every start-up. It is kept to be read back, and has no effect but for the form of LLDP. */
const KEPT = new Map([
  [0x802b, "the expected neighbour"],
  [0x802f, "the port's settings"],
  [0x8051, "media redundancy"],
  [0x8052, "media redundancy"],
  [0x8053, "media redundancy"],
  [Index.lldpForm, "the form of LLDP"],
  [0x8090, "fast start-up"],
  [0xe050, "fast start-up"],
]);
const LARGEST_KEPT = 1024;
const OF_IRT = [0x802c, 0x802d, Index.isochronous];
/** By the upper byte of an index: what a record of identification or diagnosis covers. */
const SCOPES = new Map<number, (asked: Place, place: Place) => boolean>([
  [0x80, samePlace],
  [0xc0, (asked, { api, slot }) => api === asked.api && slot === asked.slot],
  [0xe0, () => true],
  [0xf0, (asked, { api }) => api === asked.api],
  [0xf8, () => true],
]);
const REAL_IDENTIFICATION = [0x8001, 0xc001, 0xe001, 0xf000];
/** By the lower byte. */
const DIAGNOSIS = [0x0a, 0x0b, 0x0c];
/** From here on, a record is not a submodule's. */
const FIRST_WIDER_INDEX = 0xc000;

export interface RecordParts extends Context {
  readonly application: Application;
  readonly addressing: Addressing;
  readonly diagnosis: Diagnosis;
  readonly connections: Connections;
  readonly lldp: Lldp;
  readonly eeprom: Eeprom;
}

/** The records that every device has. The rest are its submodules'. */
export class Records {
  private readonly maintenance: Maintenance;
  private readonly kept = new Map<string, Uint8Array>();

  constructor(private readonly parts: RecordParts) {
    this.maintenance = new Maintenance(parts.application, parts.eeprom);
  }

  read(header: RecordHeader): Uint8Array {
    const { index } = header;
    const submodule = index < FIRST_WIDER_INDEX ? this.submoduleAt(header) : undefined;
    const record =
      submodule?.readRecord?.(index) ??
      this.maintenance.read(index) ??
      this.kept.get(keyOf(header)) ??
      this.scoped(header) ??
      this.ofDevice(header);
    if (record) return record;
    if (KEPT.has(index)) return new Uint8Array();
    throw new Refusal(
      Cause.invalidIndex,
      `there is no such record to read${submodule ? ` at ${submodule.name}` : ""}`,
    );
  }

  /** `done` hears when it has taken effect, or is stored. */
  write(header: RecordHeader, data: Uint8Array, isStartUp: boolean, done: Written): void {
    const { index } = header;
    if (OF_IRT.includes(index)) throw new Refusal(Cause.invalidIndex, NO_IRT);
    const submodule = index < FIRST_WIDER_INDEX ? this.submoduleAt(header) : undefined;
    if (this.maintenance.write(index, data, done)) return;
    if (KEPT.has(index)) {
      this.keep(header, data);
      return done();
    }
    const outcome = submodule?.writeRecord?.(index, data, isStartUp, done);
    if (!outcome)
      throw new Refusal(
        Cause.invalidIndex,
        `there is no such record to write${submodule ? ` at ${submodule.name}` : ""}; use the GSDML of vencoder describe`,
      );
    if (outcome !== "later") done();
  }

  private submoduleAt(place: Place): Submodule {
    const { submodules } = this.parts.application;
    const found = submodules.find((each) => samePlace(each, place));
    if (found) return found;
    const places = submodules.filter(({ api }) => api === place.api).map(formatPlace);
    if (places.length === 0)
      throw new Refusal(Cause.invalidApi, `nothing is plugged in API ${hex(place.api, 4)}h`);
    throw new Refusal(
      Cause.invalidSlot,
      `nothing is plugged there; API ${hex(place.api, 4)}h has ${alternatives(places)}`,
    );
  }

  private keep(header: RecordHeader, data: Uint8Array): void {
    const { lldp, log } = this.parts;
    if (data.length > LARGEST_KEPT)
      throw new Refusal(Cause.wrongLength, `it has ${data.length} bytes, expected at most ${LARGEST_KEPT}`);
    if (header.index === Index.lldpForm) {
      lldp.legacyForm = (byteAt(data, data.length - 1) & 1) === 0;
      lldp.announce();
    } else if (!this.kept.has(keyOf(header)))
      log.info("a record was accepted, and has no effect here", {
        index: `${hex(header.index, 4)}h`,
        about: KEPT.get(header.index),
      });
    this.kept.set(keyOf(header), data.slice());
  }

  private scoped(asked: RecordHeader): Uint8Array | undefined {
    const covers = SCOPES.get(asked.index >> 8);
    if (!covers) return undefined;
    const within = (place: Place): boolean => covers(asked, place);
    if (DIAGNOSIS.includes(asked.index & 0xff)) return this.parts.diagnosis.record(within);
    if (!REAL_IDENTIFICATION.includes(asked.index)) return undefined;
    return listOf(BlockType.realIdentification, this.parts.application.submodules.filter(within), 1);
  }

  private ofDevice(asked: RecordHeader): Uint8Array | undefined {
    const { application, addressing, connections, lldp, clock } = this.parts;
    const { submodules } = application;
    const physical = (place: Place): Uint8Array =>
      place.subslot === INTERFACE_SUBSLOT ? interfaceData(this.parts, addressing) : portData(place, lldp);
    switch (asked.index) {
      case Index.interface:
        return asked.subslot === INTERFACE_SUBSLOT ? physical(asked) : undefined;
      case Index.port:
        return asked.subslot > INTERFACE_SUBSLOT ? physical(asked) : undefined;
      case Index.physicalDevice:
        return joined(
          submodules
            .filter(({ subslot }) => subslot >= INTERFACE_SUBSLOT)
            .map((place) => forSubmodule(place, physical(place))),
        );
      case Index.differences:
        return connections.relation?.difference;
      case Index.apis:
        return block(BlockType.apis, (writer) =>
          writer.list([...new Set(submodules.map(({ api }) => api))], (api) => writer.u32(api)),
        );
      case Index.imFilter: {
        const owners = submodules.filter(({ subslot }) => subslot === ACCESS_POINT.subslot);
        const device = owners.filter(({ slot }) => slot === ACCESS_POINT.slot);
        return joined([
          listOf(BlockType.imSubmodules, owners),
          listOf(BlockType.imModules, owners),
          listOf(BlockType.imDevice, device),
        ]);
      }
      case Index.logBook:
        return block(BlockType.logBook, (writer) =>
          writer
            .integers(8, [clock.now()])
            .list(connections.logBook, ({ time, uuid, status }) =>
              writeUuid(writer.integers(8, [time]), uuid).u32(status, 0),
            ),
        );
      default:
        return undefined;
    }
  }
}

function keyOf({ index, slot, subslot }: RecordHeader): string {
  return index < FIRST_WIDER_INDEX ? `${index} ${slot} ${subslot}` : `${index}`;
}

function listOf(type: number, submodules: readonly Fitting[], minorVersion = 0): Uint8Array {
  const fill = (writer: ByteWriter): void =>
    writeTree(writer, submodules, (inSlot) =>
      writer.u32(inSlot[0].moduleIdent).list(inSlot, ({ subslot, ident }) => writer.u16(subslot).u32(ident)),
    );
  return block(type, fill, minorVersion);
}
