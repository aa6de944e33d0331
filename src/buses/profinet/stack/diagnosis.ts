import { ByteReader } from "../../../base/byte-reader.js";
import { ByteWriter, joined } from "../../../base/byte-writer.js";
import { groupBy } from "../../../base/collections.js";
import { samePlace, type Place } from "./application.js";
import { block, BlockType } from "./blocks.js";

export const Usi = { channel: 0x8000, extendedChannel: 0x8002, qualifiedChannel: 0x8003 };
/** By USI: what follows a channel's error type in an item of diagnosis. */
const EXTENSION_SIZES = new Map([
  [Usi.channel, 0],
  [Usi.extendedChannel, 6],
  [Usi.qualifiedChannel, 10],
]);
const USI_SIZE = 2;
const WHOLE_SUBMODULE = 0x8000;
const Specifier = { appears: 0x0800, disappears: 0x1000, othersRemain: 0x1800 };

/** Something that is wrong with a submodule. */
export interface Finding extends Place {
  readonly priority: "high" | "low";
  /** The user structure identifier: a channel's diagnosis, or a maker's own. */
  readonly usi: number;
  /** A channel's error type, or the maker's code of 32 bits. */
  readonly code: number;
  readonly extendedType?: number;
}

export const isOfChannel = ({ usi }: Pick<Finding, "usi">): boolean => usi >= Usi.channel;

export interface DiagnosisItem extends Pick<Finding, "usi" | "code" | "extendedType"> {
  /** Only a channel's item can say that it has gone. */
  readonly isGone: boolean;
}

/** What follows the USI in an alarm or a record. Of a maker's own, the code is the first four bytes. */
export function readDiagnosisItems(usi: number, body: ByteReader): DiagnosisItem[] {
  const extension = EXTENSION_SIZES.get(usi);
  if (extension === undefined) return [{ usi, code: body.integer(Math.min(4, body.left)), isGone: false }];
  const items: DiagnosisItem[] = [];
  while (body.left > 0) {
    const [properties, code, rest] = [body.skip(2).u16(), body.u16(), new ByteReader(body.bytes(extension))];
    const isGone = (properties & Specifier.othersRemain) !== Specifier.appears;
    items.push({ usi, code, extendedType: extension > 0 ? rest.u16() : undefined, isGone });
  }
  return items;
}

/** Holds the present diagnoses, and reports each change. */
export class Diagnosis {
  findings: readonly Finding[] = [];
  onChange: (finding: Finding, appears: boolean) => void = () => {};

  replace(findings: readonly Finding[]): void {
    const lacking =
      (list: readonly Finding[]) =>
      (finding: Finding): boolean =>
        !list.some((other) => JSON.stringify(other) === JSON.stringify(finding));
    for (const gone of this.findings.filter(lacking(findings))) {
      this.findings = this.findings.filter((finding) => finding !== gone);
      this.onChange(gone, false);
    }
    for (const come of findings.filter(lacking(this.findings))) {
      this.findings = [...this.findings, come];
      this.onChange(come, true);
    }
  }

  hasFault(place: Place): boolean {
    return this.findings.some((finding) => samePlace(finding, place));
  }

  /** Encodes the findings that `takes` accepts, with a block for each submodule and USI. */
  record(takes: (finding: Finding) => boolean): Uint8Array {
    // A maker's data have no stated length, so two of them in one block could not be told apart.
    const groups = groupBy(this.findings.filter(takes), (each) =>
      [each.api, each.slot, each.subslot, each.usi, isOfChannel(each) || each.code].join(),
    );
    const blockOf = (findings: [Finding, ...Finding[]]): Uint8Array => {
      const [{ api, slot, subslot, usi }] = findings;
      const items = findings.map((finding) => this.item(finding, true).subarray(USI_SIZE));
      return block(
        BlockType.diagnosis,
        (writer) =>
          writer
            .u32(api)
            .u16(slot, subslot, WHOLE_SUBMODULE, Specifier.appears, usi)
            .bytes(...items),
        1,
      );
    };
    return joined(groups.map(blockOf));
  }

  /** Encodes a finding as both an alarm and a record carry it. */
  item(finding: Finding, appears: boolean): Uint8Array {
    const writer = new ByteWriter().u16(finding.usi);
    if (!isOfChannel(finding)) return writer.u32(finding.code).finish();
    const othersRemain = this.findings.some((other) => samePlace(other, finding) && isOfChannel(other));
    writer.u16(
      WHOLE_SUBMODULE,
      appears ? Specifier.appears : othersRemain ? Specifier.othersRemain : Specifier.disappears,
      finding.code,
    );
    return (
      finding.usi === Usi.extendedChannel ? writer.u16(finding.extendedType ?? 0).u32(0) : writer
    ).finish();
  }
}
