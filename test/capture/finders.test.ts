import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { LogFile } from "../../src/app/files/logs.js";
import { runs } from "../support/fuzz-runs.js";
import { scratchFile } from "../support/scratch.js";
import { adu, be, found, ipv4, ipv6, MACS, pcapOf, tcp } from "./support.js";

const [ETHERNET, RAW, PROFIBUS] = [1, 101, 257];
const [SYN, ACK] = [0x02, 0x10];
const [READ, ANSWER] = [adu(1, "0400000002"), adu(1, "040412345678")];
const up = (sequence: number, data: string, port = 502, flags?: number) =>
  ipv4(1, 2, tcp(40000, port, sequence, data, flags));
const down = (sequence: number, data: string, port = 502, ack?: number) =>
  ipv4(2, 1, tcp(port, 40000, sequence, data, ack === undefined ? 0 : ACK, ack));

describe("Modbus TCP", () => {
  const segment = tcp(40000, 502, 7, READ);

  test.each([
    ["a padded Ethernet frame", 1, `${MACS}0800${ipv4(1, 2, segment)}0000`, "10.0.0.2"],
    ["two VLAN tags", 1, `${MACS}88a800018100000286dd${ipv6(1, 2, segment)}`, "[fd00::2]"],
    ["a cooked capture", 113, `${be(0, 14)}0800${ipv4(1, 2, segment)}`, "10.0.0.2"],
    ["a cooked capture of version 2", 276, `86dd${be(0, 18)}${ipv6(1, 2, segment)}`, "[fd00::2]"],
    ["the loopback of macOS", 0, `1e000000${ipv6(1, 2, segment)}`, "[fd00::2]"],
    ["the loopback of OpenBSD", 108, `00000002${ipv4(1, 2, segment)}`, "10.0.0.2"],
  ])("is found behind the header of %s", async (_name, linkType, packet, host) => {
    expect(await found(pcapOf(linkType, [packet]))).toEqual({
      frames: [READ],
      places: [`interbus ${host}:502`],
      gaps: [],
      remarks: [],
    });
  });

  test("on any port is known by its look, and its server by the shape of an answer", async () => {
    const web = Buffer.from("GET / HTTP/1.1\r\n\r\n").toString("hex");
    expect(await found(pcapOf(RAW, [up(0, web, 80), down(0, ANSWER, 50000), up(0, READ, 50000)]))).toEqual({
      frames: [ANSWER, READ],
      places: ["interbus 10.0.0.2:50000"],
      gaps: [],
      remarks: ["skipped 1 event that is no fieldbus frame"],
    });
  });

  test("has a channel for each coupler, which its clients share", async () => {
    const packets = [up(0, READ), ipv4(3, 2, tcp(40001, 502, 0, READ)), up(0, READ, 29540)];
    expect(await found(pcapOf(RAW, packets))).toMatchObject({
      frames: [READ, READ, READ],
      places: ["interbus 10.0.0.2:502", "interbus 10.0.0.2:29540"],
    });
  });

  test("that begins within an ADU gives the next one", async () => {
    expect(await found(pcapOf(RAW, [down(5, ANSWER.slice(10) + ANSWER)]))).toMatchObject({
      frames: [ANSWER],
      gaps: ["skipped 8 bytes of no whole Modbus ADU"],
    });
  });

  test("does not wait for a segment that the other side has acknowledged", async () => {
    const packets = [up(0, READ), up(24, READ), down(0, ANSWER, 502, 36)];
    expect(await found(pcapOf(RAW, packets))).toMatchObject({
      frames: [READ, READ, ANSWER],
      gaps: ["the capture lacks 12 bytes of Modbus TCP"],
    });
  });

  test("begins anew with another connection between the same ports", async () => {
    const packets = [up(99, "", 502, SYN), up(100, READ + "0001"), up(9, "", 502, SYN), up(10, READ)];
    expect(await found(pcapOf(RAW, packets))).toMatchObject({ frames: [READ, READ], gaps: [] });
  });

  test("keeps what the snap length has left whole", async () => {
    expect(await found(pcapOf(RAW, [up(0, READ), up(12, READ + READ), up(36, READ)], 55))).toMatchObject({
      frames: [READ, READ, READ],
      gaps: ["the snap length cut off 9 bytes of Modbus TCP"],
      remarks: [expect.stringMatching(/^the snap length cut 1 packet short/)],
    });
  });

  const adus = fc
    .array(fc.uint8Array({ maxLength: 252 }), { minLength: 1, maxLength: 8 })
    .map((all) => all.map((data, i) => adu(i, `17${Buffer.from(data).toString("hex")}`)));
  const firstSequence = fc.oneof(fc.nat(), fc.integer({ min: 2 ** 32 - 600, max: 2 ** 32 - 1 }));

  test("gives each ADU once and in order, however it is cut, repeated and shuffled", async () => {
    const cuts = fc.array(fc.record({ at: fc.nat(), overlap: fc.nat(30), turn: fc.nat(), again: fc.nat() }), {
      maxLength: 7,
    });
    const property = fc.asyncProperty(adus, firstSequence, cuts, async (sent, first, marks) => {
      const stream = sent.join("");
      const starts = [{ at: 0, overlap: 0, turn: 2 ** 30, again: 0 }, ...marks]
        .map((mark) => ({ ...mark, at: mark.at % (stream.length / 2) }))
        .sort((a, b) => a.at - b.at);
      const packets = starts.flatMap(({ at, overlap, turn, again }, i) => {
        const end = (starts[i + 1]?.at ?? Infinity) + overlap;
        const packet = up(first + at, stream.slice(2 * at, 2 * end));
        return (again % 2 ? [turn, again] : [turn]).map((order) => ({ order, packet }));
      });
      const shuffled = packets.sort((a, b) => a.order - b.order).map(({ packet }) => packet);
      const result = await found(pcapOf(RAW, [up(first - 1, "", 502, SYN), ...shuffled]));
      expect(result).toMatchObject({ frames: sent, gaps: [] });
    });
    await fc.assert(property, runs(100));
  });

  test("gives all the other ADUs when one is not captured, and says how much it lacks", async () => {
    const property = fc.asyncProperty(adus, firstSequence, fc.nat(), async (some, first, choice) => {
      const [sent, lost] = [[...some, READ], choice % some.length];
      const packets = sent.map((each, i) => up(first + sent.slice(0, i).join("").length / 2, each));
      const result = await found(pcapOf(RAW, [up(first - 1, "", 502, SYN), ...packets.toSpliced(lost, 1)]));
      expect(result).toMatchObject({
        frames: sent.toSpliced(lost, 1),
        gaps: [`the capture lacks ${sent[lost].length / 2} bytes of Modbus TCP`],
      });
    });
    await fc.assert(property, runs(50));
  });

  test("gives only ADUs of the length that they state, whatever is damaged or cut", async () => {
    const damage = fc.array(fc.record({ at: fc.nat(60), byte: fc.nat(255) }), { maxLength: 4 });
    const all = fc.array(fc.tuple(fc.boolean(), damage), { maxLength: 20 });
    const property = fc.asyncProperty(all, fc.integer({ min: 1, max: 150 }), async (plans, snapLength) => {
      const packets = plans.map(([isOld, changes], i) => {
        const bytes = Buffer.from((isOld ? ipv4 : ipv6)(1, 2, tcp(40000, 502, 12 * i, READ)), "hex");
        for (const { at, byte } of changes) bytes[at] = byte;
        return bytes.toString("hex");
      });
      const { frames } = await found(pcapOf(RAW, packets, snapLength));
      expect(frames.filter((frame) => frame.slice(4, 12) !== be(frame.length / 2 - 6, 4))).toEqual([]);
    });
    await fc.assert(property, runs(100));
  });
});

describe("the other buses", () => {
  const [cyclic, arp] = [`${MACS}8100c00088928000${be(0, 44)}`, `${MACS}0806${be(0, 28)}`];
  const udp = (port: number, data: string) =>
    `${MACS}0800${ipv4(1, 2, `c000${be(port, 2)}${be(8 + data.length / 2, 2)}0000${data}`, 17)}`;

  test("PROFINET has its own frames, RPC on any port, and ARP once it has shown itself", async () => {
    const [rpc, dns] = [udp(49153, `0402${be(0, 78)}`), udp(53, be(0, 80))];
    expect(await found(pcapOf(ETHERNET, [arp, cyclic, arp, dns, rpc]))).toMatchObject({
      frames: [cyclic, arp, rpc],
      places: ["profinet"],
      remarks: ["skipped 2 events that are no fieldbus frame"],
    });
  });

  test.each([
    [113, `${be(0, 14)}8892`],
    [276, `8892${be(0, 18)}`],
  ])(
    "PROFINET in a cooked capture of type %i is skipped, with the reason and the remedy",
    async (type, head) => {
      const packet = `${head}8000${be(0, 44)}`;
      expect(await found(pcapOf(type, [packet, packet]))).toMatchObject({
        frames: [],
        remarks: [
          expect.stringMatching(/PROFINET .* lacks their destination addresses; .* tcpdump -i eth0/),
          "skipped 2 events that are no fieldbus frame",
        ],
      });
    },
  );

  test("a PROFIBUS frame is a packet, and one that was cut is a gap", async () => {
    expect(await found(pcapOf(PROFIBUS, ["e5", "100301494d16"], 4))).toMatchObject({
      frames: ["e5"],
      places: ["profibus"],
      gaps: ["the snap length cut a frame of 6 bytes to 4"],
    });
  });

  test("they are skipped for a reader that wants only CAN", async () => {
    const remarks: string[] = [];
    const log = new LogFile(scratchFile("a.pcap", pcapOf(PROFIBUS, ["e5"])), (line) => remarks.push(line));
    await log.read({ entry() {} });
    expect(remarks).toEqual([expect.stringMatching(/skipped 1 event that is no CAN frame$/)]);
  });
});
