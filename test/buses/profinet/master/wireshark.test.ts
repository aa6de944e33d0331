import { expect, test } from "vitest";
import { tshark } from "../../../support/prerequisites.js";
import { complaintsAbout, fieldsIn, pcapOf } from "../wireshark.js";
import { bench } from "./bench.js";

test.runIf(tshark())("Wireshark finds nothing wrong in the master's frames", { tags: "slow" }, async () => {
  const { simulation, frames } = bench({ model: "heidenhain-profinet" });
  const master = simulation.master("profinet", { force: false });
  const encoder = await master.connect();
  await encoder.write("scaling", 1);
  await encoder.write("speed-unit", 2);
  await encoder.preset(1000);
  simulation.command("fault position-error");
  await encoder.errors();
  await master.assign("axis", { ip: "10.0.0.2/8" });
  await (await master.connect("axis")).position();
  simulation.command("fault cyclic-drop");
  simulation.advance(2000);
  const file = pcapOf(frames);
  expect(await complaintsAbout(file)).toEqual([]);
  const connects = await fieldsIn(
    file,
    "pn_io.block_type == 0x0102",
    "pn_io.reduction_ratio",
    "pn_io.data_hold_factor",
    "pn_io.number_of_apis",
  );
  expect(connects).toEqual(["16,16 96,96 2,2,1,1", "16,16 96,96 2,2,1,1"]);
  expect(await fieldsIn(file, "pn_io.block_type == 0x8002", "pn_io.alarm_type")).toContain("0x0001");
});
