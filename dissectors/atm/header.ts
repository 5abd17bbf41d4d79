import { SyndromeTable } from '../../shared/checksum/correction.ts';
import { ATM_HEC } from '../../shared/checksum/crcs.ts';
import { choiceSetting } from '../../shared/dissection/index.ts';

// UNI: gfc:4 vpi:8 vci:16 payload_type:3 clp:1 hec:8, then 48 octets
// NNI:      vpi:12 vci:16 payload_type:3 clp:1 hec:8, then 48 octets
// A "word" here is the header without its HEC.

export const WORD_SIZE = 4;
export const HEADER_SIZE = 5;
export const PAYLOAD_SIZE = 48;
export const CELL_SIZE = 53;

export const IDLE_WORD = 1;
export const IDLE_OCTET = 0x6a;
export const HEC_ERRORS: SyndromeTable = new SyndromeTable(ATM_HEC, HEADER_SIZE);

export const INTERFACE = choiceSetting('atm.interface', 'The cell header format', ['auto', 'uni', 'nni']);

const SEGMENT_OAM_VCI = 3;
const END_TO_END_OAM_VCI = 4;
const RESOURCE_VCI = 6;
const RESOURCE_TYPE = 6;

export type CellKind = 'user' | 'fill' | 'physical' | 'invalid' | 'oam' | 'resource' | 'reserved';

export const vciOf = (word: number): number => (word >>> 4) & 0xffff;
export const endsPdu = (word: number): boolean => (word & 0x02) !== 0;

export function kindOf(word: number): CellKind {
  const vci = vciOf(word);
  const type = (word >> 1) & 7;
  if (vci === 0) {
    if (word >>> 20 !== 0 && (word & 0x0ff00001) !== 0) return 'invalid';
    return word === IDLE_WORD || (word & 1) === 0 ? 'fill' : 'physical';
  }
  if (type > RESOURCE_TYPE) return 'reserved';
  if (type === RESOURCE_TYPE || vci === RESOURCE_VCI) return 'resource';
  return type >= 4 || vci === SEGMENT_OAM_VCI || vci === END_TO_END_OAM_VCI ? 'oam' : 'user';
}

/** The word with the bit flipped that `HEC_ERRORS` found, if it found one there. */
export function correctedWord(word: number, bit: number): number {
  return bit >= 0 && bit < 8 * WORD_SIZE ? (word ^ (0x80000000 >>> bit)) >>> 0 : word;
}
