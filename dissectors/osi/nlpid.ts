import { type Cursor, type Field, Table } from '../../shared/dissection/index.ts';
import { etherTypes } from '../tables.ts';

export const NLPID = { q933: 0x08, snap: 0x80, clnp: 0x81, esis: 0x82, isis: 0x83, ipv6: 0x8e, ipv4: 0xcc } as const;

/**
 * Network layer protocol identifiers (ISO/IEC TR 9577). A protocol bound here starts after the NLPID, except Q.933,
 * CLNP, ES-IS and IS-IS, whose first octet it is.
 */
export const nlpids: Table = new Table('osi.nlpid', 'NLPID', {
  hexDigits: 2,
  names: Object.fromEntries([
    [0x00, 'Null'],
    [NLPID.q933, 'Q.933'],
    [0x09, 'LMI'],
    [NLPID.snap, 'SNAP'],
    [NLPID.clnp, 'CLNP'],
    [NLPID.esis, 'ES-IS'],
    [NLPID.isis, 'IS-IS'],
    [0x85, 'IDRP'],
    [NLPID.ipv6, 'IPv6'],
    [0xb0, 'FRF.9 compression'],
    [0xb1, 'FRF.12 fragment'],
    [NLPID.ipv4, 'IPv4'],
    [0xce, 'EtherType'],
    [0xcf, 'PPP'],
  ]),
});

export function isOsiNlpid(nlpid: number): boolean {
  return nlpid >= NLPID.clnp && nlpid <= NLPID.isis;
}

/** Reads the NLPID at the cursor into the carrier's field, and hands on to the protocol that it names. */
export function nextByNlpid(c: Cursor, field: Field<number>): void {
  const nlpid = c.peek(field);
  if (!isOsiNlpid(nlpid) && nlpid !== NLPID.q933) c.skip(1);
  if (nlpid === NLPID.ipv4 && !c.route(nlpids, nlpid)) c.next(etherTypes, 0x0800);
  else if (nlpid === NLPID.ipv6 && !c.route(nlpids, nlpid)) c.next(etherTypes, 0x86dd);
  else c.next(nlpids, nlpid);
}
