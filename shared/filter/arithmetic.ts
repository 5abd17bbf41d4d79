import type { Value } from '../dissection/field.ts';
import { narrowed } from './literal.ts';
import type { Kind, Operand } from './operand.ts';

type Operation = (left: never, right: never) => Value | undefined;

/** Dividing by zero gives no value, as an absent field does. */
const EXACT: Readonly<Record<string, (left: bigint, right: bigint) => bigint | undefined>> = {
  '+': (left, right) => left + right,
  '-': (left, right) => left - right,
  '*': (left, right) => left * right,
  '/': (left, right) => (right === 0n ? undefined : left / right),
  '%': (left, right) => (right === 0n ? undefined : left % right),
  '&': (left, right) => left & right,
};
const FLOATING: Readonly<Record<string, (left: number, right: number) => number | undefined>> = {
  '+': (left, right) => left + right,
  '-': (left, right) => left - right,
  '*': (left, right) => left * right,
  '/': (left, right) => (right === 0 ? undefined : left / right),
};

function maskOctets(left: Uint8Array, right: Uint8Array): Uint8Array {
  return left.slice(0, right.length).map((octet, i) => octet & right[i]);
}

function isTime(kind: Kind): boolean {
  return kind === 'time' || kind === 'duration';
}

/** The kind of value that a literal beside this operand stands for. */
export function partnerKind(operator: string, kind: Kind): Kind {
  if (isTime(kind)) return '+-'.includes(operator) ? 'duration' : 'integer';
  return kind === 'ipv4' && operator !== '&' ? 'integer' : kind;
}

function operationFor(operator: string, left: Kind, right: Kind): [Kind, Operation] | undefined {
  const exact = (a: number | bigint, b: number | bigint): bigint | undefined => EXACT[operator](BigInt(a), BigInt(b));
  if ((left === 'integer' || left === 'ipv4') && (right === 'integer' || right === left)) {
    const operation = (a: number | bigint, b: number | bigint): Value | undefined => {
      const result = exact(a, b);
      return result === undefined ? undefined : narrowed(result);
    };
    return [left, operation];
  }
  if ((left === 'bytes' || left === 'ipv6') && right === left) return operator === '&' ? [left, maskOctets] : undefined;
  if (isTime(left) && isTime(right) && '+-'.includes(operator)) return [left === right ? 'duration' : 'time', exact];
  if (left === 'duration' && right === 'integer' && '*/'.includes(operator)) return [left, exact];
  if (left === 'integer' && right === 'duration' && operator === '*') return [right, exact];
  const numeric = [left, right].every((kind) => kind === 'float' || kind === 'integer');
  if (numeric && operator in FLOATING)
    return ['float', (a: number | bigint, b: number | bigint) => FLOATING[operator](Number(a), Number(b))];
  return undefined;
}

/** Applies an operator to every pair of values, or returns nothing if it does not suit their kinds. */
export function arithmetic(operator: string, left: Operand, right: Operand): Operand | undefined {
  const found = operationFor(operator, left.kind, right.kind);
  if (!found) return undefined;
  const [kind, operation] = found;
  return {
    kind,
    needs: [...left.needs, ...right.needs],
    values(packet) {
      // Repeated fields would multiply with each operator; equal results need be kept only once.
      const results = new Set<Value>();
      const rights = right.values(packet);
      for (const a of left.values(packet)) {
        for (const b of rights) {
          const result = operation(a as never, b as never);
          if (result !== undefined) results.add(result);
        }
      }
      return [...results];
    },
  };
}
