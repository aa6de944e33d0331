import { UsageError } from "../base/errors.js";
import { decodeText, kebabCase } from "../base/text.js";
import type { Bus } from "../fieldbus/bus.js";
import type { EncoderModel } from "../device/model.js";
import type { MotionSource, Reading } from "../simulation/motion-file/read.js";
import type { Source } from "../simulation/motion-file/source.js";
import type { NodeOptions } from "./options.js";
import type { FileCache } from "./files/cache.js";

const HEADER_BYTES = 4096;

export interface PlannedMotion {
  readonly file: string;
  readonly loop: boolean;
  readonly source: MotionSource;
}

export async function motionIn(
  options: NodeOptions,
  player: { readonly bus: Bus; readonly model: EncoderModel },
  files: FileCache,
): Promise<PlannedMotion | undefined> {
  const { motion: file, motionLoop: loop = false, motionNode: node, motionChannel: channel } = options;
  const given = Object.keys(options).filter((key) => key.startsWith("motion"));
  if (file === undefined) {
    if (given[0]) throw new UsageError(`--${kebabCase(given[0])} needs a file to play; give --motion`);
    return undefined;
  }
  if (options.rpm) throw new UsageError("--rpm and --motion both move the shaft; give only one of them");
  if (node === undefined) {
    if (channel !== undefined) throw new UsageError("--motion-channel is for a trace; give --motion-node");
    return { file, loop, source: await fromTable(file, options, files) };
  }
  const forTables = given.find(
    (key) => !["motion", "motionLoop", "motionNode", "motionChannel"].includes(key),
  );
  if (forTables)
    throw new UsageError(
      `--${kebabCase(forTables)} is for a table of positions, and --motion-node for a trace; give only one of them`,
    );
  const { motionFromTrace } = await import("./trace-motion.js");
  return {
    file,
    loop,
    source: await files.trace(file, [node, channel, player.model.name], () =>
      motionFromTrace(file, node, channel, player),
    ),
  };
}

async function fromTable(file: string, options: NodeOptions, files: FileCache): Promise<MotionSource> {
  const source = files.source(file);
  const refuseTrace = async (): Promise<void> => {
    const format = (await import("./trace-motion.js")).traceFormatOf(source);
    if (format !== undefined)
      throw new UsageError(
        `${file}: it is ${format}, and no table of positions; for a trace, name the encoder with --motion-node`,
      );
  };
  let reading: Reading;
  try {
    reading = files.motion(file, {
      timeColumn: options.motionTimeColumn,
      positionColumn: options.motionColumn,
      timeUnit: options.motionTimeUnit,
      positionUnit: options.motionUnit,
      decimalMark: options.motionDecimal,
      dateOrder: options.motionDateOrder,
    });
  } catch (error) {
    await refuseTrace();
    throw error;
  }
  // A trace in CSV has columns of numbers too, and its identifiers would be played as positions.
  if (options.motionColumn === undefined && namesIdentifier(source)) await refuseTrace();
  return () => reading;
}

/** Spares most tables the loading of the decoders. */
function namesIdentifier(source: Source): boolean {
  return /id(\b|ent)|kennung/i.test(decodeText(source.read(0, HEADER_BYTES)));
}
