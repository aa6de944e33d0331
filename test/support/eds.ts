/** One section of an EDS. */
export const entry = (title: string, type: number, access: string, value = "", more = "") =>
  `[${title}]\nDataType=${type}\nAccessType=${access}\nDefaultValue=${value}\n${more}\n`;

/** The least that makes a file a multi-turn encoder's. */
export const ROTARY = entry("1000", 7, "ro", "0x20196") + entry("6004", 7, "ro", "", "PDOMapping=1");

/** A PDO's two objects. `first` is 1400h for an RPDO, and 1800h for a TPDO. */
export function pdo(first: number, cobId: string, type: number, ...mappings: string[]) {
  const [parameter, mapping] = [first, first + 0x200].map((index) => index.toString(16));
  return [
    entry(`${parameter}sub1`, 7, "rw", cobId),
    entry(`${parameter}sub2`, 5, "rw", `${type}`),
    entry(`${mapping}sub0`, 5, "rw", `${mappings.length}`),
    ...[...mappings, "0"].map((value, i) => entry(`${mapping}sub${i + 1}`, 7, "rw", value)),
  ].join("");
}
