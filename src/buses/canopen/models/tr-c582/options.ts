/** The optional hardware of chapters 9.2.15 to 9.2.18. The objects of an option exist even if it is not fitted. */
import { clamp, sequence } from "../../../../base/math.js";
import { readableText } from "../../../../base/text.js";
import type { Channel } from "../../../../encoder/channel.js";
import { IncrementalOutput } from "../../../../encoder/incremental.js";
import { ssiWord } from "../../../../encoder/ssi.js";
import { SdoAbort } from "../../stack/abort.js";
import type { Address } from "../../stack/dictionary/address.js";
import { i32, real64, u16, u32, u8, visibleString } from "../../stack/dictionary/data-types.js";
import { entry, hidden, variable, type ObjectDeclaration } from "../../stack/dictionary/declaration.js";
import type { CanopenNode } from "../../stack/node.js";
import type { Equipment } from "../model.js";
import { OFFSET, setting } from "../profile/basics.js";
import type { Speed } from "./speed.js";

const SSI_CONTENTS = ["position", "speed", "position+speed"] as const;
const SSI_CODES = ["gray", "binary", "cut-gray"] as const;
/** In quarters of a period, by the value of 2525h. */
const ZERO_PULSE_LENGTHS = [1, 2, 3, 4, 8, 16];
const ZERO_PULSE_ANGLE: Address = 0x2526_01;

function option(
  index: number,
  name: string,
  fitted: boolean,
  objects: ObjectDeclaration[],
  terminals: Equipment,
): Equipment {
  const available = variable(index, `${name} available`, u8, { default: Number(fitted) });
  return { ...(fitted ? terminals : {}), objects: () => [available, ...objects] };
}

export function ssiOutput(fitted: boolean, channel: Channel, speed: Speed): Equipment {
  const values = { content: 1, code: 0, bits: 25, monoTime: 20 };
  const objects = [
    variable(0x2501, "SSI output data", u8, {
      ...setting(values, "content", 1),
      values: [1, 2, 3],
      about: "1 position, 2 speed, 3 both.",
    }),
    variable(0x2502, "SSI output code", u8, {
      ...setting(values, "code", 0),
      values: [0, 1, 2],
      about: "0 Gray, 1 binary, 2 cut Gray.",
    }),
    variable(0x2503, "SSI output data bits", u8, { ...setting(values, "bits", 25), limits: [1, 64] }),
    variable(0x2504, "SSI output mono time", u16, {
      ...setting(values, "monoTime", 20),
      limits: [4, 999],
      about: "In µs.",
    }),
  ];
  return option(0x2500, "SSI output", fitted, objects, {
    outputs() {
      const format = {
        content: SSI_CONTENTS[values.content - 1] ?? "position",
        code: SSI_CODES[values.code] ?? "gray",
      };
      const input = {
        position: channel.position,
        range: channel.range ?? 1n,
        speed: clamp(speed.value, -0x8000, 0x7fff),
      };
      const word = ssiWord({ ...format, bits: values.bits }, input)
        .toString(2)
        .padStart(values.bits, "0");
      return { ssi: { word, ...format, monoTimeUs: values.monoTime } };
    },
  });
}

export function presetInputs(fitted: boolean, channel: Channel, node: CanopenNode): Equipment {
  const inputs = sequence(1, 2).map(() => ({ value: 0 }));
  const objects = inputs.map((input, i) =>
    variable(0x2511 + i, `Preset input value ${i + 1}`, u32, {
      ...setting(input, "value", 0),
      about: "Below the measuring range.",
      check: (value) => refuseAbove(value, Number(channel.range) - 1),
    }),
  );
  return option(0x2510, "Preset inputs", fitted, objects, {
    presetInput(input) {
      const offset = channel.offsetFor(BigInt(inputs[input - 1]?.value ?? 0));
      // No master waits for an answer. A failure shows as the EEPROM alarm.
      node.parameters.storeAndAssign([[OFFSET, offset]], () => {});
    },
  });
}

export function incrementalOutput(fitted: boolean, channel: Channel): Equipment {
  const output = new IncrementalOutput();
  const values = { phase: 0, condition: 0, level: 0, length: 0 };
  const configure = (): void => {
    output.k1Leads = values.phase === 0;
    output.zeroAt = { k1: (values.condition & 1) === 0, k2: (values.condition & 2) === 0 };
    output.zeroLength = ZERO_PULSE_LENGTHS[values.length] ?? 1;
  };
  const choice = (
    index: number,
    name: string,
    key: keyof typeof values,
    last: number,
    about: string,
  ): ObjectDeclaration =>
    variable(index, `Incremental output ${name}`, u8, {
      ...setting(values, key, 0, configure),
      values: sequence(0, last),
      about,
    });
  const setZeroPulse = variable(0x2526, "Incremental output set K0", u32, {
    default: 0,
    stored: "on-save",
    about: "Puts K0 this many pulses clockwise from the shaft's position.",
    check: (pulses) => refuseAbove(pulses, output.pulses),
    companions: (pulses) => [
      [ZERO_PULSE_ANGLE, output.originFor(channel.element.positionAt(channel.axis.position), pulses)],
    ],
  });
  const angle = hidden(entry(1, "Angle of K0", real64, setting(output, "origin", 0)));
  const objects = [
    variable(0x2521, "Incremental output pulses", u32, {
      ...setting(output, "pulses", 1024),
      limits: [4, 36_000],
    }),
    choice(0x2522, "phase", "phase", 1, "0: K1 leads when turning clockwise. 1: it lags."),
    choice(
      0x2523,
      "K0 condition",
      "condition",
      3,
      "K0 begins with K1 and K2 at: 0 high high, 1 low high, 2 high low, 3 low low.",
    ),
    choice(0x2524, "level", "level", 1, "0 TTL, 1 HTL."),
    choice(0x2525, "K0 length", "length", 5, "1/4, 1/2, 3/4, 1, 2 or 4 periods."),
    { ...setZeroPulse, entries: [...setZeroPulse.entries, angle] },
  ];
  return option(0x2520, "Incremental output", fitted, objects, {
    outputs: () => ({
      incremental: {
        ...output.tracksAt(channel.element.position),
        pulses: output.pulses,
        level: values.level ? "HTL" : "TTL",
      },
    }),
  });
}

export function display(fitted: boolean, channel: Channel): Equipment {
  const written = { numeric: 0, text: "" };
  let buttons = 0;
  const position = (): bigint => (fitted ? channel.position : 0n);
  const numeric = (): number => written.numeric || Number(BigInt.asIntN(32, position()));
  const text = (): string => written.text || (fitted ? String(position()) : "");
  const held = { default: 0, stored: "on-save" } as const;
  const objects = [
    ...sequence(1, 4).map((button) =>
      variable(0x2530 + button, `Display button ${button} function`, u8, held),
    ),
    variable(0x2535, "Display control", u8, held),
    variable(0x2536, "Display data numeric", i32, {
      ...setting(written, "numeric", 0),
      about: "The position, until a value other than 0 is written.",
      read: numeric,
    }),
    variable(0x2537, "Display data ASCII", visibleString, {
      stored: "on-save",
      about: "The position in decimal, until a text is written.",
      apply: (value) => (written.text = value),
      read: text,
    }),
    variable(0x2538, "Display status", u8, {
      default: 0,
      about: "A bit for each button that is held down.",
      read: () => buttons,
    }),
  ];
  return option(0x2530, "Display", fitted, objects, {
    outputs: () => ({ display: { numeric: numeric(), text: readableText(text()), buttons } }),
    button(button, pressed) {
      const bit = 1 << (button - 1);
      buttons = pressed ? buttons | bit : buttons & ~bit;
    },
  });
}

function refuseAbove(value: number, highest: number): void {
  if (value > highest) throw new SdoAbort("too-high");
}
