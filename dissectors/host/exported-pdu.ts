import { fields, linkTypes, octets, type Protocol, protocol, text, u16 } from '../../shared/dissection/index.ts';

// Tags of type:16 length:16 value, up to one of type 0; then the PDU.
// One that carries Deframe's own note is unwrapped before it gets here (shared/containers/frame-note.ts).

const END = 0;
const PROTOCOL_NAME = 12;

const F = fields('exported_pdu', {
  tag: u16('Tag', { names: { [END]: 'End of tags', [PROTOCOL_NAME]: 'Protocol name' } }),
  tag_len: u16('Length'),
  prot_name: text('Protocol Name'),
  unknown_tag_val: octets('Value'),
});

export const exportedPdu: Protocol = protocol({
  name: 'exported_pdu',
  title: 'Exported PDU',
  spec: 'LINKTYPE_WIRESHARK_UPPER_PDU',
  on: [linkTypes.at(252)],
  dissect(c) {
    let name = '';
    let tag: number;
    do {
      tag = c.read(F.tag);
      const value = c.take(c.read(F.tag_len));
      const padding = value.view().indexOf(0);
      if (tag === PROTOCOL_NAME) name = value.readText(F.prot_name, padding < 0 ? value.remaining : padding);
      else value.rest(F.unknown_tag_val);
    } while (tag !== END);
    const carried = c.protocolNamed(name);
    if (carried?.dissect) c.call(carried, carried.dissect, c.arrival);
    else c.undecoded(name || 'Unnamed PDU');
  },
});
