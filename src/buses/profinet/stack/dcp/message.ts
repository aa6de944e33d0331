/** The frames of the discovery and configuration protocol. */
import { ByteReader } from "../../../../base/byte-reader.js";
import { ByteWriter } from "../../../../base/byte-writer.js";
import { kebabCase } from "../../../../base/text.js";

export const DcpFrameId = { getSet: 0xfefd, identify: 0xfefe, identified: 0xfeff };
export const DcpService = { get: 3, set: 4, identify: 5 };
export const DcpType = { request: 0, success: 1, unsupported: 5 };

/** An item is an option and its suboption, as one word. */
export const Item = {
  mac: 0x0101,
  ip: 0x0102,
  fullIp: 0x0103,
  stationType: 0x0201,
  name: 0x0202,
  ids: 0x0203,
  role: 0x0204,
  options: 0x0205,
  alias: 0x0206,
  instance: 0x0207,
  start: 0x0501,
  end: 0x0502,
  signal: 0x0503,
  response: 0x0504,
  factoryReset: 0x0505,
  reset: 0x0506,
  all: 0xffff,
};
/** This bit is set in the role of a device. */
export const IO_DEVICE = 0x01;
export const DcpError = { none: 0, option: 1, suboption: 2, notSet: 3, resources: 4, inOperation: 6 };
export const DCP_REFUSALS: Readonly<Record<number, string>> = {
  [DcpError.option]: "it has no such option",
  [DcpError.suboption]: "it has no such suboption",
  [DcpError.notSet]: "it does not take that value",
  [DcpError.resources]: "it cannot store that",
  [DcpError.inOperation]: "it is in operation",
};

export interface DcpBlock {
  readonly item: number;
  readonly data: Uint8Array;
}

export interface DcpMessage {
  readonly frameId: number;
  readonly service: number;
  readonly type: number;
  readonly xid: number;
  /** The answers to an Identify are spread over this many steps of 10 ms (ResponseDelayFactor). */
  readonly spread: number;
  readonly blocks: readonly DcpBlock[];
}

export function decodeDcp(payload: Uint8Array): DcpMessage {
  const header = new ByteReader(payload);
  const [frameId, service, type, xid, spread] = [
    header.u16(),
    header.u8(),
    header.u8(),
    header.u32(),
    header.u16(),
  ];
  // Some controllers count a pad byte that they do not send, and others leave out both.
  const reader = new ByteReader(header.bytes(Math.min(header.u16(), header.left)));
  const blocks: DcpBlock[] = [];
  const isGet = service === DcpService.get && type === DcpType.request;
  while (reader.left >= (isGet ? 2 : 4)) {
    const [item, data] = [reader.u16(), reader.bytes(isGet ? 0 : reader.u16())];
    blocks.push({ item, data });
    reader.skip(Math.min(data.length % 2, reader.left));
  }
  return { frameId, service, type, xid, spread, blocks };
}

export function encodeDcp({ frameId, service, type, xid, spread, blocks }: DcpMessage): Uint8Array {
  const isGet = service === DcpService.get && type === DcpType.request;
  const body = blocks.reduce(
    (writer, { item, data }) =>
      isGet ? writer.u16(item) : writer.u16(item, data.length).bytes(data).align(2),
    new ByteWriter(),
  );
  return new ByteWriter()
    .u16(frameId)
    .u8(service, type)
    .u32(xid)
    .u16(spread, body.length)
    .bytes(body.finish())
    .finish();
}

export function itemName(item: number): string {
  const [name] = Object.entries(Item).find(([, code]) => code === item) ?? [];
  return name ? kebabCase(name).replace("-", " ") : `option ${item >> 8}/${item & 0xff}`;
}
