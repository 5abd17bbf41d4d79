import { type Cursor, choiceSetting, state, textSetting } from '../../shared/dissection/index.ts';
import { CARRYING_CIRCUIT } from '../frame-relay/circuit.ts';

// A circuit's key is channel:2 vpi:12 vci:16.

export const MAX_CIRCUITS = 65_536;

export const ENCAPSULATIONS = [
  'auto',
  'llc',
  'ip',
  'osi',
  'ppp',
  'fr',
  'lane',
  'ethernet',
  'ethernet-fcs',
  'tokenbus',
  'tokenbus-fcs',
  'tokenring',
  'tokenring-fcs',
  'fddi',
  'fddi-fcs',
  'dqdb',
  'bpdu',
  'data',
  'raw',
] as const;

/** What a VC carries. `data` is AAL5 with an unknown payload, and `raw` is cells that are not AAL5. */
export type Encapsulation = (typeof ENCAPSULATIONS)[number];

const VC_BITS = 0x0fffffff;
const ENTRY = `\\d{1,4}/\\d{1,5}=(${ENCAPSULATIONS.join('|')})`;

const DEFAULT = choiceSetting('atm.encapsulation', 'What VCs carry, unless atm.vcs names them', ENCAPSULATIONS);
const BY_CIRCUIT = textSetting(
  'atm.vcs',
  'What single VCs carry, as VPI/VCI=encapsulation',
  new RegExp(`^${ENTRY}(, *${ENTRY})*$`),
  '0/35=ppp,8/48=ethernet-fcs',
);

/** The setting in parsed form, which is the same in every pass. */
const PARSED = state(() => new Map<number, Encapsulation>());

export function circuitKey(channel: number, vc: number): number {
  return ((channel & 3) << 28) | vc;
}

export function vciOfCircuit(key: number): number {
  return key & 0xffff;
}

/** Tells the layers above which VC they are on. */
export function enterCircuit(c: Cursor, key: number): void {
  c.tell(CARRYING_CIRCUIT, key);
}

export function currentCircuit(c: Cursor): number | undefined {
  return c.told(CARRYING_CIRCUIT);
}

/** What the settings say that a circuit carries. */
export function configured(c: Cursor, key: number | undefined): Encapsulation {
  const text = c.setting(BY_CIRCUIT);
  if (text === '' || key === undefined) return c.setting(DEFAULT);
  const parsed = c.state(PARSED);
  if (parsed.size === 0) {
    for (const entry of text.split(',')) {
      const [vpi, vci, name] = entry.split(/[/=]/);
      parsed.set(Number(vpi) * 0x10000 + Number(vci), name as Encapsulation);
    }
  }
  return parsed.get(key & VC_BITS) ?? c.setting(DEFAULT);
}

export function isRaw(c: Cursor, key: number): boolean {
  return configured(c, key) === 'raw';
}
