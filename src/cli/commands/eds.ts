import { dataSheetOf } from "../../simulation/data-sheet.js";
import { planOne } from "../plan.js";

export async function eds(flags: Parameters<typeof planOne>[0]): Promise<void> {
  process.stdout.write(dataSheetOf((await planOne(flags)).model).eds);
}
