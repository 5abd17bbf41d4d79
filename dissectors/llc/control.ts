import { bit, type Cursor, type Field, type Fields, fields, hex, u8, u16 } from '../../shared/dissection/index.ts';

// The control field that LLC and LAPF share, modulo 128:
//   information  n_s:7 0             | n_r:7 poll_final:1
//   supervisory  0000 function:2 01  | n_r:7 poll_final:1
//   unnumbered   modifier:3 poll_final:1 modifier:2 11

/** What `ControlField.read` returns: one of these, or another unnumbered frame's octet without its P/F bit. */
export const INFORMATION = 0x00;
const SUPERVISORY = 0x01;
export const UI = 0x03;
export const XID = 0xaf;

const UNNUMBERED = 0x03;
const POLL_FINAL = 0x10;
const SUPERVISORY_NAMES = ['RR', 'RNR', 'REJ', 'SREJ'];
const UNNUMBERED_NAMES: ReadonlyMap<number, string> = new Map([
  [UI, 'UI'],
  [0x0f, 'DM'],
  [0x43, 'DISC'],
  [0x63, 'UA'],
  [0x67, 'AC0'],
  [0x6f, 'SABME'],
  [0x87, 'FRMR'],
  [XID, 'XID'],
  [0xe3, 'TEST'],
  [0xe7, 'AC1'],
]);

// Wireshark's value for a modifier keeps a zero in the place of the P/F bit, which a `mask` would close up.
const MODIFIER = {
  base: 'hex',
  names: Object.fromEntries([...UNNUMBERED_NAMES].map(([octet, name]) => [octet >> 2, name])),
} as const;
const PARTS = {
  n_r: u8('N(R)', { mask: 0xfe }),
  n_s: u8('N(S)', { mask: 0xfe }),
  p: bit('Poll', POLL_FINAL),
  f: bit('Final', POLL_FINAL),
  s_ftype: u8('Supervisory frame type', { mask: 0x0c, names: SUPERVISORY_NAMES }),
  u_modifier_cmd: u8('Command', MODIFIER),
  u_modifier_resp: u8('Response', MODIFIER),
  ftype: u8('Frame type', { names: { 0: 'Information', 1: 'Supervisory', 3: 'Unnumbered' } }),
};

/** Whether a control field that starts with this octet means anything. */
export function isDefinedControl(first: number): boolean {
  if ((first & 1) === INFORMATION) return true;
  return (first & 3) === SUPERVISORY ? first >> 4 === 0 : UNNUMBERED_NAMES.has(first & ~POLL_FINAL);
}

function meaning(first: number, second: number): string {
  if ((first & 1) === INFORMATION) return `I, N(R)=${second >> 1}, N(S)=${first >> 1}`;
  if ((first & 3) === SUPERVISORY) return `S, func=${SUPERVISORY_NAMES[(first >> 2) & 3]}, N(R)=${second >> 1}`;
  return `U, func=${UNNUMBERED_NAMES.get(first & ~POLL_FINAL) ?? 'unknown'}`;
}

/** A protocol's control field and its parts. */
export class ControlField {
  private readonly whole: Field<number>;
  private readonly parts: Fields<typeof PARTS>;

  constructor(prefix: string) {
    this.whole = fields(prefix, { control: u16('Control field', { base: 'hex', littleEndian: true }) }).control;
    this.parts = fields(`${prefix}.control`, PARTS);
  }

  /** Reads the field, sets the Info column, and returns the kind of frame; -1 if the field is cut short. */
  read(c: Cursor, response: boolean): number {
    const F = this.parts;
    const at = c.pos;
    const first = c.look();
    const type = first & 1 ? first & 3 : INFORMATION;
    const size = type === UNNUMBERED ? 1 : 2;
    if (!c.need(size, this.whole.label)) return -1;
    const last = c.bytes[at + size - 1];
    const part = c.take(size, this.whole);
    part.tree?.describe(`${meaning(first, last)} (${hex(size === 1 ? first : first | (last << 8), 2 * size)})`);
    c.info?.set(meaning(first, last));

    if (type === INFORMATION) part.peek(F.n_s);
    else if (type === SUPERVISORY) part.peek(F.s_ftype);
    else part.add(response ? F.u_modifier_resp : F.u_modifier_cmd, (first & ~POLL_FINAL) >> 2, at, 1, 0xec);
    part.add(F.ftype, type, at, 1, type === INFORMATION ? 1 : 3);
    if (size === 2) part.add(F.n_r, last >> 1, at + 1, 1);
    const pollFinal = size === 1 ? POLL_FINAL : 1;
    if (last & pollFinal) part.add(response ? F.f : F.p, 1, at + size - 1, 1, pollFinal);
    return type === UNNUMBERED ? first & ~POLL_FINAL : type;
  }
}
