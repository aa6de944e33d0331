import { element, type Element } from "../../../../base/xml.js";
import type { ChannelDiagnosis, Description, UnitDiagnosis } from "../description.js";
import { listUnlessEmpty } from "./elements.js";
import type { Texts } from "./texts.js";

export function diagnosisLists({ channelDiagnoses, unitDiagnoses }: Description, texts: Texts): Element[] {
  const channels = channelDiagnoses.map((diagnosis) => channelItem(diagnosis, texts));
  const units = unitDiagnoses.map((diagnosis) => unitItem(diagnosis, texts));
  return [...listUnlessEmpty("ChannelDiagList", channels), ...listUnlessEmpty("UnitDiagTypeList", units)];
}

function channelItem({ api, errorType, name, help, extended }: ChannelDiagnosis, texts: Texts): Element {
  const extendedItem = (each: ChannelDiagnosis["extended"][number]): Element =>
    element("ExtChannelDiagItem", { ErrorType: each.errorType }, [texts.named("Name", each.name)]);
  return element("ProfileChannelDiagItem", { ErrorType: errorType, API: api }, [
    texts.named("Name", name),
    texts.named("Help", help),
    ...listUnlessEmpty("ExtChannelDiagList", extended.map(extendedItem)),
  ]);
}

function unitItem({ usi, name, codes }: UnitDiagnosis, texts: Texts): Element {
  return element("UnitDiagTypeItem", { UserStructureIdentifier: usi }, [
    texts.named("Name", name),
    element("Ref", {
      ValueItemTarget: texts.choicesId(codes),
      DataType: "Unsigned32",
      ByteOffset: 0,
      TextId: texts.id("Error code"),
    }),
  ]);
}
