import { expect } from "vitest";
import { createSimulation } from "../../../src/index.js";
import { hex, LOCK, request, SAP, USER_DATA } from "../../support/profibus.js";

/** Slave 3 with magnets at 250 and 350 mm, on virtual time, and master 2. */
export function rig(settings = {}, openStore = undefined) {
  const said = [];
  const note = (message, fields) => said.push({ message, ...fields });
  const simulation = Object.assign(createSimulation({ log: { info: note, warn: note } }), { openStore });
  let heard: string[] = [];
  const station = simulation.attachTo("profibus", (bytes) => heard.push(hex(bytes)));
  const node = simulation.addNode({ model: "tr-la-profibus", magnets: 2, shaft: 250, ...settings });
  const during = (action: () => unknown) => {
    heard = [];
    action();
    return heard;
  };
  const send = (...frames: string[]) => during(() => frames.forEach((each) => station.send(each)));
  /** The data of the answer; or E5, "refused", or nothing. */
  const ask = (sap, data?: string, options?: object) => {
    const [answer = "nothing"] = send(request(sap, data, options));
    if (answer.startsWith("68")) return answer.slice(sap ? 18 : 14, -4);
    return /^10....03/.test(answer) ? "refused" : answer;
  };
  const start = (userData = USER_DATA.extended, identifiers = "F1D1", standard = LOCK) => {
    expect([ask(SAP.prm, standard + userData), ask(SAP.cfg, identifiers)]).toEqual(["E5", "E5"]);
    return ask(SAP.diag);
  };
  return {
    simulation,
    node,
    said,
    send,
    ask,
    start,
    diagnosis: () => ask(SAP.diag),
    state: () => node.status().state,
    /** One Data_Exchange of 32 bits, as signed numbers. */
    positions: (outputs = "00000000") =>
      ask(undefined, outputs)
        .match(/.{8}/g)
        .map((word) => parseInt(word, 16) | 0),
    /** The function code of the answer to a Data_Exchange. */
    priority: () => send(request(undefined, "00000000"))[0].slice(12, 14),
    steer: (...commands: string[]) => commands.forEach((command) => simulation.command(command)),
    wait: (milliseconds: number) => during(() => simulation.advance(milliseconds)),
    /** The last cause that the log gave. */
    cause: () => said.findLast(({ cause }) => cause)?.cause,
  };
}
