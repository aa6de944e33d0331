// The shipped scripts hold the manual's examples. Here they run on the source, where the command's tests run the build.
import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { commonObjects } from "../../src/buses/canopen/data-sheet.js";
import { Vocabulary } from "../../src/buses/canopen/trace/vocabulary.js";
import { createSimulation } from "../../src/index.js";
import { simulated } from "../../src/scripts/runner/targets.js";
import { parseScript } from "../../src/scripts/syntax/script.js";

const scriptsOf = (part: string) =>
  readdirSync(`test/scripts/${part}`).map((name) => `test/scripts/${part}/${name}`);

test.each([
  ...scriptsOf("tr-c582").map((file) => [file, "tr-c582"]),
  ...["tr-c582", "cia406", "linear"].flatMap((model) => scriptsOf("generic").map((file) => [file, model])),
])("%s passes on %s", async (file, model) => {
  const { objects } = createSimulation().addNode({ model }).device.node.dictionary;
  const vocabulary = new Vocabulary(objects, commonObjects());
  const venue = simulated({ nodeId: 1, vocabulary }, () => {
    const simulation = createSimulation();
    return { simulation, switchOn: () => simulation.addNode({ model }) };
  });
  for (const testCase of parseScript(file, readFileSync(file), vocabulary))
    expect(await venue(testCase), testCase.title).toMatchObject({ status: "passed" });
});
