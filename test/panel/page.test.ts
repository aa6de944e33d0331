// @module-tag slow
import { readFileSync } from "node:fs";
import { chromium as browsers } from "playwright-core";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { connection } from "../support/command.js";
import { MACHINE, post, STEPPED } from "../support/five.js";
import { chromium } from "../support/prerequisites.js";
import { scratchFile, simulator } from "../support/scratch.js";

describe.runIf(chromium())("the panel in Chromium", () => {
  let browser;
  beforeAll(async () => {
    browser = await browsers.launch({
      executablePath: chromium(),
      args: ["--disable-background-networking", "--disable-component-update"],
    });
  });
  afterAll(() => browser.close());

  async function open(
    args: string[] = [],
    viewport = { width: 1360, height: 1100 },
    hasPosition = !args.includes("--http-token"),
  ) {
    const running = await simulator(...args);
    const page = await browser.newPage({ viewport });
    const faults = [];
    page.setDefaultTimeout(120_000);
    page.on("pageerror", (error) => faults.push(error.message));
    page.on(
      "request",
      (sent) => /^(blob:)?http:\/\/127\.0\.0\.1:/.test(sent.url()) || faults.push(sent.url()),
    );
    onTestFinished(async () => {
      await page.close();
      expect(faults).toEqual([]);
    });
    await page.goto(running.panel);
    const text = (selector: string) => expect.poll(() => page.textContent(selector));
    if (hasPosition) await text("#position").toMatch(/\d/);
    return { running, page, text };
  }

  test("a mixed rig shows all its encoders at once, also on a phone, and a tile chooses one", async () => {
    const { page, running, text } = await open(["--config", MACHINE, ...STEPPED], {
      width: 390,
      height: 844,
    });
    await post(running.ports.http, "node 1 set 3");
    await text("#rig").toMatch(
      /tr-c58212288.*c582-profinet24576.*heidenhain-profinet8192.*profibus11500.*interbus12288/,
    );
    await page.click("#rig button:nth-child(4)");
    await text("#position").toBe("11500");
    await text("#facts").toContain("Followsnode 1");
    await text("#rig [aria-pressed=true]").toContain("4 · tr-la-profibus");
    expect(await page.evaluate("document.documentElement.scrollWidth")).toBe(390);
  });

  test("with no node it says so, and shows only the trace", async () => {
    const { page, running, text } = await open(
      ["--config", scratchFile("empty.yaml", "nodes: []")],
      undefined,
      false,
    );
    await page.waitForSelector("#no-node");
    await expect.poll(() => page.locator("main > section:visible").count()).toBe(1);
    (await connection(running.ports.slcan)).socket.write("O\rt0800\r");
    await text("#trace-lines").toContain("SYNC");
  });

  test("a newcomer sees frames with one click, and can filter, pause and download them", async () => {
    const { page, text } = await open(["--shaft", "2.5"]);
    await page.click("#quick-start");
    await text("#trace-lines").toContain("6004h Position value = 10240");
    await text("#facts").toMatch(/NMTOPERATIONAL/);
    await page.click("#trace-pause");
    await page.fill("#trace-filter", "sdo -wrote");
    await text("#trace-lines").toMatch(/^\S+ +601#2B00180564000000 +node 1 SDO write 1800h:5[^#]*$/);
    const [download] = await Promise.all([page.waitForEvent("download"), page.click("#trace-save")]);
    expect(readFileSync(await download.path(), "utf8")).toMatch(
      /^\(\d+\.\d{6}\) can0 000#8001\n.* 601#2B00180564000000\n/,
    );
  });

  test.each([1360, 380])("at a width of %i, help keeps each command above its own text", async (width) => {
    const { page, text } = await open([], { width, height: 900 });
    await page.fill("#command-line", "help");
    await page.press("#command-line", "Enter");
    await text("#command-result dt:has-text('spin RPM') + dd").toBe("turn at that speed");
    const boxes = await Promise.all(
      (await page.locator("#command-result dl > *").all()).map((row) => row.boundingBox()),
    );
    expect(boxes.filter((box, i) => i > 0 && box.y < boxes[i - 1].y + boxes[i - 1].height - 1)).toEqual([]);
  });

  test("one node's answers go when another is chosen", async () => {
    const { page, text } = await open(["--node-id", "1-2"]);
    await page.click("#sdo button[value=write]");
    await page.fill("#command-line", "status");
    await page.press("#command-line", "Enter");
    await text("#master-result").toBe("wrote 6003 = 0");
    await text("#command-result").toContain("node 1");
    await page.selectOption("#node", "2");
    expect([await page.textContent("#master-result"), await page.textContent("#command-result")]).toEqual([
      "",
      "",
    ]);
  });

  test("the dial can be dragged, and turned by keyboard", async () => {
    const { page, text } = await open();
    const { x, y, width, height } = await page.locator("#dial").boundingBox();
    await page.mouse.move(x + width / 2, y + 20);
    await page.mouse.down();
    await page.mouse.move(x + width - 20, y + height / 2);
    await text("#shaft").toMatch(/^0\.2[45]\d rev/);
    await page.mouse.up();
    await page.fill("#command-line", "set 1");
    await page.press("#command-line", "Enter");
    await text("#position").toBe("4096");
    await page.press("#dial", "PageUp");
    await text("#shaft").toBe("1.278 rev");
  });

  test("a fault shows in the state and on the LED, and power switches both LEDs off", async () => {
    const { page, text } = await open();
    await page.click("#fault button");
    await text("#facts").toContain("5000h");
    expect(
      await page.evaluate(
        "getComputedStyle(document.querySelector('#led-device'), '::after').animationDuration",
      ),
    ).toBe("0.1s");
    await page.click("#power");
    await expect.poll(() => page.locator(".led.off").count()).toBe(2);
  });

  test("the dictionary can be searched, and marks an unsaved write", async () => {
    const { page, text } = await open();
    await page.fill("#sdo-object", "2007");
    await page.fill("#sdo-value", "5");
    await page.press("#sdo-value", "Enter");
    await page.fill("#dictionary-filter", "unsaved");
    await text("#entries").toBe("2007hSpeed factorUNSIGNED16 rw5 · changed · unsaved");
  });

  test("another node can be chosen, a rod has magnets, and a narrow window needs no sideways scrolling", async () => {
    const config = scratchFile(
      "bus.yaml",
      "nodes: [{node-id: 1-126}, {node-id: 127, model: linear, magnets: 2}]",
    );
    const { page, text } = await open(["--config", config], { width: 360, height: 740 });
    await page.selectOption("#node", "127");
    await page.press(".magnet >> nth=1", "ArrowRight");
    await text("#facts").toContain("0, 11000");
    expect(await page.evaluate("document.documentElement.scrollWidth")).toBe(360);
  });

  test("a PROFIBUS slave shows its own state, LEDs, parameters, master and faults", async () => {
    const config = scratchFile(
      "rig.yaml",
      "serial-port: 0\nnodes: [{node-id: 1}, {model: tr-la-profibus, magnets: 2, shaft: 250}]",
    );
    const { page, text } = await open(["--config", config]);
    await page.selectOption("#node", "3");
    await text("#facts").toContain("WAIT_PRM");
    expect(
      await page.evaluate(
        "getComputedStyle(document.querySelector('#led-network'), '::after').animationDuration",
      ),
    ).toBe("1s");
    await page.click("#quick-start");
    await text("#master-result").toBe("positions 25000, 35000");
    await page.fill("#adjust-value", "7");
    await page.press("#adjust-value", "Enter");
    await text("#facts").toMatch(/DATA_EXCH.*locked by master 1.*7, 10007/);
    await text("#trace-lines").toContain("slave 3 Chk_Cfg from master 1: F1D1");
    await text("#entries").toContain("Offset of the presetssigned32 stored-24993");
    await text("#fault-name").toMatch(/bad-checksum(?!.*pdo)/);
    await page.dblclick(".magnet >> nth=1");
    await expect.poll(() => page.getAttribute("#led-network", "class")).toBe("led red on");
  });

  test("a PROFINET device shows its name, words and LEDs, and takes a name from the panel", async () => {
    const config = scratchFile(
      "rig.yaml",
      "ethernet-port: 0\nnodes: [{node-id: 1}, {model: tr-c582-profinet, shaft: 2.5}]",
    );
    const { page, text } = await open(["--config", config]);
    await page.selectOption("#node", "2");
    await text("#facts").toMatch(/no name.*ZSW2_ENC.*control requested.*G1_XIST1.*20480/);
    await page.fill("#naming-name", "hoist");
    await page.press("#naming-name", "Enter");
    await text("#facts").toMatch(/waiting.*hoist/);
    await text("#trace-lines").toContain('DCP set: name "hoist"');
    await text("#entries").toContain("Total measuring range");
    await text("#fault-name").toMatch(/cyclic-drop.*cable-pulled/);
    await page.click("#signal");
    await expect.poll(() => page.getAttribute("#led-network", "class")).toBe("led green blinking");
  });

  test("an INTERBUS device shows its words, and the panel takes it through a handshake", async () => {
    const config = scratchFile(
      "rig.yaml",
      "modbus-port: 0\nnodes: [{node-id: 1}, {model: tr-ze-interbus, shaft: 2.5}]",
    );
    const { page, text } = await open(["--config", config]);
    await page.selectOption("#node", "2");
    await text("#facts").toMatch(/operation.*K3, ID word 0237h.*place 1.*00002800 position/);
    await page.press("#handshake-words", "Enter");
    await text("#master-result").toBe("IN C2000E10 00002328 00002328");
    await text("#trace-lines").toContain("place 1 OUT 02000E10 write steps = 3600");
    await text("#entries").toMatch(/Steps per revolution.*3600/);
  });

  test("text from an EDS stays text", async () => {
    const markup = "<img src=x onerror=alert(1)>";
    const eds = readFileSync("eds/cia406.eds", "ascii")
      .replaceAll("vencoder rotary", markup)
      .replace("=Position value", `=${markup}`);
    const { page, text } = await open(["--eds", scratchFile("a.eds", eds)]);
    await page.click("#quick-start");
    for (const place of ["#device", "#entries", "#trace-lines"]) await text(place).toContain(markup);
    expect(await page.locator("main img, #device img").count()).toBe(0);
  });

  test("it asks for the token, and reconnects by itself", async () => {
    const { running, page, text } = await open(["--http-token", "s3cret"]);
    await page.fill("#token", "s3cret");
    await page.press("#token", "Enter");
    await text("#position").toBe("0");
    await running.stop();
    await text("#connection").toBe("reconnecting");
    await simulator("--http-port", String(running.ports.http), "--node-id", "4", "--shaft", "1");
    await text("#position").toBe("4096");
  });
});
