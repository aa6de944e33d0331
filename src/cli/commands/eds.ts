import { dataSheetOf } from "../../buses/canopen/data-sheet.js";
import { planOne, printRemarks } from "../plan.js";

export async function eds(flags: Parameters<typeof planOne>[0]): Promise<void> {
  const planned = await planOne(flags);
  printRemarks([planned]);
  process.stdout.write(dataSheetOf(planned.model).eds);
}
