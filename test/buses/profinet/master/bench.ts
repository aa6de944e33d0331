import { createSimulation } from "../../../../src/index.js";
import * as pn from "../../../support/profinet.js";

export const MAC = "02:76:65:00:00:01";
export const NAMED = { stationName: "enc", ip: "192.168.0.10/24" };

/** One of our devices at 2.5 revolutions on virtual time, and every frame on its wire. */
export function bench(settings = {}) {
  const warnings = [];
  const simulation = createSimulation({
    log: { info() {}, warn: (message, fields) => warnings.push({ message, ...fields }) },
  });
  const node = simulation.addNode({ model: "tr-c582-profinet", shaft: 2.5, ...settings });
  const frames: string[] = [];
  simulation.attachTo("profinet", (bytes) => frames.push(pn.hex(bytes)), { promiscuous: true });
  return { simulation, node, frames, warnings, master: simulation.master("profinet") };
}

export const isOfMaster = (frame: string) => /^027665[89A-F]/.test(pn.cut(frame, 6, 6));
