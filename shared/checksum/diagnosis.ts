import { swapOctets } from '../dissection/field.ts';
import { Crc, reverseBits } from './crc.ts';

export interface Diagnosis {
  readonly sentence: string;
  /** The one bit whose flip would explain the failure; 0 is the top bit of the first covered octet. */
  readonly bit?: number;
}

/** The syndrome, the polynomial and x^0, each with its highest term at the top of 32 bits. */
function arithmetic(crc: Crc, syndrome: number): { target: number; feedback: number; one: number } {
  const { width, polynomial, reflected } = crc.parameters;
  const spare = 32 - width;
  const target = (reflected ? reverseBits(syndrome, width) : syndrome) << spare;
  return { target, feedback: polynomial << spare, one: 1 << spare };
}

/**
 * The bits of a message, CRC included, whose flip alone gives this syndrome; at most the last two.
 * There are several once the message is longer than the polynomial's period.
 */
function singleBitErrors(crc: Crc, syndrome: number, messageLength: number): number[] {
  const { target, feedback, one } = arithmetic(crc, syndrome);
  const { reflected } = crc.parameters;
  const found: number[] = [];
  // Flipping the k-th bit from the end, in the order of sending, adds x^k to the remainder.
  let power = one;
  for (let sent = 8 * messageLength - 1; sent >= 0 && found.length < 2; sent--) {
    if (power === target) found.push(reflected ? sent ^ 7 : sent);
    power = (power << 1) ^ (power < 0 ? feedback : 0);
  }
  return found;
}

/** Room for the bits of an octet and for those of the longest echo after it. */
const RECENT_BITS = 64;

/** The same for two flipped bits, `echo` apart as the octets are written; it gives the first of each pair. */
function echoedErrors(crc: Crc, syndrome: number, messageLength: number, echo: number): number[] {
  const { target, feedback, one } = arithmetic(crc, syndrome);
  const { reflected } = crc.parameters;
  const powers = new Int32Array(RECENT_BITS);
  const found: number[] = [];
  let power = one;
  for (let first = 8 * messageLength - 8; first >= 0 && found.length < 2; first -= 8) {
    for (let sent = first + 7; sent >= first; sent--) {
      powers[(reflected ? sent ^ 7 : sent) % RECENT_BITS] = power;
      power = (power << 1) ^ (power < 0 ? feedback : 0);
    }
    for (let bit = Math.min(first + 7, 8 * messageLength - 1 - echo); bit >= first; bit--) {
      if ((powers[bit % RECENT_BITS] ^ powers[(bit + echo) % RECENT_BITS]) === target) found.push(bit);
    }
  }
  return found;
}

const mirrors = new Map<Crc, Crc>();

function mirrored(crc: Crc): Crc {
  const mirror = mirrors.get(crc) ?? new Crc({ ...crc.parameters, reflected: !crc.parameters.reflected });
  mirrors.set(crc, mirror);
  return mirror;
}

function senderMistake(crc: Crc, data: Uint8Array, stored: number, computed: number): string | undefined {
  const { width, init, finalXor, reflected } = crc.parameters;
  const ones = 2 ** width - 1;
  const mirror = mirrored(crc).compute(data);
  const complement = finalXor === 0 ? 'complemented the result' : 'left out the final complement';
  const bitOrder = `took each octet ${reflected ? 'high' : 'low'} bit first`;
  const mistakes: [value: number, mistake: string][] = [
    [swapOctets(computed, crc.size), 'sent its octets in the opposite order'],
    [computed ^ (finalXor || ones), finalXor === 0 || finalXor === ones ? complement : 'left out the final XOR'],
    [reverseBits(computed, width), 'sent its bits in the opposite order'],
    [mirror, bitOrder],
    [swapOctets(mirror, crc.size), bitOrder],
    [swapOctets(computed ^ ones, crc.size), `${complement} and sent its octets in the opposite order`],
    [crc.update(init ^ ones, data) ^ finalXor, `started the register at all ${init === 0 ? 'ones' : 'zeros'}`],
  ];
  return mistakes.find(([value]) => value >>> 0 === stored)?.[1];
}

/** What a descrambler's echo says about a bit that is wrong by itself. */
function loneBitRemark(bit: number, messageBits: number, echo: number): string {
  if (echo === 0 || bit + echo >= messageBits) return '';
  return bit < echo
    ? `; the descrambler may have repeated an error from ${echo} bits earlier`
    : '; an error on the line would have come out as two, so this one arose off the line';
}

/**
 * Says what would explain a CRC that does not hold over `data`. Behind a self-synchronous descrambler, give as
 * `echo` how many bits later it repeats each error, at most 56.
 */
export function diagnose(crc: Crc, data: Uint8Array, stored: number, echo = 0): Diagnosis {
  const { name, width } = crc.parameters;
  const messageLength = data.length + crc.size;
  const computed = crc.compute(data);
  const syndrome = (stored ^ computed) >>> 0;
  const lone = singleBitErrors(crc, syndrome, messageLength);
  const bits = echo > 0 ? [...lone, ...echoedErrors(crc, syndrome, messageLength, echo)] : lone;
  const mistake = senderMistake(crc, data, stored, computed);
  // With eight bits, a mistake matches by chance too often to outrank a flipped bit.
  if (mistake && (width > 8 || bits.length !== 1)) return { sentence: `It would match if the sender ${mistake}` };
  if (bits.length !== 1 && width > 8 && (stored === 0 || stored === 2 ** width - 1))
    return { sentence: `It is all ${stored === 0 ? 'zeros' : 'ones'}, as if the sender never filled it in` };
  if (bits.length === 0)
    return { sentence: 'No single flipped bit explains it: at least two are wrong, or octets were lost' };
  if (bits.length > 1)
    return { sentence: `One flipped bit could explain it, but ${name} cannot say which in ${messageLength} octets` };

  const [bit] = bits;
  const place = `bit ${bit & 7} of octet ${bit >> 3}${bit >= 8 * data.length ? ', in the CRC itself,' : ''}`;
  const finding =
    lone.length === 1
      ? `Flipping ${place} would make it match${loneBitRemark(bit, 8 * messageLength, echo)}`
      : `Flipping ${place} on the line would make it match; the descrambler repeated the error ${echo} bits later`;
  const chance = Math.round(100 * Math.min(1, ((echo > 0 ? 16 : 8) * messageLength) / 2 ** width));
  const caution = chance > 0 ? ` (heavier damage looks like one bit about ${chance}% of the time)` : '';
  return { sentence: finding + caution, bit };
}
