import { unlessTruncated } from "../../../base/byte-reader.js";
import { readBigEndian } from "../../../base/bytes.js";
import type { Eeprom } from "../../../storage/eeprom.js";
import type { Changes } from "../../../storage/store.js";
import { EtherType, isGroup, type Frame } from "../wire/ethernet.js";
import type { Addressing } from "./addressing.js";
import type { Application } from "./application.js";
import { Connections } from "./connections.js";
import { DcpFrameId } from "./dcp/message.js";
import { DcpServer } from "./dcp/server.js";
import { DcpSetter } from "./dcp/setter.js";
import { DeviceInterface } from "./device-interface.js";
import type { Diagnosis } from "./diagnosis.js";
import { IpHost, type Peer } from "./ip/host.js";
import type { Context } from "./link.js";
import { Lldp } from "./lldp.js";
import { Maintenance } from "./records/maintenance.js";
import { Records } from "./records/records.js";
import { RpcClient } from "./rpc/client.js";
import { endpointMapper } from "./rpc/endpoint-mapper.js";
import { decodeRpc, Interface, RPC_PORT } from "./rpc/packet.js";
import { RpcServer } from "./rpc/server.js";

/** The device's own calls go out from this port. */
const CLIENT_PORT = 49_153;

export interface StationParts extends Context {
  readonly application: Application;
  readonly addressing: Addressing;
  readonly diagnosis: Diagnosis;
  readonly eeprom: Eeprom;
  /** It must differ from boot to boot, so that RPC can tell the boots apart. */
  readonly bootTime: number;
  /** Returns the changes by which a factory reset removes the application's stored data. */
  factoryReset(): Changes;
}

/** A PROFINET device from one boot until its power goes. It knows no encoder. */
export class Station {
  readonly connections: Connections;
  readonly lldp: Lldp;
  readonly setter: DcpSetter;
  private readonly host: IpHost;
  private readonly dcp: DcpServer;
  private readonly server: RpcServer;
  private readonly client: RpcClient;
  private stopped = false;

  constructor(private readonly parts: StationParts) {
    const { application, addressing, diagnosis, link, log, bootTime } = parts;
    const { identity } = application;
    const from = (port: number) => (to: Peer, packet: Uint8Array) => {
      if (!this.stopped) this.host.sendUdp(to, port, packet);
    };
    this.host = new IpHost(parts, addressing);
    this.lldp = new Lldp(parts, addressing);
    this.client = new RpcClient(parts, bootTime, from(CLIENT_PORT));
    const connections = (this.connections = new Connections({ ...parts, client: this.client }, addressing));
    const records = new Records({ ...parts, connections, lldp: this.lldp });
    const handlers = new Map([
      [Interface.device, new DeviceInterface(log, identity, connections, records).handle],
      [Interface.endpointMapper, endpointMapper(identity, addressing, link.mac)],
    ]);
    this.server = new RpcServer(log, from(RPC_PORT), bootTime, handlers);
    this.setter = new DcpSetter(parts, addressing, {
      get connected() {
        return connections.relation !== undefined;
      },
      abort: (ending, cause) => connections.end(ending, cause),
      factoryReset: { ...Maintenance.FACTORY_RESET, ...parts.factoryReset() },
      resetApplication: () => application.reset(),
      settings: records.settings,
    });
    this.dcp = new DcpServer(parts, identity, addressing, this.setter, () => this.lldp.alias);
    this.host.onUdp = (peer, port, data) =>
      (port === RPC_PORT || port === CLIENT_PORT) && this.receiveRpc(peer, data);
    addressing.onChange = () => this.announce();
    diagnosis.onChange = (finding, appears) => connections.relation?.diagnosisChanged(finding, appears);
  }

  announce(): void {
    this.lldp.announce();
    this.host.announce();
  }

  /** A truncated frame is dropped, in whichever layer that shows. */
  receive(frame: Frame): void {
    if (!isGroup(frame.source)) unlessTruncated(() => this.dispatch(frame));
  }

  stop(): void {
    this.stopped = true;
    this.parts.addressing.onChange = () => {};
    this.connections.stop();
    this.lldp.stop();
    this.dcp.stop();
  }

  private dispatch(frame: Frame): void {
    const isOwn = frame.destination === this.parts.link.mac;
    if (frame.type === EtherType.profinet) {
      if (isDcpRequest(frame)) this.dcp.receive(frame);
      else if (isOwn) this.connections.relation?.receive(readBigEndian(frame.payload, 0, 2), frame);
    } else if (frame.type === EtherType.ip) this.host.receiveIp(frame);
    else if (frame.type === EtherType.arp) this.host.receiveArp(frame);
    else if (frame.type === EtherType.lldp) this.lldp.receive(frame);
  }

  private receiveRpc(peer: Peer, data: Uint8Array): void {
    const packet = decodeRpc(data);
    if (!packet) return;
    this.client.receive(packet);
    this.server.receive(packet, peer);
  }
}

/** DCP requests and all IP traffic are acyclic. */
export function isAcyclic(frame: Frame): boolean {
  return frame.type === EtherType.profinet ? isDcpRequest(frame) : frame.type === EtherType.ip;
}

function isDcpRequest({ payload }: Frame): boolean {
  const frameId = readBigEndian(payload, 0, 2);
  return frameId === DcpFrameId.identify || frameId === DcpFrameId.getSet;
}
