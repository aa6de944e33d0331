export interface SsiFormat {
  content: "position" | "speed" | "position+speed";
  code: "gray" | "binary" | "cut-gray";
  bits: number;
}

export interface SsiInput {
  readonly position: bigint;
  readonly range: bigint;
  /** It must fit 16 signed bits. */
  readonly speed: number;
}

/** The word that an SSI master clocks out: the low `bits` bits of the content, coded as a whole. */
export function ssiWord({ content, code, bits }: SsiFormat, input: SsiInput): bigint {
  const position = code === "cut-gray" ? input.position + grayExcess(input.range) : input.position;
  const speed = BigInt.asUintN(16, BigInt(input.speed));
  const value = { position, speed, "position+speed": (position << 16n) | speed }[content];
  const word = BigInt.asUintN(bits, value);
  return code === "binary" ? word : word ^ (word >> 1n);
}

/** Cut Gray uses the middle of the full code, so that only one bit changes at the wrap of any even range. */
function grayExcess(range: bigint): bigint {
  const fullRange = 1n << BigInt((range - 1n).toString(2).length);
  return (fullRange - range) / 2n;
}
