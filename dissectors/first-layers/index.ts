import type { Family } from '../../shared/dissection/index.ts';

/** What pasted hex is tried as. */
export const firstLayersFamily: Family = {
  protocols: [],
  firstLayers: [
    { as: '1', title: 'Ethernet', prior: 6 },
    { as: 'ip', title: 'IPv4', prior: 10 },
    { as: 'ipv6', title: 'IPv6', prior: 8 },
    { as: 'arp', title: 'ARP' },
    { as: '113', title: 'Linux cooked capture' },
    { as: '276', title: 'Linux cooked capture v2' },
    { as: '0', title: 'Loopback' },
    { as: 'ppp', title: 'PPP', opening: 'ff03' },
    { as: 'chdlc', title: 'Cisco HDLC' },
    { as: '107', title: 'Frame Relay' },
    { as: 'llc', title: 'LLC', opening: 'aaaa03', prior: -2 },
    { as: 'aal5', title: 'AAL5' },
    { as: 'atm', title: 'ATM cell' },
    { as: '7', title: 'ARCNET' },
    { as: '129', title: 'ARCNET (Linux)' },
    { as: 'ip1394', title: 'IP over 1394' },
    { as: 'mapos', title: 'MAPOS' },
    { as: 'sdl', title: 'SDL' },
    { as: 'dvb-s2_bb', title: 'BBFrame' },
    { as: 'ule', title: 'SNDU' },
    { as: 'dvb-s2_gse', title: 'GSE', prior: -2 },
    { as: '243', title: 'MPEG-2 TS', opening: '47', prior: 3 },
    { as: 'dns', title: 'DNS', prior: -2 },
    { as: 'tcpcl', title: 'TCPCL', opening: '64746e21' },
    { as: 'bpv7', title: 'Bundle (version 7)', opening: '9f' },
    { as: 'bundle', title: 'Bundle (version 6)', opening: '06' },
  ],
};
