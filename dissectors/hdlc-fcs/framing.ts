export const FLAG = 0x7e;
export const ESCAPE = 0x7d;
/** An escaped octet is sent with this bit inverted. */
export const ESCAPE_BIT = 0x20;

/** The bits of `frame.framing`. */
export const FRAMING = {
  scrambled: 1,
  /** An octet other than the flag and the escape itself was escaped. */
  otherEscapes: 2,
} as const;
