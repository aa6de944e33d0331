import { describe, expect, test } from "vitest";
import { writeGsdml } from "../../../../../src/buses/profinet/description/write/file.js";
import { modelOf, MODELS } from "../../../../../src/buses/profinet/models/catalogue.js";
import { descriptionOf } from "../../../../../src/buses/profinet/models/description.js";
import { shortfalls, verdicts } from "../../../../scripts/support.js";
import { scratchFile } from "../../../../support/scratch.js";

describe.each(Object.keys(MODELS))("the GSDML of %s, read back", (model) => {
  const { content } = writeGsdml(descriptionOf(MODELS[model]({})));
  const path = () => scratchFile("own.xml", Buffer.from(content));

  test("is recognised whole over its model", () => {
    expect(
      modelOf({ model, gsdml: content }).findings.filter(({ verdict }) => verdict !== "recognised"),
    ).toEqual([]);
  });

  test("passes its model's suite", { tags: "slow", timeout: 300_000 }, async () => {
    expect(await shortfalls(model, { model, gsdml: path() })).toEqual({ failed: [], "not-run": [] });
  });

  test("gives positions, a preset and scaling without a model", async () => {
    const scripts = [
      "set 2.5\nposition = 20480\npreset 1000\nset 3\nposition = 5096",
      "set 2.5\nconnect scaling=1 units=3600 range=5000\nposition = 4000",
    ];
    expect(Object.values(await verdicts(scripts, { gsdml: path() }))).toEqual(["passed", "passed"]);
  });
});
