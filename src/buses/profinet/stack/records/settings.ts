/** What controllers write to the interface and its ports at every start-up. */
import { ByteReader, unlessTruncated } from "../../../../base/byte-reader.js";
import { bytesToHex, hex, hexToBytes, isHexBytes } from "../../../../base/hex.js";
import type { Changes, Written } from "../../../../storage/store.js";
import type { NonVolatile, Stored } from "../../../../storage/stored.js";
import { INTERFACE_SUBSLOT, type Application, type Place } from "../application.js";
import { BLOCK_HEADER_SIZE, BlockType, readBlock, type Block } from "../blocks.js";
import type { Context } from "../link.js";
import type { Lldp } from "../lldp.js";
import { Cause, Refusal } from "../status.js";
import { FIRST_WIDER_INDEX, Index } from "./header.js";
import { isPort, LINKED_PORT, requireKind, type PhysicalKind } from "./ports.js";

interface Setting {
  readonly about: string;
  /** A setting without a form is kept unchecked, wherever it is written. */
  readonly form?: { readonly at: PhysicalKind; readonly type: number; read(body: ByteReader): unknown };
  /** It is stored under this name and the port's number. p-net stores the same two records (pf_pdport.c). */
  readonly stored?: string;
}

const SETTINGS = new Map<number, Setting>([
  [
    0x802b,
    {
      about: "the expected neighbour",
      form: { at: "port", type: BlockType.portCheck, read: readChecks },
      stored: "portCheck",
    },
  ],
  [
    Index.portAdjust,
    {
      about: "the port's settings",
      form: { at: "port", type: BlockType.portAdjust, read: stopsLldp },
      stored: "portAdjust",
    },
  ],
  [0x8051, { about: "media redundancy" }],
  [0x8052, { about: "media redundancy" }],
  [0x8053, { about: "media redundancy" }],
  [
    Index.lldpForm,
    {
      about: "the form of LLDP",
      form: { at: "interface", type: BlockType.interfaceAdjust, read: asksForLegacyLldp },
    },
  ],
  [0x8090, { about: "fast start-up" }],
  [0xe050, { about: "fast start-up" }],
]);
const LARGEST_SETTING = 1024;
const INTERFACE: Place = { ...LINKED_PORT, subslot: INTERFACE_SUBSLOT };

export interface SettingsParts extends Context {
  readonly application: Application;
  readonly lldp: Lldp;
  readonly eeprom: NonVolatile;
}

/** The settings are kept to be read back. Only those about LLDP have an effect. */
export class Settings {
  private readonly volatile = new Map<string, Uint8Array>();
  private readonly memory = new Map<string, Stored<string | undefined>>();

  constructor(private readonly parts: SettingsParts) {
    for (const port of parts.application.submodules.filter(isPort))
      for (const setting of SETTINGS.values()) {
        const name = setting.stored && storedName(setting.stored, port);
        if (name)
          this.memory.set(
            name,
            parts.eeprom.stored(name, (record) => validText(setting, record)),
          );
      }
    this.applyToLldp();
  }

  /** A setting that was never written reads as empty. */
  read(index: number, place: Place): Uint8Array | undefined {
    return settingAt(index, place) && (this.valueOf(index, place) ?? new Uint8Array());
  }

  /** Returns every setting that was written to a submodule. */
  of(place: Place): Uint8Array[] {
    return [...SETTINGS.keys()]
      .filter((index) => index < FIRST_WIDER_INDEX)
      .flatMap((index) => this.valueOf(index, place) ?? []);
  }

  write(index: number, place: Place, data: Uint8Array, done: Written): true | undefined {
    const setting = settingAt(index, place);
    if (!setting) return undefined;
    const flaw = flawOf(setting, data);
    if (flaw) throw flaw;
    const before = this.valueOf(index, place);
    const kept: Written = (error) => {
      const isInEffect = this.applyToLldp() || index === Index.lldpForm;
      if (!error && !before && !isInEffect)
        this.parts.log.info("a record was accepted, and has no effect here", {
          index: `${hex(index, 4)}h`,
          about: setting.about,
        });
      done(error);
    };
    const [stored, text] = [this.stored(setting, place), bytesToHex(data)];
    if (!stored) this.volatile.set(keyOf(index, place), data.slice());
    // A controller writes the same value at every start-up, which need not wait for the memory.
    if (stored && (stored.isWriting || stored.value !== text)) stored.write(text, kept);
    else kept();
    return true;
  }

  /** These changes remove the stored settings. */
  get factoryReset(): Changes {
    return Object.fromEntries([...this.memory.keys()].map((name) => [name, undefined]));
  }

  /** Removes the volatile settings. It is called once the stored ones are removed. */
  reset(): void {
    this.volatile.clear();
    this.applyToLldp();
  }

  private stored({ stored }: Setting, place: Place): Stored<string | undefined> | undefined {
    return stored ? this.memory.get(storedName(stored, place)) : undefined;
  }

  private valueOf(index: number, place: Place): Uint8Array | undefined {
    const setting = SETTINGS.get(index);
    const text = setting && this.stored(setting, place)?.value;
    return text ? hexToBytes(text) : this.volatile.get(keyOf(index, place));
  }

  /** Returns whether anything has changed. */
  private applyToLldp(): boolean {
    const { lldp } = this.parts;
    const says = (index: number, place: Place, read: (body: ByteReader) => boolean): boolean => {
      const data = this.valueOf(index, place);
      return data !== undefined && read(readBlock(new ByteReader(data)).body);
    };
    const legacyForm = says(Index.lldpForm, INTERFACE, asksForLegacyLldp);
    const isBoundary = says(Index.portAdjust, LINKED_PORT, stopsLldp);
    if (legacyForm === lldp.legacyForm && isBoundary === lldp.isBoundary) return false;
    Object.assign(lldp, { legacyForm, isBoundary }).announce();
    return true;
  }
}

function settingAt(index: number, place: Place): Setting | undefined {
  const setting = SETTINGS.get(index);
  if (setting?.form) requireKind(place, setting.form.at);
  return setting;
}

const keyOf = (index: number, { slot, subslot }: Place): string =>
  index < FIRST_WIDER_INDEX ? `${index} ${slot} ${subslot}` : `${index}`;
const storedName = (name: string, { subslot }: Place): string => `${name}${subslot - INTERFACE_SUBSLOT}`;

function validText(setting: Setting, record: unknown): string | undefined {
  return typeof record === "string" && isHexBytes(record) && !flawOf(setting, hexToBytes(record))
    ? record
    : undefined;
}

function flawOf({ form }: Setting, data: Uint8Array): Refusal | undefined {
  if (data.length > LARGEST_SETTING)
    return new Refusal(Cause.wrongLength, `it has ${data.length} bytes, expected at most ${LARGEST_SETTING}`);
  if (!form) return undefined;
  const type = unlessTruncated(() => {
    const { type, body } = readBlock(new ByteReader(data));
    if (type === form.type) form.read(body);
    return type;
  });
  if (type === undefined)
    return new Refusal(Cause.wrongLength, `its block is cut off after ${data.length} bytes`);
  if (type === form.type) return undefined;
  return new Refusal(
    Cause.invalidParameter,
    `its block has the type ${hex(type, 4)}h, expected ${hex(form.type, 4)}h`,
  );
}

/** The blocks follow two bytes of padding, the slot and the subslot. Each begins at a multiple of four. */
function partsOfPortRecord(body: ByteReader): Block[] {
  const parts: Block[] = [];
  for (body.skip(6); body.left >= BLOCK_HEADER_SIZE; body.skip(Math.min(-body.offset & 3, body.left)))
    parts.push(readBlock(body));
  return parts;
}

/** Returns the port name and the station name of each expected neighbour. */
function readChecks(record: ByteReader): string[][] {
  return partsOfPortRecord(record)
    .filter(({ type }) => type === BlockType.checkPeers)
    .flatMap(({ body }) =>
      Array.from({ length: body.u8() }, () => [body.text(body.u8()), body.text(body.u8())]),
    );
}

function stopsLldp(record: ByteReader): boolean {
  return partsOfPortRecord(record).some(
    ({ type, body }) => type === BlockType.peerBoundary && (body.skip(2).u32() & 1) === 1,
  );
}

function asksForLegacyLldp(body: ByteReader): boolean {
  return (body.skip(2).u32() & 1) === 0;
}
