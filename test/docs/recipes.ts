// Every code block of README.md and docs, by its page and a piece of its text that no other block there has.
// An entry says what the block prints (desk.ts has the other fields), or why it is not run. To try one:
//
//     VENCODER_TEST_ALL=1 npx vitest run test/docs/recipes.test.ts -t docs/interbus.md
import { readFileSync } from "node:fs";
import { entry, ROTARY } from "../support/eds.js";
import { pyprofibus, pythonCanopen } from "../support/prerequisites.js";
import type { Recipe } from "./desk.js";

const OUTPUT = { notRun: "It shows output." };
const DOCKER = { notRun: "It needs a Docker engine." };

const WHOLE_CAMPAIGN = { notRun: "It takes minutes. test/scripts/controller-suite.test.ts runs the same." };

const READY = '"msg":"ready"';
const VENDOR_EDS = readFileSync("test/fixtures/untidy.eds");

/** Node 5 boots, and turns once. python-can saves that in the format that the name asks for. */
const traceAs = (name: string) => ({
  files: {
    "machine.log": "(1.0) can0 705#00\n(1.1) can0 185#00000000\n(2.1) can0 185#00200000\n",
    "boot.cantest": "< 705#00\n",
    "drive.eds": VENDOR_EDS,
  },
  before: `python3 -m can.logconvert machine.log ${name}`,
});

export const RECIPES: Record<string, Record<string, Recipe | { notRun: string }>> = {
  "README.md": {
    "npm start": {
      // Installing and building need the registry. test/cli/package.test.ts tries them, in a fresh clone.
      before: "export npm_config_ignore_scripts=true npm_config_update_notifier=false",
      endless: true,
      prints: ["701#00", /181#(?!0{8})\w{8}$/],
    },
    "vcan0 701#00": OUTPUT,
    "--suite controller": WHOLE_CAMPAIGN,
    "all five on one shaft": { endless: true, prints: ['"nodes":[1,2,3,4,5]', READY] },
    "master watch": { prints: [/(position +[1-9]\d* +speed +[1-9].*\n[^]*?){10}/] },
    "spin 600": {
      ...traceAs("machine.blf"),
      beside: "--config docs/examples/machine.yaml",
      prints: [/^GSDML-.*\.xml$/, /^[1-9]\d* passed .*, 0 failed/, "node 5"],
    },
  },
  "docs/architecture.md": {
    "variable(0x2007": { notRun: "It is a piece of the source." },
  },
  "docs/canopen.md": {
    modprobe: {
      vcan: true,
      before: `ip link delete vcan0 && rmmod vcan
        mkdir lib && ln -s /usr/lib/uml/modules lib/modules && export MODPROBE_OPTIONS="-d $PWD"`,
      after: "ip -brief link show vcan0",
      prints: [/^vcan0 .*\bUP\b/],
    },
    "--bus socketcand://": { beside: "", endless: true, prints: [/"bus":"socketcand:.*"ready"/] },
    "--bus slcan://": { beside: "", endless: true, prints: [/"bus":"slcan:.*"ready"/] },
    cansend: { vcan: true, prints: ["581 [8] 43 04 60 00 00 28 00 00", "181 [4] 00 28 00 00"] },
    "import canopen": { needs: pythonCanopen, beside: "--bus embedded --shaft 2.5", prints: ["[10240, 0]"] },
    "[1] 1 read": { notRun: "It needs CANopenNode, which Debian lacks." },
    "# bus.yml": { notRun: "It needs Lely, which Debian lacks." },
    "--set 1A00:2": { endless: true, prints: [READY] },
  },
  "docs/controller.md": {
    "cd docs/examples/lift": WHOLE_CAMPAIGN,
    "--outside-controller": { notRun: "It needs a PLC. The tests of the judge have a stand-in for one." },
    "case a short freeze": {
      saveAs: "a.cantest",
      after:
        "vencoder test a.cantest --config docs/examples/lift/lift.yaml --controller 'python3 docs/examples/lift/lift.py'",
      prints: [/^1 passed .*, 0 failed/],
    },
  },
  "docs/closed-loop.md": {
    "lift.py": {
      prints: ["floor 3 at 6.50 m floor 2 at 3.50 m floor 1 at 0.50 m", /\((0\.99\d+|1|1\.00\d+) rev/],
    },
    // 2 revolutions a second for 3 s, less the lag of 0.1 s, from 1.
    mbpoll: { prints: ["[1]: 6800 [2]: 120 [3]: 0"] },
  },
  "docs/command-line.md": {
    "--wait": { prints: [/^10240$/] },
    '"msg": "ready"': OUTPUT,
    "state: ./state": {
      vcan: true,
      saveAs: "bus.yaml",
      files: { "vendor.eds": VENDOR_EDS, "run.csv": readFileSync("docs/examples/run.csv") },
      after: "vencoder run --config bus.yaml",
      endless: true,
      prints: ['"bus":"vcan0","nodes":[1,2,5,6]', "playing a motion"],
    },
  },
  "docs/drive.md": {
    "drive.yaml": { endless: true, prints: ['"nodes":[1,2]', READY] },
    "import BaseNode402": {
      needs: pythonCanopen,
      beside: "--config docs/examples/drive.yaml",
      prints: ["drive 40960, encoder 20480"],
    },
    "# bus.yml": { notRun: "It needs Lely, which Debian lacks. The drive's dcfgen.test.ts has its writes." },
    createSimulation: { prints: ["operation enabled 30720 600"] },
  },
  "docs/installing.md": {
    "--allow-git": {
      notRun: "It needs npm 12 and the registry. test/cli/package.test.ts installs from git.",
    },
    "npm.cmd": { notRun: "It needs Windows." },
    "docker compose": DOCKER,
    "docker build": DOCKER,
  },
  "docs/interbus.md": {
    mbpoll: { prints: [/^\[8005\]:\s+0x\w{4}$/, /(Written 2 references[^]*){2}/] },
    "vencoder describe": { prints: ["3 3 K3 0237h 8004-8005 9004-9005"] },
  },
  "docs/library.md": {
    formatFrame: { prints: ["0 701#00\n0 181#00000000\n250 181#00040000\n250 081#0050010100000000"] },
    attachTo: { prints: ["[ 16, 2, 3, 0, 5, 22 ]", "wait-prm"] },
    startSimulator: { prints: [/^[1-9]\d+\n2\.5$/] },
    curl: { beside: "", prints: ['{"output":""}', '"nodeId":1'] },
  },
  "docs/machine.md": {
    "# your model": { beside: "--time virtual --control-port 8407", prints: [/^8192$/] },
    "torque 0.1": { prints: ["1.8069 rev"] },
    "machine.yaml": { endless: true, prints: ['"nodes":[1,2,3,4,5]', READY] },
  },
  "docs/master.md": {
    "master preset": { prints: ["02:76:65:00:00:01", /speed +(59|60|61)\./, /^position 1\d{3}$/] },
    "master clone": { prints: ["no differences", /^steps +3000 +3600$/] },
    "node.connect": { prints: ["5096"] },
  },
  "docs/models.md": {
    "--bind": {
      files: {
        "vendor.eds": ROTARY + entry("2000", 7, "ro") + entry("2001sub1", 3, "ro") + entry("3000", 5, "rw"),
      },
      endless: true,
      prints: [READY],
    },
  },
  "docs/motion.md": {
    "--motion-loop": { endless: true, prints: ['"unit":"deg","rows":14,"seconds":8', READY] },
    "--motion-column": { endless: true, prints: ['"unit":"rpm"', READY] },
    "--motion-unit": { endless: true, prints: ['"unit":"mm"', READY] },
  },
  "docs/performance.md": {
    "npm run bench": { notRun: "It takes half an hour, and needs peers that Debian lacks." },
  },
  "docs/profibus.md": {
    "rotary.gsd": { prints: ["position 100"] },
    "master scan": { prints: [/^3 +- +AAACh +- +TR LA/, "position 100"] },
    "read_magnets.py": { needs: pyprofibus, prints: ["TRM2AAAC.GSD", /^2\d{4} \d+$/, /^5\d{3} \d+$/] },
  },
  "docs/profinet.md": {
    "--gsdml": {
      files: { "vendor.xml": readFileSync("test/fixtures/drehgeber.xml") },
      endless: true,
      prints: ["telegram-81", READY],
    },
    "profinet_controller.py": { prints: ["is encoder-1 at 192.168.0.10", /^encoder-1: [1-9]\d*$/] },
  },
  "docs/scripts.md": {
    "case a lost heartbeat": {
      saveAs: "a.cantest",
      after: "vencoder test a.cantest",
      prints: [/^2 passed .*, 0 failed/],
    },
    "case a preset holds": {
      saveAs: "a.cantest",
      after: "vencoder test a.cantest --model heidenhain-profinet",
      prints: [/^1 passed .*, 0 failed/],
    },
    "let $START": {
      saveAs: "a.cantest",
      after: "vencoder test a.cantest",
      prints: [/^2 passed .*, 0 failed/],
    },
  },
  "docs/script-targets.md": {
    "--bus vcan0 --http-port": { notRun: "It needs vcan0. The tests of SocketCAN run such a script there." },
  },
  "docs/suites.md": {
    "--bus can0": { notRun: "It is for a real device. The tests of SocketCAN run the suite against ours." },
  },
  "docs/steering.md": {
    "vencoder ctl -": { prints: [/"nodeId":1,.*"position":40960,.*"nodeId":2,.*"position":40960,/] },
  },
  "docs/traces.md": {
    "machine.trc": {
      ...traceAs("machine.trc"),
      endless: true,
      prints: [
        "node 5 TPDO1 6004h Position value = 8192",
        /^1 passed .*, 0 failed/,
        "playing a motion",
        READY,
      ],
    },
    "--capture": { endless: true, prints: [READY] },
    "candump -L": {
      vcan: true,
      beside: "--shaft 2.5 --set 6200=100 --operational",
      endless: true,
      prints: ["181#00280000 node 1 TPDO1 6004h Position value = 10240"],
    },
    "!! problem": OUTPUT,
  },
};
