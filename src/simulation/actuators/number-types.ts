import type { ActuatorSettings } from "../../mechanics/api.js";

interface NumberType {
  /** In bytes. */
  readonly size: number;
  read(view: DataView, at: number, isLittle: boolean): number;
}

export const NUMBER_TYPES: Readonly<Record<NonNullable<ActuatorSettings["type"]>, NumberType>> = {
  i8: { size: 1, read: (view, at) => view.getInt8(at) },
  u8: { size: 1, read: (view, at) => view.getUint8(at) },
  i16: { size: 2, read: (view, at, isLittle) => view.getInt16(at, isLittle) },
  u16: { size: 2, read: (view, at, isLittle) => view.getUint16(at, isLittle) },
  i32: { size: 4, read: (view, at, isLittle) => view.getInt32(at, isLittle) },
  u32: { size: 4, read: (view, at, isLittle) => view.getUint32(at, isLittle) },
  f32: { size: 4, read: (view, at, isLittle) => view.getFloat32(at, isLittle) },
};

export const typeOf = ({ type = "i16" }: ActuatorSettings): NumberType => NUMBER_TYPES[type];
