import { expect, test } from "vitest";
import { local, read } from "./support.js";

/** The seconds that are read from candump's columns with these stamps. */
function times(stamps: number[]) {
  const { start, frames } = read(
    stamps.map((stamp) => ` (${stamp.toFixed(6).padStart(10, "0")})  can0  080   [0] \n`).join(""),
  );
  return frames.map((frame) => start + parseFloat(frame));
}

test.each([
  [[0, 0.1, 0.2, 0.19999, 0.3]],
  [[0, 0.1, 0.09999, 0.2]],
  [[0, 0.00002, 0.000005, 0.1]],
  [[0, 0.1, 0.09999, 0.2, 0.19999, 0.3, 0.29999]],
  [[0, 1, 2, 3, 1.8, 2.8, 3.8]],
  [[0, 1, 2, 0.5, 1.5, 2.5, 3.5, 4.5, 5.5]],
  [[100, 100.1, 100.2, 100.19999, 100.3]],
])("%j are those of -tz", (stamps) =>
  expect(times(stamps)).toEqual(stamps.map((stamp) => expect.closeTo(stamp, 6))),
);

test.each([
  [[0, 0.0003, 2, 0.0003]],
  [[0, 0.10001, 0.09999, 0.10002]],
  [[0, 0.1, 0.1, 0.1, 0.1]],
  [[0, 0.0003, 0.0001, 0.0003, 0.0001]],
  [[0, 0.0002, 0.0004, 0.10001, 0.09999, 0.10002, 0.09998, 0.1]],
  [[0.5, 0.0003, 0.5, 0.0003, 0.001, 0.002, 0.003, 0.004, 30]],
])("%j are those of -td, from the first", (stamps) => {
  let sum = 0;
  expect(times(stamps)).toEqual(stamps.map((stamp) => expect.closeTo((sum += stamp), 6)));
});

test.each([".", ","])("the dates of -tA, with %j before the fraction, are local time", (mark) => {
  const lines = [
    ` (2023-03-15 23:59:59${mark}750000)  can0  080   [0] `,
    ` (2023-03-16 00:00:01${mark}000000)  can0  701   [1]  05`,
  ];
  expect(read(`${lines.join("\n")}\n`)).toMatchObject({
    start: local("2023-03-15T23:59:59.750"),
    frames: ["0 can0 080#", "1.25 can0 701#05"],
    unreadable: [],
  });
});

test("a line with a date that does not exist is unreadable", () => {
  const lines = ["(2023-03-15 12:00:00.000000) can0 080#", "(2023-13-15 12:00:01.000000) can0 080#"];
  expect(read(`${lines.join("\n")}\n`)).toMatchObject({ frames: ["0 can0 080#"], unreadable: [lines[1]] });
});
