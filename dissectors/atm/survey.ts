import { AAL5_CRC32 } from '../../shared/checksum/crcs.ts';
import { readUint } from '../../shared/dissection/index.ts';
import { crc10Syndrome } from './crc10.ts';
import { holds, hunt, syndromeAt } from './delineation.ts';
import { descrambleCell } from './framer.ts';
import { CELL_SIZE, endsPdu, HEADER_SIZE, IDLE_OCTET, IDLE_WORD, kindOf, WORD_SIZE } from './header.ts';

/** Enough for a few PDUs of the largest size. */
const MAX_CELLS = 8192;
/** The register after a PDU and its correct CRC. */
const AAL5_RESIDUE = 0xc704dd7b;

/** Where the first cells with an intact header start. */
export function findCells(head: Uint8Array): number[] {
  const cells: number[] = [];
  let at = hunt(head, 0, head.length, head.length);
  while (at >= 0 && at + CELL_SIZE <= head.length && cells.length < MAX_CELLS) {
    const intact = syndromeAt(head, at) === 0;
    if (intact) cells.push(at);
    at = intact || holds(head, at, head.length) ? at + CELL_SIZE : hunt(head, at, head.length, head.length);
  }
  return cells;
}

/** The payloads that can be seen to be right under one guess about the scrambler. */
export interface PayloadEvidence {
  /** The scrambler's state before the first octet; absent for no scrambler. */
  readonly firstSeed: number | undefined;
  pdus: number;
  idleCells: number;
  oamCells: number;
}

function isIdlePayload(bytes: Uint8Array, start: number, end: number): boolean {
  let at = start;
  while (at < end && bytes[at] === IDLE_OCTET) at++;
  return at === end;
}

export function examinePayloads(
  head: Uint8Array,
  cells: readonly number[],
  firstSeed: number | undefined,
): PayloadEvidence {
  const evidence: PayloadEvidence = { firstSeed, pdus: 0, idleCells: 0, oamCells: 0 };
  const registers = new Map<number, number>();
  const cell = new Uint8Array(CELL_SIZE);
  const bytes = firstSeed === undefined ? head : cell;
  for (const at of cells) {
    if (firstSeed !== undefined) descrambleCell(firstSeed, head, at, cell);
    const start = (firstSeed === undefined ? at : 0) + HEADER_SIZE;
    const end = start + CELL_SIZE - HEADER_SIZE;
    const word = readUint(head, at, WORD_SIZE);
    const kind = kindOf(word);
    if (word === IDLE_WORD && isIdlePayload(bytes, start, end)) evidence.idleCells++;
    if (kind === 'oam' && crc10Syndrome(bytes, start) === 0) evidence.oamCells++;
    if (kind !== 'user') continue;
    const register = AAL5_CRC32.update(registers.get(word >>> 4) ?? AAL5_CRC32.parameters.init, bytes, start, end);
    if (endsPdu(word) && register === AAL5_RESIDUE) evidence.pdus++;
    registers.set(word >>> 4, endsPdu(word) ? AAL5_CRC32.parameters.init : register);
  }
  return evidence;
}
