import { type Cursor, hexOctets } from '../../shared/dissection/index.ts';
import {
  INVERSE_REPLY,
  INVERSE_REQUEST,
  NAK,
  OPCODES,
  REPLY,
  REQUEST,
  REVERSE_REPLY,
  REVERSE_REQUEST,
  UNARP,
} from './fields.ts';

/** A party's addresses, as the Info column shows them. */
export interface Named {
  readonly hardware: string;
  readonly address: string;
}

/** The protocol address ahead. */
export function addressText(c: Cursor, size: number, isIpv4: boolean): string {
  return (isIpv4 ? c.view(size).join('.') : hexOctets(c.view(size))) || 'no address';
}

export function summary(opcode: number, sender: Named, target: Named): string {
  switch (opcode) {
    case REQUEST:
      return `Who has ${target.address}? Tell ${sender.address}`;
    case REPLY:
    case INVERSE_REPLY:
      return `${sender.address} is at ${sender.hardware}`;
    case REVERSE_REQUEST:
      return `Who is ${target.hardware}? Tell ${sender.hardware}`;
    case INVERSE_REQUEST:
      return `Who is ${target.hardware}? Tell ${sender.address}`;
    case REVERSE_REPLY:
      return `${target.hardware} is at ${target.address}`;
    case NAK:
      return `No entry for ${target.address}`;
    case UNARP:
      return `Forget ${sender.address} unless it is at ${sender.hardware}`;
    default:
      return OPCODES[opcode] ?? `Opcode ${opcode}`;
  }
}
