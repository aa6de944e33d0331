import { bytesToHex, hex } from "../../dist/base/hex.js";
import { kebabCase } from "../../dist/base/text.js";
import { userDataOf } from "../../dist/buses/profibus/description/declaration.js";
import { MODULES, PARAMETERS } from "../../dist/buses/profibus/models/modules.js";
import { sizesOf } from "../../dist/buses/profibus/stack/protocol.js";

function moduleRow(module) {
  const { name, identifier, parameterBytes = "", parameters } = module;
  const { inputs, outputs } = sizesOf([identifier]);
  const userData = bytesToHex(userDataOf(module)).replace(/^../, "$& ");
  const names = parameters.map((parameter) => parameter.name).join(", ");
  return `| ${[name, `${hex(identifier, 2)}h`, inputs, outputs, parameterBytes, userData, names].join(" | ")} |`;
}

function parameterRow([key, { name, byte, bit, choices, limits, default: initial, about }]) {
  const place = choices ? `${byte}, bit ${bit}` : `${byte} to ${byte + 3}`;
  const accepts = choices?.map((text, value) => `${value} ${text}`).join(", ") ?? limits.join(" to ");
  return `| ${[name, `\`${kebabCase(key)}\``, place, initial, accepts, about].join(" | ")} |`;
}

const page = `# Modules and parameters of \`tr-la-profibus\`

Generated from the declarations by \`npm run generate\`. The first slot takes one of the five main modules, and up to
eleven magnets of the same width follow. Bytes count from the first of Set_Prm, and the user data begin at byte 8.

| Module | Identifier | Input bytes | Output bytes | Set_Prm's length | Default user data | Parameters |
|---|---|---|---|---|---|---|
${MODULES.map(moduleRow).join("\n")}

| Parameter | For \`read\` | Byte | Default | Accepts | Notes |
|---|---|---|---|---|---|
${Object.entries(PARAMETERS).map(parameterRow).join("\n")}
`;

export const files = [["docs/objects/tr-la-profibus.md", page]];
