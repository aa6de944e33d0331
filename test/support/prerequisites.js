// What some tests need beyond Node. Without it they are left out, and the run says so.
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";

const works = (command, ...args) => spawnSync(command, args, { stdio: "ignore" }).status === 0;
const onPath = (name) =>
  process.env.PATH.split(delimiter)
    .map((folder) => join(folder, name))
    .find(existsSync);
const once = (probe) => {
  let result;
  return () => (result ??= probe() || false);
};

const canTools = once(() => onPath("candump") && works(process.execPath, "-e", "require('socketcan')"));
export const hostVcan = once(() => canTools() && existsSync("/sys/class/net/vcan0"));
export const guestVcan = once(() => canTools() && works("tools/with-vcan", "--check"));
export const anyVcan = () => hostVcan() || guestVcan();
export const python = once(() =>
  ["/usr/bin/python3", "python3"].find((path) => works(path, "-c", "import can, serial")),
);
const pythonHas = (module) => once(() => python() && works(python(), "-c", `import ${module}`));
export const pytest = pythonHas("pytest");
export const pythonCanopen = pythonHas("canopen");
export const pyprofibus = pythonHas("pyprofibus");
export const pymodbus = pythonHas("pymodbus.server");
export const scapy = once(() =>
  ["/usr/bin/python3", "python3"].find((path) => works(path, "-c", "import scapy")),
);
export const namespaces = once(() => works("unshare", "-rn", "ip", "link", "add", "type", "veth"));
export const mbpoll = once(() => onPath("mbpoll"));
export const tshark = once(() => onPath("tshark"));
export const chromium = once(() => process.env.CHROMIUM ?? onPath("chromium"));
/** The slow trials take minutes, and one needs the registry, so they are asked for. */
export const everything = () => process.env.VENCODER_TEST_ALL === "1";
/** `npm run mutate` repeats a test that fails, and has no network. */
export const mutating = () => "VENCODER_MUTATION" in process.env;

const UML = "user-mode-linux iproute2 kmod busybox-static";
const OPTIONAL = [
  [anyVcan, "the tests on a real vcan0", `apt install g++ make can-utils ${UML}, then npm ci`],
  [guestVcan, "the tests that take vcan0 down and away", `apt install ${UML}`],
  [python, "the tests with python-can", "apt install python3-can python3-serial"],
  [pytest, "the pytest example", "apt install python3-pytest python3-can python3-serial"],
  [scapy, "the tests with scapy", "apt install python3-scapy"],
  [namespaces, "the tests on a veth pair", "apt install iproute2, and allow user namespaces"],
  [mbpoll, "the tests with mbpoll", "apt install mbpoll"],
  [pymodbus, "the tests with pymodbus", "apt install python3-pymodbus python3-serial-asyncio"],
  [tshark, "the comparison with tshark", "apt install tshark"],
  [chromium, "the tests of the panel", "apt install chromium, or set CHROMIUM"],
  [() => everything() || mutating(), "the slow trials", "set VENCODER_TEST_ALL=1"],
];

export default function setup() {
  const leftOut = OPTIONAL.filter(([available]) => !available()).map(
    ([, what, remedy]) => `Left out: ${what} (${remedy}).`,
  );
  if (everything() && leftOut.length > 0) throw new Error(`VENCODER_TEST_ALL is set.\n${leftOut.join("\n")}`);
  // Debian has no package of it, so a machine that reaches only Debian's cannot be asked for it.
  if (!pythonCanopen()) leftOut.push("Left out: the tests with python-canopen (pip install canopen).");
  if (!pyprofibus()) leftOut.push("Left out: the recipe with pyprofibus (pip install pyprofibus).");
  return () => leftOut.forEach((line) => console.warn(line));
}
