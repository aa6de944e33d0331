import { describe, expect, test } from "vitest";
import { readMotion } from "../../../src/index.js";
import { rig } from "../../support/rig.js";
import { savedForms } from "../../support/scratch.js";

/** The shaft's position at each half second. */
function played(content: string | Uint8Array, format = {}, options = {}, halves = 5) {
  const { node, wait } = rig();
  node.shaft.play(readMotion(content, format), options);
  return Array.from({ length: halves }, (_, i) => wait(i && 500) && Number(node.shaft.position.toFixed(9)));
}

const CLEAN = "time,position\n0,0\n0.5,1.25\n1.5,-1000.75\n";
const COURSE = [0, 1.25, -499.75, -1000.75, -1000.75];

describe("a file as people save it plays like a clean one", () => {
  test.each(Object.entries(savedForms("Zeit,Winkel [°]\n0,0\n0.5,450\n1.5,-360270\n")))(
    "%s",
    (_form, content) => {
      expect(played(content)).toEqual(COURSE);
    },
  );

  test.each([
    ["clean", CLEAN],
    ["no header", "0,0\n0.5,1.25\n1.5,-1000.75"],
    ["semicolons and decimal commas", "Zeit;Weg\n0;0\n0,5;1,25\n1,5;-1.000,75\n"],
    ["tabs", "0\t0\n0,5\t1,25\n1,5\t-1000,75\n"],
    ["spaces", "# time (ms)  angle (rev)\n  0   0\n500   1.25\n1500  -1000.75\n"],
    ["quotes and thousands", '"time","position"\n"0","0"\n"0.5","1.25"\n"1.5","-1,000.75"\n'],
    ["a separator line", "sep=|\n0|0\n0.5|1.25\n1.5|−1 000.75\n"],
    [
      "titles and empty rows",
      "Run 7, 2026-03-01\nRange,0,100\n,\n\ntime,position\n0,0\n\n0.5,1.25\n,\n# pause\n1.5,-1000.75\n\n",
    ],
    ["a row of units", "Time;Angle\nms;deg\n0;0\n500;450\n1500;-360270\n"],
    ["units in the names", "time_ms,position_steps\n0,0\n500,5120\n1500,-4099072\n"],
    ["text columns and a late start", "axis,t,note,x\nA,100,go,0\nA,100.5,,1.25\nA,101.5,end,-1000.75\n"],
    ["a data frame's counter", ",t,x\n0,0,0\n1,0.5,1.25\n2,1.5,-1000.75\n"],
    ["named columns in another order", "torque,position,time\n9,0,0\n9,1.25,0.5\n9,-1000.75,1.5\n"],
  ])("%s", (_form, content) => expect(played(content)).toEqual(COURSE));
});

test("columns and units can be chosen, and win over the header", () => {
  const content = "a,b (V),c (s)\n7,0,0\n7,450,500\n7,-360270,1500\n";
  expect(
    played(content, { timeColumn: "c", positionColumn: 2, timeUnit: "ms", positionUnit: "deg" }),
  ).toEqual(COURSE);
});

test("a loop starts again, and the speed sees no jump", () => {
  const { node, read, wait } = rig({ set: ["2005=200"] });
  node.shaft.play(readMotion("0,0\n1,2\n"), { loop: true });
  wait(1005);
  // At 120 rpm 262 whole steps of 8192 pass in the 16 ms of 2008h, which is 119.9 rpm.
  expect([read("6004"), read("6030:1")]).toEqual([40, 119]);
});

test("speeds are integrated, through a loop too", () => {
  expect(played("t,rpm\n0,0\n1,120\n", {}, { loop: true })).toEqual([0, 0.25, 1, 1.25, 2]);
});

test("logged steps that wrap are one motion", () => {
  expect(played("t,steps\n0,16773120\n1,4096\n", {}, {}, 3)).toEqual([4095, 4096, 4097]);
});

test("a million rows load, and play", () => {
  const rows = Array.from({ length: 1_000_000 }, (_, i) => `${i},${i * 3}`).join("\n");
  expect(played(`t (ms),x\n${rows}`, {}, {}, 3)).toEqual([0, 1500, 3000]);
});

test.each([
  ["t,x\n0,0\n2,1\n1,2\n", "line 4: time runs backwards, from 2 to 1"],
  ["t,x\n0,0\n\n1,abc\n", 'line 4: "abc" is not a number'],
  ["t,x\n0,oops\n1,1\n2,2\n", 'line 2: "oops" is not a number'],
  ["t,x\n#DIV/0!,0\n1,1\n2,2\n", 'line 2: "#DIV/0!" is not a number'],
  ["t,x\n0,0\n#N/A,1\n", 'line 3: "#N/A" is not a number'],
  ["t,x\n0,0\n1,\n2,2\n", "line 3: a cell for time or position is empty"],
  ["0\t0\n1\t1,234\n", 'line 2: "1,234" may have a decimal mark or a thousands separator'],
  ["0;0,5\n1;1.5\n", 'line 2: "1.5" is not a number with the decimal mark ","'],
  ["t,x\n0,0\n0,5,1,25\n", "line 3: it has more than 2 cells"],
  ["t,x [V]\n0,0\n1,1\n", 'line 1: the unit of "x [V]" is not rev'],
  ["t,speed deg/s\n0,0\n1,1\n", "the unit of"],
  ["t,x [mm]\n0,0\n1,1\n", "a shaft cannot move in mm"],
  ['0,0\n1,1\n2,"2\n', "a quotation mark is never closed"],
  ["t,x\n0,0\n", "at least two rows"],
  ["", "no row with two numbers"],
])("%j is refused: %s", (content, message) => {
  expect(() => played(content)).toThrow(message);
});
