/** What the models of CiA 406 have in common. */
import type { Channel } from "../../../../encoder/channel.js";
import { EncoderType, PROFILE } from "../../description/profile.js";
import { SdoAbort } from "../../stack/abort.js";
import type { TpdoLayout } from "../../stack/capabilities.js";
import type { Address } from "../../stack/dictionary/address.js";
import { i32, u16, u32, type DataType } from "../../stack/dictionary/data-types.js";
import {
  array,
  entry,
  hidden,
  hiddenObject,
  variable,
  type EntrySpec,
  type Facts,
  type ObjectDeclaration,
} from "../../stack/dictionary/declaration.js";
import type { CanopenNode } from "../../stack/node.js";

export const PRESET: Address = 0x6003_00;
export const OFFSET: Address = 0x6509_00;
export const CYCLIC_TIMER: Address = 0x6200_00;
export const POSITION_MAPPING = 0x6004_00_20;

export function deviceType(encoderType: number): number {
  return (encoderType << 16) | PROFILE;
}

export function rotaryDeviceType(revolutions: number): number {
  return deviceType(revolutions > 1 ? EncoderType.multiTurn : EncoderType.singleTurn);
}

/** An enabled TPDO with eight slots. The event timer of the first is the profile's cyclic timer. */
export function tpdo(number: number, transmissionType: number, mapping: readonly number[]): TpdoLayout {
  return {
    number,
    enabled: true,
    transmissionType,
    mapping,
    mappingSlots: 8,
    timerAlias: number === 1 ? CYCLIC_TIMER : undefined,
  };
}

export function cyclicTimer(node: CanopenNode, stored: Facts["stored"]): ObjectDeclaration {
  return variable(0x6200, "Cyclic timer", u16, {
    default: 0,
    stored,
    about: "In ms. Hard-wired to 1800h:5.",
    apply: (time) => node.tpdos.find(({ number }) => number === 1)?.parameters.setEventTimer(time),
  });
}

export function checkInRange({ range }: Channel, position: number | bigint): void {
  if (range !== undefined && (position < 0 || position >= range)) throw new SdoAbort("invalid-value");
}

/** A preset stores the offset that makes it true, and only that offset moves the position. */
export function presetSpec<T extends number | bigint>(channel: Channel, offset: Address): EntrySpec<T> {
  return {
    stored: "on-write",
    about: "The position takes this value.",
    check: (preset) => checkInRange(channel, preset),
    companions: (preset) => [[offset, channel.offsetFor(BigInt(preset))]],
  };
}

export function offsetSpec(channel: Channel): EntrySpec<number> {
  return { access: "ro", stored: "on-write", apply: (offset) => channel.setOffset(BigInt(offset)) };
}

export function positionSpec(channel: Channel): EntrySpec<number> {
  return { mappable: true, read: () => channel.asSent(channel.steps) };
}

/** 6003h, 6004h, 6509h and 650Ah of a rotary encoder. What is hidden is for a vendor's file to list. */
export function rotaryPosition(
  channel: Channel,
  resolution: number,
  revolutions: number,
): ObjectDeclaration[] {
  return [
    variable(0x6003, "Preset value", u32, { default: 0, ...presetSpec(channel, OFFSET) }),
    variable(0x6004, "Position value", u32, positionSpec(channel)),
    variable(0x6509, "Offset value", i32, offsetSpec(channel)),
    moduleIdentification({ default: resolution * revolutions - 1 }, "ends hidden"),
    hiddenObject(variable(0x6510, "Number of high precision revolutions", u32, { default: revolutions })),
  ];
}

/** 650Ah: the maker's offset, and both ends of what the element measures. */
export function moduleIdentification(
  highest: EntrySpec<number>,
  shape: "whole" | "ends hidden",
): ObjectDeclaration {
  const offset = entry(1, "Manufacturer offset value", i32, { default: 0 });
  const ends = [
    entry(2, "Manufacturer minimum position value", i32, { default: 0 }),
    entry(3, "Manufacturer maximum position value", i32, highest),
  ];
  if (shape === "whole") return array(0x650a, "Module identification", [offset, ...ends]);
  const object = array(0x650a, "Module identification", [offset]);
  return { ...object, entries: [...object.entries, ...ends.map(hidden)] };
}

/** An array with an entry for each channel, or for each thing that belongs to one. */
export function perChannel<Item>(
  index: number,
  name: string,
  type: DataType<number>,
  items: readonly Item[],
  spec: (item: Item, subIndex: number) => EntrySpec<number>,
): ObjectDeclaration {
  return array(
    index,
    name,
    items.map((item, i) => entry(i + 1, `Channel ${i + 1}`, type, spec(item, i + 1))),
  );
}

/** A parameter that is saved on command, and kept in `holder[key]`. */
export function setting<Key extends string>(
  holder: Record<Key, number>,
  key: Key,
  initial: number,
  changed?: () => void,
): EntrySpec<number> {
  return {
    default: initial,
    stored: "on-save",
    apply: (value) => {
      holder[key] = value;
      changed?.();
    },
  };
}
