import type { Shape } from './ledger.ts';

const WORD = 2 ** 32;
const LARGEST_SHORT_NUMBER = 2 ** 50;
const double = new DataView(new ArrayBuffer(8));

/** From 0 to 2^53. */
const whole: Shape<number> = {
  write: (tape, value) => tape.write(value),
  read: (tape) => tape.read(),
};

/** Any number. Small whole ones, of either sign, take least room. */
const number: Shape<number> = {
  write(tape, value) {
    if (Number.isInteger(value) && Math.abs(value) < LARGEST_SHORT_NUMBER) {
      tape.write(value < 0 ? -4 * value - 2 : 4 * value);
      return;
    }
    double.setFloat64(0, value);
    tape.write(1);
    tape.write(double.getUint32(0));
    tape.write(double.getUint32(4));
  },
  read(tape) {
    const code = tape.read();
    if (code !== 1) return code % 4 === 0 ? code / 4 : -(code + 2) / 4;
    double.setUint32(0, tape.read());
    double.setUint32(4, tape.read());
    return double.getFloat64(0);
  },
};

const truth: Shape<boolean> = {
  write: (tape, value) => tape.write(value ? 1 : 0),
  read: (tape) => tape.read() === 1,
};

/** A list of any length. */
function list<T>(item: Shape<T>): Shape<readonly T[]> {
  return {
    write(tape, values) {
      tape.write(values.length);
      for (const value of values) item.write(tape, value);
    },
    read(tape) {
      const values: T[] = [];
      for (let count = tape.read(); count > 0; count--) values.push(item.read(tape));
      return values;
    },
  };
}

/** Keeps one type as another. */
function via<T, Kept>(shape: Shape<Kept>, keep: (value: T) => Kept, recover: (kept: Kept) => T): Shape<T> {
  return {
    write: (tape, value) => shape.write(tape, keep(value)),
    read: (tape) => recover(shape.read(tape)),
  };
}

const wholes = list(whole);

const text: Shape<string> = via(
  wholes,
  (value) => value.split('').map((character) => character.charCodeAt(0)),
  (codes) => codes.map((code) => String.fromCharCode(code)).join(''),
);

const octets: Shape<Uint8Array> = {
  write(tape, value) {
    tape.write(value.length);
    for (const octet of value) tape.write(octet);
  },
  read: (tape) => new Uint8Array(tape.read()).map(() => tape.read()),
};

/** From 0 up. */
const big: Shape<bigint> = via(
  wholes,
  (value) => {
    const words: number[] = [];
    for (let rest = value; rest > 0n; rest >>= 32n) words.push(Number(rest % BigInt(WORD)));
    return words;
  },
  (words) => words.reduceRight((value, word) => (value << 32n) | BigInt(word), 0n),
);

function optional<T>(shape: Shape<T>): Shape<T | undefined> {
  return {
    write(tape, value) {
      tape.write(value === undefined ? 0 : 1);
      if (value !== undefined) shape.write(tape, value);
    },
    read: (tape) => (tape.read() === 0 ? undefined : shape.read(tape)),
  };
}

/** One of some constants, of any type. */
function oneOf<const T>(choices: readonly T[]): Shape<T> {
  return via(
    whole,
    (value) => choices.indexOf(value),
    (place) => choices[place],
  );
}

/** An object with these members. Any others that it has are not kept. */
function record<T extends object>(members: { readonly [K in keyof T]-?: Shape<T[K]> }): Shape<T> {
  const keys = Object.keys(members) as (keyof T)[];
  return {
    write(tape, value) {
      for (const key of keys) members[key].write(tape, value[key]);
    },
    read(tape) {
      const value = {} as T;
      for (const key of keys) value[key] = members[key].read(tape);
      return value;
    },
  };
}

/** The shapes in which `c.remember` keeps values, and ways to combine them. */
export const shapes = { whole, number, big, truth, text, octets, optional, list, oneOf, record, via } as const;
