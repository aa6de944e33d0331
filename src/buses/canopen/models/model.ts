import type { Terminals } from "../../../device/device.js";
import type { EncoderModel } from "../../../device/model.js";
import type { Outputs } from "../../../device/outputs.js";
import type { Encoder } from "../../../encoder/encoder.js";
import type { Store } from "../../../storage/store.js";
import type { VendorGear } from "../description/profile.js";
import type { Capabilities } from "../stack/capabilities.js";
import type { ObjectDeclaration } from "../stack/dictionary/declaration.js";
import type { SharedIdentity } from "../stack/identity.js";
import type { CanopenNode } from "../stack/node.js";
import type { Service } from "../stack/service.js";
import type { Drive } from "./drive/drive.js";
import type { Nameplate } from "./nameplate.js";

export interface Model extends EncoderModel {
  readonly description: string;
  readonly vendorName: string;
  readonly identity: SharedIdentity;
  readonly capabilities: Capabilities;
  readonly variants: readonly (keyof Nameplate)[];
  /** Objects that can scale the position in place of the profile's. */
  readonly gear?: VendorGear;
  /** It lacks the alarms and warnings of CiA 406, and reports its errors by itself. */
  readonly hasOwnDiagnostics?: boolean;
  /** Makes what the model has beyond CiA 301, its identity and its diagnostics. */
  equip(parts: Parts): Equipment[];
  /** Has the last word on the objects, but for the bindings. */
  readonly revise?: (objects: ObjectDeclaration[]) => ObjectDeclaration[];
  /** Objects that show others, as `--bind` gives them. */
  readonly bindings?: readonly string[];
  /** What 1021h returns, in place of the generated text. */
  readonly edsFile?: (objects: readonly ObjectDeclaration[]) => Uint8Array;
  /** What it comes with, unless something else is given. */
  readonly commissioning?: { readonly nodeId?: number; readonly bitRate?: number; readonly serial?: number };
  /** How the gaps in a vendor's file were filled. It is complete once a device has been built. */
  readonly assumed?: ReadonlySet<string>;
  /** What a vendor's file promises in vain. It too is complete once a device has been built. */
  readonly unsimulated?: readonly UnsimulatedService[];
}

export interface UnsimulatedService {
  readonly service: string;
  /** A file declares it by these objects, or by these keys of [DeviceInfo]. */
  readonly declaredBy: readonly string[];
  readonly effect: string;
}

export interface Parts {
  readonly node: CanopenNode;
  readonly encoder: Encoder;
  /** Opens a memory of its own, for what is too large to rewrite with every parameter. */
  readonly openStore: (purpose: string) => Store;
}

/** A service that may also have terminals on the device. */
export interface Equipment extends Service, Terminals {
  outputs?(): Outputs;
  readonly drive?: Drive;
}

/** Makes a service of objects that need no start or reset. */
export function justObjects(objects: ObjectDeclaration[]): Equipment {
  return { objects: () => objects };
}
