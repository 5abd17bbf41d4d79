import {
  type Cursor,
  type Field,
  fields,
  group,
  octets,
  type Protocol,
  protocol,
  rule,
  text,
  u64,
} from '../../../shared/dissection/index.ts';
import { DISCARD_IF_UNPROCESSED, PAYLOAD_BLOCK, REPLICATE_BLOCK } from '../bundle-common.ts';
import { NEGATIVE } from '../cbor/item.ts';
import { ABSENT, CborReader } from '../cbor/reader.ts';
import { FlagBits } from '../flag-bits.ts';
import { type Block, CONFIDENTIALITY, INTEGRITY } from './block.ts';
import { readEndpoint } from './values.ts';

// A security block's data is a sequence, not an array:
// [target block numbers], context_id, flags, source, [[id, value]...] (if flag 1), [[[id, value]...] for each target]

const SPEC = 'RFC 9172 §3.6';
const BCB_SPEC = 'RFC 9172 §3.8';
const HAS_PARAMETERS = 1;
const HMAC_SHA2 = 1;
const AES_GCM = 2;

/** Its fields stand within the layer of the bundle. */
export const bpsec: Protocol = protocol({
  name: 'bpsec',
  leadsTo: [],
  title: 'Bundle Protocol Security',
  spec: SPEC,
  roams: true,
});

const F = fields('bpsec', {
  bib: group('Block Integrity Block'),
  bcb: group('Block Confidentiality Block'),
  'asb.targets': group('Security Targets'),
  'asb.target_count': u64('Target Count'),
  'asb.target': u64('Target Block Number'),
  'asb.ctxid': u64('Context ID', { names: { [HMAC_SHA2]: 'BIB-HMAC-SHA2', [AES_GCM]: 'BCB-AES-GCM' } }),
  'asb.context_flags': group('Context Flags'),
  'asb.flags': u64('Value', { base: 'hex' }),
  'asb.secsrc.nodeid': group('Security Source'),
  'asb.secsrc.uri': text('Security Source URI'),
  'asb.params': group('Security Parameters'),
  'asb.param_count': u64('Parameter Count'),
  'asb.param': group('Parameter'),
  'asb.param.id': u64('Type ID'),
  'asb.results': group('Security Results'),
  'asb.result_count': u64('Result Set Count'),
  'asb.target_results': group('Results for a Target'),
  'asb.result_tgt_ref': u64('Target Block Number'),
  'asb.result': group('Result'),
  'asb.result.id': u64('Type ID'),
  'defaultsc.shavar': u64('SHA Variant', { names: { 5: 'HMAC 256/256', 6: 'HMAC 384/384', 7: 'HMAC 512/512' } }),
  'defaultsc.aesvar': u64('AES Variant', { names: { 1: 'A128GCM', 3: 'A256GCM' } }),
  'defaultsc.wrappedkey': octets('Wrapped Key'),
  'defaultsc.iv': octets('Initialization Vector'),
  'defaultsc.scope_flags': group('Scope'),
  'defaultsc.scope': u64('Value', { base: 'hex' }),
  'defaultsc.hmac': octets('Expected HMAC'),
  'defaultsc.authtag': octets('Authentication Tag'),
});
const FLAGS = new FlagBits('bpsec.asb.flags', { has_params: ['Parameters present', 0] });
const SCOPE = new FlagBits('bpsec.defaultsc.scope', {
  sec_head: ['Security header', 2],
  tgt_head: ['Target header', 1],
  pri_block: ['Primary block', 0],
});
const NO_TARGET = rule('bpsec.target_missing', 'warning', 'A security block has no target', SPEC);
const ABSENT_TARGET = rule('bpsec.target_invalid', 'warning', 'The target is not a block of the bundle', SPEC);
const REPEATED_TARGET = rule('bpsec.target_dupe', 'warning', 'The target already has this service', 'RFC 9172 §3.2');
const FORBIDDEN_TARGET = rule(
  'bpsec.target_forbidden',
  'warning',
  'The block may not be a target',
  'RFC 9172 §3.7, §3.8',
);
const RESULT_COUNT = rule('bpsec.result_mismatch', 'warning', 'The results are not one set for each target', SPEC);
const RESERVED_CONTEXT = rule('bpsec.ctxid_zero', 'warning', 'Security context 0 is reserved', 'RFC 9172 §11.3');
const DISCARDABLE = rule('bpsec.bcb_discardable', 'warning', 'A confidentiality block may be discarded', BCB_SPEC);
const NOT_REPLICATED = rule(
  'bpsec.bcb_not_replicated',
  'warning',
  'The block that encrypts the payload is not replicated in fragments',
  BCB_SPEC,
);

type ValueReaders = Readonly<Record<number, (r: CborReader) => void>>;
const string = (field: Field<Uint8Array>) => (r: CborReader) => r.string(field);
const number = (field: Field<bigint>) => (r: CborReader) => r.uint(field);
const scope = (r: CborReader) => r.flags(F['defaultsc.scope_flags'], F['defaultsc.scope'], SCOPE);

/** The default security contexts (RFC 9173 §3.3, §3.4, §4.3, §4.4). */
const CONTEXTS: Readonly<Record<number, { parameters: ValueReaders; results: ValueReaders }>> = {
  [HMAC_SHA2]: {
    parameters: { 1: number(F['defaultsc.shavar']), 2: string(F['defaultsc.wrappedkey']), 3: scope },
    results: { 1: string(F['defaultsc.hmac']) },
  },
  [AES_GCM]: {
    parameters: {
      1: string(F['defaultsc.iv']),
      2: number(F['defaultsc.aesvar']),
      3: string(F['defaultsc.wrappedkey']),
      4: scope,
    },
    results: { 1: string(F['defaultsc.authtag']) },
  },
};

/** The bundle's blocks by number, with the primary block as 0. */
type Targets = ReadonlyMap<number, Block>;

function claimTarget(r: CborReader, block: Block, target: Block): void {
  const { c, at } = r;
  const encrypts = block.type === CONFIDENTIALITY;
  if (target.type === CONFIDENTIALITY || (encrypts ? target.number === 0 : target.type === INTEGRITY)) {
    c.flag(FORBIDDEN_TARGET, `block ${target.number}`, at, c.pos - at);
    return;
  }
  const earlier = encrypts ? target.encryptedBy : target.signedBy;
  if (earlier) c.flag(REPEATED_TARGET, `from block ${earlier.number}`, at, c.pos - at);
  else if (encrypts) target.encryptedBy = block;
  else target.signedBy = block;
  if (encrypts && target.type === PAYLOAD_BLOCK && !(block.flags & REPLICATE_BLOCK)) block.flag(c, NOT_REPLICATED);
}

function readTargets(r: CborReader, block: Block, blocks: Targets, allKnown: boolean): number[] {
  const { c } = r;
  const at = c.pos;
  const numbers: number[] = [];
  r.array(F['asb.targets'], () => {
    while (r.more()) {
      const number = r.uint(F['asb.target']);
      const target = blocks.get(number);
      numbers.push(number);
      if (target) claimTarget(r, block, target);
      else if (number !== ABSENT && allKnown) c.flag(ABSENT_TARGET, `block ${number}`, r.at, c.pos - r.at);
    }
    c.derive(F['asb.target_count'], BigInt(numbers.length), at, c.pos - at);
    if (numbers.length === 0) c.flag(NO_TARGET, undefined, at, c.pos - at);
  });
  return numbers;
}

/** Reads the [id, value] pairs that the current array holds, and counts them. */
function readPairs(r: CborReader, heading: Field<null>, id: Field<bigint>, readers: ValueReaders = {}): number {
  let count = 0;
  for (; r.more(); count++) {
    r.array(heading, () => {
      const read = readers[r.uint(id)];
      if (read) read(r);
      else r.any('The value');
    });
  }
  return count;
}

function readResults(r: CborReader, targets: readonly number[], readers: ValueReaders | undefined): void {
  const { c } = r;
  const at = c.pos;
  r.array(F['asb.results'], () => {
    let count = 0;
    for (; r.more(); count++) {
      r.array(F['asb.target_results'], () => {
        if (targets[count] >= 0) c.derive(F['asb.result_tgt_ref'], BigInt(targets[count]));
        readPairs(r, F['asb.result'], F['asb.result.id'], readers);
      });
    }
    c.derive(F['asb.result_count'], BigInt(count), at, c.pos - at);
    if (count !== targets.length && !r.stopped) c.flag(RESULT_COUNT, `${count} for ${targets.length}`, at, c.pos - at);
  });
}

function readContextId(r: CborReader): number {
  // Negative IDs are for local use.
  if (r.nextIs(NEGATIVE)) {
    r.any();
    return ABSENT;
  }
  const id = r.uint(F['asb.ctxid']);
  if (id === 0) r.c.flag(RESERVED_CONTEXT, undefined, r.at, r.c.pos - r.at);
  return id;
}

/** Decodes a security block's data and marks its targets. `allKnown` says that `blocks` lacks none of the bundle's. */
export function readSecurityBlock(content: Cursor, block: Block, blocks: Targets, allKnown: boolean): void {
  const c = content.take(content.remaining, bpsec.field);
  const r = new CborReader(c);
  c.add(block.type === CONFIDENTIALITY ? F.bcb : F.bib, null, c.pos, c.available);
  if (block.type === CONFIDENTIALITY && block.flags & DISCARD_IF_UNPROCESSED) block.flag(c, DISCARDABLE);
  const targets = readTargets(r, block, blocks, allKnown);
  const context = CONTEXTS[readContextId(r)];
  const flags = r.flags(F['asb.context_flags'], F['asb.flags'], FLAGS);
  readEndpoint(r, F['asb.secsrc.nodeid'], F['asb.secsrc.uri']);
  if (flags & HAS_PARAMETERS) {
    const at = c.pos;
    r.array(F['asb.params'], () => {
      const count = readPairs(r, F['asb.param'], F['asb.param.id'], context?.parameters);
      c.derive(F['asb.param_count'], BigInt(count), at, c.pos - at);
    });
  }
  readResults(r, targets, context?.results);
  r.finish();
}
