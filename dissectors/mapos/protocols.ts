import { type Names, Table } from '../../shared/dissection/index.ts';
import { pppProtocols } from '../ppp/protocols.ts';

export const MAPOS_ARP = 0xfe01;
export const MAPOS_NSP = 0xfe03;
export const MAPOS_SSP = 0xfe05;
export const MAPOS_BRIDGED = 0xfe31;

/** MAPOS's own numbers (RFC 2172, RFC 3422). */
export const MAPOS_PROTOCOLS: Names = {
  [MAPOS_ARP]: 'ARP',
  [MAPOS_NSP]: 'NSP',
  [MAPOS_SSP]: 'SSP',
  [MAPOS_BRIDGED]: 'Bridged LAN frame',
};

/** The other numbers are PPP's: for IP, and for everything else when a PPP link is tunnelled (RFC 3186). */
export const maposProtocols: Table = new Table('mapos.protocol', 'MAPOS protocol', {
  hexDigits: 4,
  names: { ...pppProtocols.names, ...MAPOS_PROTOCOLS },
});
