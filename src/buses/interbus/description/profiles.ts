/** The ID word of each profile. The manual, 2.4.1 to 2.4.4. */
export const ID_WORDS = { k1: 0x0136, k2: 0x0236, k3: 0x0237, tr: 0x0233 };
/** The bits above these carry messages, and come and go. */
export const ID_BITS = 0x1fff;

export type ProfileName = keyof typeof ID_WORDS;

export const profileOf = (idWord: number): ProfileName | undefined =>
  (Object.keys(ID_WORDS) as ProfileName[]).find((profile) => ID_WORDS[profile] === idWord);

/** What a master is told of an encoder. K1 and K2 send the element's own count, and cannot be asked for its size. */
export interface EncoderDescription {
  readonly profile: ProfileName;
  readonly stepsPerRevolution: number;
  readonly revolutions: number;
}
