import { bit, type Cursor, fields, frameLink, type Names, u8, u64 } from '../../../shared/dissection/index.ts';
import { readSdnv } from '../sdnv.ts';
import { readCode, readFlags } from './checked.ts';
import { judge, NO_REASON, SHUTDOWN_SEEN, type Side } from './session.ts';
import { HAS_DELAY, HAS_REASON } from './wire.ts';

// SHUTDOWN: flags, reason:8 (if flag 2), delay (if flag 1). Version 3 has 4 bits of flags and an SDNV, draft 02 has 8 and 16.
// SESS_TERM: flags:8 reason:8

const REPLY = 0x01;
const SHUTDOWN_REASONS: Names = {
  0: 'Idle timeout',
  1: 'Version mismatch',
  2: 'Busy',
  3: 'Contact failure',
  4: 'TLS failure',
};
const TERM_REASONS: Names = {
  0: 'Unknown',
  1: 'Idle timeout',
  2: 'Version mismatch',
  3: 'Busy',
  4: 'Contact failure',
  5: 'Resource exhaustion',
};

const F = fields('tcpcl', {
  'shutdown.flags': u8('Flags', {
    base: 'hex',
    parts: fields('tcpcl.shutdown', {
      'reason.flag': bit('Has a reason', HAS_REASON),
      'delay.flag': bit('Has a delay', HAS_DELAY),
    }),
  }),
  'shutdown.reason': u8('Reason', { names: SHUTDOWN_REASONS }),
  'shutdown.delay': u64('Reconnection Delay', { size: 2, unit: 'seconds', names: { 0: 'Never reconnect' } }),
  'v4.sess_term.flags': u8('Flags', {
    base: 'hex',
    parts: fields('tcpcl.v4.sess_term.flags', { reply: bit('REPLY', REPLY) }),
  }),
  'v4.ses_term.reason': u8('Reason', { names: TERM_REASONS }),
  'v4.ses_term.related': frameLink('The peer ended the session in frame'),
});

function end(c: Cursor, side: Side | undefined, reason: number, names: Names, isReply: boolean): void {
  if (reason !== NO_REASON) c.info?.append(` (${names[reason] ?? `reason ${reason}`})`);
  const theirs = judge(c, side, SHUTDOWN_SEEN, (own) => {
    own.onShutdown(c.frame.number, reason, isReply);
    return own.peer.shutdown;
  });
  if (theirs) c.derive(F['v4.ses_term.related'], theirs.frame);
}

export function readShutdown(c: Cursor, side: Side | undefined, isVersion3: boolean): void {
  const flags = readFlags(c, F['shutdown.flags'], (isVersion3 ? 0xf0 : 0) | HAS_REASON | HAS_DELAY);
  const reason = flags & HAS_REASON ? readCode(c, F['shutdown.reason'], isVersion3 ? 2 : 4) : NO_REASON;
  if (flags & HAS_DELAY && isVersion3) readSdnv(c, F['shutdown.delay']);
  else if (flags & HAS_DELAY) c.show(F['shutdown.delay']);
  end(c, side, reason, SHUTDOWN_REASONS, false);
}

export function readSessionTerm(c: Cursor, side: Side | undefined): void {
  const isReply = (readFlags(c, F['v4.sess_term.flags'], REPLY) & REPLY) !== 0;
  if (isReply) c.info?.append(' [REPLY]');
  end(c, side, readCode(c, F['v4.ses_term.reason'], 5), TERM_REASONS, isReply);
}
