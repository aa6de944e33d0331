import { expect, test } from "vitest";
import { planTestRig, subjectsOf } from "../../src/cli/test/rig.js";
import { parseScript } from "../../src/scripts/syntax/script.js";
import { linesIn } from "./support.js";

const subjects = subjectsOf(await planTestRig({}), true);
const parse = (line: string) => parseScript("a", linesIn(`read 1000 as $A\n${line}`), subjects);

test.each([
  "< 181 #FFFFFFFF",
  "< 181 #ffff the position",
  "< 181 #FFF",
  "< 181 #00.28 within 1s",
  "< within 1s 181 #0028",
  "< 180+$NODEID\t#??00*",
  "< 701 #R",
  "< 181 #$A",
  "< 181 #00$NODEID",
  "< 123 ##1AA",
  "< 123# #1AA",
  "< 080 #",
  "< 181 # FF FF",
  "< 181# FFFF",
  "silence 1s 181 #FFFF",
  "silence 1s #123",
  "count 181 #FFFF 1 in 1s",
  "period 181 #FFFF 1s",
  "< 181 within 1s within 2s",
  "read 6004 #= 5",
  "read 6004 # = 5",
  "read 6004 #5",
  "read 6004 #0x1F",
  "read 6004 #$A",
  "read 6004 as $B #in 1..5",
  "read 6004 #mask FF = 5",
  "read 6004 #aborts any",
  'read 1008 #"name"',
  "case<181#FFFF",
  "case-read 6004 = 5",
  "read 6004 mask 0 = 0",
  "read 6004 mask F0 = 1",
  "read 6004 mask FF = -1",
  'read 1008 mask FF = "a"',
  "count 181 -2..-1 in 1s",
])("%j is refused", (line) => expect(() => parse(line)).toThrow(/^a:2: /));

test.each([
  "< 181 # the position",
  "< 181 #comment",
  "< 181 #a first PDO",
  "< 181 #1st",
  "< 181 # 6004",
  "< 181 # be quick",
  "< 181 #Ready",
  "< 181 ## note",
  "< 181 #-----",
  "< 181#00280000 #1",
  "#FFFF",
  "silence 1s #quiet",
  "read 6004 # 5 steps",
  "read 6004 #each time",
  "read 6004 #in steps",
  "read 6004 = 5 #5",
  "case: a name",
  "case",
  "read 6004 mask F0 = 0x10",
])("%j is taken", (line) => expect(() => parse(line)).not.toThrow());
