import { afterEach, expect, test, vi } from "vitest";
import { decode } from "../../../../src/cli/commands/decode.js";
import { adu, ipv4, pcapOf, tcp } from "../../../capture/support.js";
import { scratchFile } from "../../../support/scratch.js";
import { rig } from "../rig.js";

const RAW_IP = 101;
const [FIN, RST] = [0x01, 0x04];
const IDS = [adu(1, "0405780002"), adu(1, "040400010236")];
const POSITION = [adu(1, "041f400002"), adu(1, "040400002800")];

afterEach(() => vi.restoreAllMocks());

function client(port: number) {
  const sent = [0, 0];
  const send = (side: number, data: string, flags?: number) => {
    const at = (sent[side] += data.length / 2) - data.length / 2;
    return side ? ipv4(2, 1, tcp(502, port, at, data, flags)) : ipv4(1, 2, tcp(port, 502, at, data, flags));
  };
  return {
    asks: (...pairs: string[][]) => pairs.flatMap((pair) => pair.map((data, side) => send(side, data))),
    closes: () => [send(0, "", FIN), send(1, "", FIN)],
    resets: () => [send(0, "", RST)],
  };
}

/** Packets that are no IP, to let time pass. */
const pause = (milliseconds: number) => Array<string>(milliseconds).fill("00");

async function summaryOf(...packets: string[][]) {
  vi.spyOn(process.stderr, "write").mockReturnValue(true);
  const write = vi.spyOn(process.stdout, "write").mockReturnValue(true);
  await decode(scratchFile("a.pcap", pcapOf(RAW_IP, packets.flat())), { summary: true, json: true });
  return JSON.parse(String(write.mock.lastCall[0])).devices[0];
}

test("a summary ends a run when its client closes or resets, and the pause is no cycle", async () => {
  const [first, second] = [client(40001), client(40002)];
  expect(
    await summaryOf(
      first.asks(IDS, POSITION, POSITION),
      first.closes(),
      pause(50),
      second.asks(POSITION, POSITION),
      second.resets(),
    ),
  ).toMatchObject({
    connections: 2,
    isConnected: false,
    cycles: { count: 4, longestMs: 2 },
    endings: [{ text: "the last TCP connection was closed" }, { text: "the last TCP connection was reset" }],
  });
});

test("a run goes on while another client stays", async () => {
  const [plc, visitor] = [client(40001), client(40002)];
  expect(
    await summaryOf(plc.asks(IDS, POSITION), visitor.asks(IDS), visitor.closes(), plc.asks(POSITION)),
  ).toMatchObject({ connections: 1, isConnected: true, endings: [] });
});

test("a client that fell silent without closing has left once another comes", async () => {
  const [first, second] = [client(40001), client(40002)];
  expect(
    await summaryOf(first.asks(IDS, POSITION, POSITION), pause(10_100), second.asks(IDS, POSITION)),
  ).toMatchObject({ connections: 2, isConnected: true, cycles: { longestMs: 2 } });
});

test("our own capture shows a client's leaving", async () => {
  const { simulation } = rig();
  const packets: string[] = [];
  const { wire } = simulation.wirings.main(simulation.wirings.busNamed("interbus"));
  wire.capture.watch((packet: Uint8Array) => packets.push(Buffer.from(packet).toString("hex")));
  const port = wire.attachStation(() => {});
  port.send(Buffer.from(adu(1, "0405790001"), "hex"));
  port.detach();
  // The flags are byte 13 of the TCP header: FIN with ACK from each side, and the last ACK.
  expect(packets.slice(-3).map((packet) => packet.slice(66, 68))).toEqual(["11", "11", "10"]);
  expect(await summaryOf(packets)).toMatchObject({ connections: 1, isConnected: false });
});
