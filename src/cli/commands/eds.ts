import { dataSheetOf } from "../../buses/canopen/data-sheet.js";
import { checkOutputs, STDOUT } from "../../app/files/overlap.js";
import { printRemarks, type OneNodeFlags } from "../../app/plan.js";
import { planCanopenNode } from "../canopen.js";

export async function eds(flags: OneNodeFlags): Promise<void> {
  const planned = await planCanopenNode(flags);
  checkOutputs(planned.inputs, [STDOUT]);
  printRemarks([planned]);
  process.stdout.write(dataSheetOf(planned.model, planned.settings.serial).eds);
}
