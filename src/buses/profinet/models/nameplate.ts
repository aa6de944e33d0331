/** What a user may change of any PROFINET model, so that a project built on its vendor's own GSDML starts too. */
import { at, UsageError } from "../../../base/errors.js";
import { isPowerOfTwo } from "../../../base/math.js";
import { expected, parseChoice, parseInteger } from "../../../base/parse.js";
import type { Resolution } from "../../../encoder/channel.js";
import type { ProfinetSettings } from "../api.js";
import { parseIdent } from "../kind.js";
import type { Identity } from "../stack/application.js";
import type { ProfinetModel } from "./declaration.js";

export type ProfinetNameplate = Omit<ProfinetSettings, "model">;

export function identityFrom(nameplate: ProfinetNameplate, own: Identity): Identity {
  const word = (key: string, value: number): number => at(key, () => parseInteger(value, 0, 0xffff));
  const {
    vendorId = own.vendorId,
    productCode = own.deviceId,
    revision = own.hardwareRevision,
    softwareVersion,
  } = nameplate;
  return {
    ...own,
    vendorId: word("vendor-id", vendorId),
    deviceId: word("product-code", productCode),
    hardwareRevision: word("revision", revision),
    stationType: nameplate.deviceName ?? own.stationType,
    softwareVersion:
      softwareVersion === undefined
        ? own.softwareVersion
        : at("software-version", () => parseVersion(softwareVersion)),
  };
}

export function withIdents(model: ProfinetModel, pairs: readonly string[] = []): ProfinetModel {
  const {
    accessPoint,
    modules: [first, ...others],
  } = model;
  const keys = [accessPoint, first, ...others]
    .flatMap((module) => [module, ...module.submodules])
    .map(({ key }) => key);
  const idents = new Map(
    pairs.map(parseIdent).map(({ key, ident }) => [at("ident", () => parseChoice(key, keys)), ident]),
  );
  const renumbered = <Kind extends { key: string; ident: number }>(kind: Kind): Kind => ({
    ...kind,
    ident: idents.get(kind.key) ?? kind.ident,
  });
  const whole = <Kind extends typeof accessPoint>(kind: Kind): Kind => ({
    ...renumbered(kind),
    submodules: kind.submodules.map(renumbered),
  });
  return { ...model, accessPoint: whole(accessPoint), modules: [whole(first), ...others.map(whole)] };
}

export function rotaryElement(
  { resolution = 8192, singleTurn = false, revolutions = singleTurn ? 1 : 4096 }: ProfinetNameplate,
  limits: {
    readonly resolution: readonly [number, number];
    readonly revolutions: number;
    readonly bits: number;
  },
): Required<Resolution> {
  at("resolution", () => parseInteger(resolution, ...limits.resolution));
  if (singleTurn && revolutions !== 1)
    throw new UsageError("a single-turn encoder has one revolution; leave out revolutions");
  const most = Math.min(limits.revolutions, 2 ** Math.floor(limits.bits - Math.log2(resolution)));
  if (!isPowerOfTwo(revolutions) || revolutions > most)
    throw new UsageError(
      `revolutions: expected a power of two from 1 to ${most} with ${resolution} steps in each, got ${revolutions}`,
    );
  return { stepsPerUnit: resolution, revolutions };
}

function parseVersion(text: string): Identity["softwareVersion"] {
  const [, major, minor, patch = "0"] = /^V?(\d{1,2})\.(\d)(?:\.(\d))?$/i.exec(text) ?? [];
  if (major === undefined) throw expected("a version such as 2.5.0", text);
  return [Number(major), Number(minor), Number(patch)];
}
