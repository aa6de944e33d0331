import { expect, test } from "vitest";
import { PositionTrack } from "../../src/fieldbus/travel.js";

const PLAYER = { scale: { steps: 100, range: 1000, reversed: false }, physical: 100, extent: 10 };

test.each([
  ["with it", [10, 20, 30, 40, "preset", 700, 710, 720]],
  ["a cycle before it", [10, 20, 30, 40, 700, "preset", 710, 720]],
  ["a cycle after it, across the wrap", [10, 20, 30, 40, "preset", 50, 995, 5]],
])("a turning shaft goes on evenly through a preset whose jump comes %s", (_when, events) => {
  const track = new PositionTrack(undefined);
  events.forEach((event, time) => (typeof event === "number" ? track.keep(time, event) : track.notePreset()));
  expect([...track.travel(PLAYER).values]).toEqual([0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7]);
});
