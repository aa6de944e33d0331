import { expect, onTestFinished, test } from "vitest";
import { startSimulator } from "../../src/index.js";
import { scratchFile } from "../support/scratch.js";

const PORTS = {
  "tr-c582-profinet": { ethernetPort: 0 },
  "heidenhain-profinet": { ethernetPort: 0 },
  "tr-la-profibus": { serialPort: 0 },
  "tr-ze-interbus": { modbusPort: 0 },
};

async function rig(settings) {
  const running = await startSimulator({
    time: "virtual",
    httpPort: 0,
    ...PORTS[settings.model],
    ...settings,
  });
  onTestFinished(() => running.close());
  return { running, node: running.nodes[0] };
}

/** The shaft goes from 1 to 7 in small steps, and is preset half way. Gives the capture. */
async function recorded(settings, options, preset: number, unit = 1) {
  const capture = scratchFile("a.pcapng", "");
  const { running, node } = await rig({ ...settings, capture, shaft: unit });
  const encoder = await node.connect(options);
  // The INTERBUS master polls only when it is asked.
  const rest = async () => {
    for (let i = 0; i < 4; i++) await running.advance(10).then(() => encoder.position());
  };
  for (let quarter = 4; quarter <= 28; quarter++) {
    node.shaft.set((unit * quarter) / 4);
    await rest();
    if (quarter === 16) await encoder.preset(preset).then(rest);
  }
  await running.close();
  return capture;
}

async function endsOf(settings) {
  const { running, node } = await rig(settings);
  const first = node.shaft.position;
  await running.advance(10_000);
  return [first, node.shaft.position];
}

test.each([
  ["tr-c582-profinet", "Motor", { scaling: 1, units: 3600, range: 7200 }],
  ["heidenhain-profinet", "02:76:65:00:00:01", { scaling: 1, units: 100, range: 400 }],
])(
  "%s is played as %s turned, through its scaling, wraps and preset",
  async (model, motionNode, parameters) => {
    const motion = await recorded({ model, stationName: "motor" }, { parameters }, 77);
    expect(await endsOf({ model, motion, motionNode })).toEqual([1, 7]);
  },
);

test("TR's own module is played through its gear and its direction", async () => {
  const parameters = { range: 9000, numerator: 5, denominator: 2, "counter-clockwise": 1 };
  const model = "tr-c582-profinet";
  const motion = await recorded({ model, stationName: "motor" }, { module: "tr", parameters }, 77);
  const [first, last] = await endsOf({ model, motion, motionNode: "motor" });
  expect(last - first).toBe(6);
});

test.each([{}, { scaling: 1, range: 4000 }, { scaling: 1, range: 4000, "code-sequence": 1 }])(
  "a PROFIBUS rod with %j is played as its magnet moved",
  async (parameters) => {
    const model = "tr-la-profibus";
    const motion = await recorded({ model, address: 9 }, { parameters }, 3000, 100);
    expect(await endsOf({ model, motion, motionNode: 9 })).toEqual([100, 700]);
  },
);

test("an INTERBUS encoder is named by its place in the ring", async () => {
  const model = "tr-ze-interbus";
  const motion = await recorded({ model }, {}, 77);
  expect(await endsOf({ model, motion, motionNode: 1 })).toEqual([1, 7]);
});

test("a name that the trace does not show is refused", async () => {
  const model = "tr-c582-profinet";
  const motion = await recorded({ model, stationName: "motor" }, {}, 77);
  await expect(rig({ model, motion, motionNode: "table" })).rejects.toThrow(
    "it has fewer than two positions of node table",
  );
});
