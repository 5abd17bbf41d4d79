import { bit, type Cursor, fields, octets, type Protocol, protocol, rule, u8 } from '../../shared/dissection/index.ts';
import { llcSaps } from '../tables.ts';
import { ControlField, INFORMATION, isDefinedControl, UI } from './control.ts';
import { nextBySnap, readSnap, SNAP_FIELDS } from './snap.ts';

// dsap:7 group:1 ssap:7 response:1 control:8 or 16, and a SNAP header if both SAPs are aa

const SPEC = 'IEEE 802.2';
const SNAP_SAP = 0xaa;
const RESPONSE = 0x01;

const F = fields('llc', {
  dsap: u8('DSAP', {
    base: 'hex',
    names: llcSaps.names,
    parts: fields('llc.dsap', { sap: u8('SAP', { mask: 0xfe }), ig: bit('Group address', 0x01) }),
  }),
  ssap: u8('SSAP', {
    base: 'hex',
    names: llcSaps.names,
    parts: fields('llc.ssap', { sap: u8('SAP', { mask: 0xfe }), cr: bit('Response', RESPONSE) }),
  }),
  ...SNAP_FIELDS,
  trailer: octets('Trailer'),
});
const CONTROL = new ControlField('llc');
const UNDEFINED_CONTROL = rule('llc.control.undefined', 'warning', 'The control field has no defined meaning', SPEC);

function dissect(c: Cursor): void {
  const dsap = c.read(F.dsap);
  const ssap = c.read(F.ssap);
  if (c.available > 0 && !isDefinedControl(c.look())) c.flag(UNDEFINED_CONTROL, undefined, c.pos, 1);
  const kind = CONTROL.read(c, (ssap & RESPONSE) !== 0);
  if (kind !== UI && kind !== INFORMATION) c.data();
  else if (dsap === SNAP_SAP && (ssap & ~RESPONSE) === SNAP_SAP) nextBySnap(c, readSnap(c, F));
  else c.next(llcSaps, dsap);
  c.rest(F.trailer);
}

export const llc: Protocol = protocol({
  name: 'llc',
  title: 'Logical-Link Control',
  column: 'LLC',
  spec: SPEC,
  leadsTo: ['llc.dsap', 'llc.snap', 'ethertype'],
  dissect,
});
