/** Brings a slave into data exchange: the manual, 6.5. */
import { namesOf } from "../../../base/bytes.js";
import { bytesToHex } from "../../../base/hex.js";
import type { BusError } from "../../../fieldbus/master/error.js";
import type { MasterContext } from "../../../fieldbus/master/master.js";
import { MILLISECOND, type Micros } from "../../../time/clock.js";
import { sleep, type Task } from "../../../time/task.js";
import { Diagnosis } from "../stack/protocol.js";
import type { Configuration } from "./configuration.js";
import type { SlaveDiagnosis, Station } from "./station.js";

/** Between two looks at a slave that is still busy. */
export const POLL_PAUSE = 10 * MILLISECOND;

/** Set_Prm and Chk_Cfg are always acknowledged, so only the diagnosis tells whether they were taken. */
export function* startUp(
  station: Station,
  configuration: Configuration,
  watchdog: Micros,
  context: MasterContext,
): Task {
  const { userData, identifiers } = configuration;
  const { clock } = context;
  yield* station.lock(configuration, watchdog);
  yield* station.chkCfg(identifiers);
  const limit = context.timeLimit();
  for (const giveUp = clock.now() + limit; ; yield* sleep(clock, POLL_PAUSE)) {
    const diagnosis = yield* station.slaveDiag();
    const { status } = diagnosis;
    if (station.isForeign(diagnosis)) throw lockedByAnother(station, diagnosis);
    if (status & Diagnosis.Prm_Fault)
      throw refusal(station, "Prm_Fault", `the user data ${bytesToHex(userData)}`);
    if (status & Diagnosis.Cfg_Fault)
      throw refusal(station, "Cfg_Fault", `the modules ${bytesToHex(identifiers)}`);
    if (!(status & (Diagnosis.Station_Not_Ready | Diagnosis.Prm_Req))) return;
    if (clock.now() >= giveUp)
      throw station.error(
        "refused",
        `${limit / MILLISECOND} ms after Chk_Cfg it still reports ${namesOf(Diagnosis, status).join(", ")}`,
      );
  }
}

/** Its code is the fault's bit in the first byte of the diagnosis. */
function refusal(station: Station, fault: "Prm_Fault" | "Cfg_Fault", what: string): BusError {
  return station.error("refused", `it reports ${fault} for ${what}`, Diagnosis[fault] >> 8);
}

/** A slave ignores Set_Prm while it is locked, so no flag can help. */
export function lockedByAnother(station: Station, { owner, status }: SlaveDiagnosis): BusError {
  const remedy =
    status & Diagnosis.WD_On
      ? "stop that one, and wait for the slave's watchdog"
      : "let that one unlock it, or switch the slave off and on";
  return station.error("busy", `another master, at address ${owner}, has locked it; ${remedy}`);
}
