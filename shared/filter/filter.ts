import type { Registry } from '../decoding/registry.ts';
import type { Protocol } from '../dissection/api.ts';
import type { Field, Value } from '../dissection/field.ts';
import type { Packet } from '../dissection/packet.ts';
import { FilterError } from './error.ts';
import { KIND_NAMES, type Kind, type Operand, orderFor, toOctets } from './operand.ts';
import { Operands } from './operands.ts';
import { type Node, parseFilter } from './parser.ts';
import { compilePattern, indexOfOctets, octetCharacters, octetPattern } from './pattern.ts';

export interface Test {
  matches(packet: Packet): boolean;
  /** The answer for every frame with these protocols, or nothing if each must be decoded to tell. */
  decide(has: (protocol: Protocol) => boolean): boolean | undefined;
}

export interface Filter extends Test {
  /** What the dissectors must record for `matches`. */
  readonly fields: readonly Field[];
  readonly layers: readonly Protocol[];
  /** It looks at nothing else; see `Wants`. */
  readonly only: true;
  /** A pattern may take any time over one frame. */
  readonly hasPattern: boolean;
}

type Relation = (left: Value, right: Value) => boolean;

const VERDICTS: Readonly<Record<string, (order: number) => boolean>> = {
  '==': (order) => order === 0,
  '===': (order) => order === 0,
  '!=': (order) => order !== 0,
  '!==': (order) => order !== 0,
  '<': (order) => order < 0,
  '<=': (order) => order <= 0,
  '>': (order) => order > 0,
  '>=': (order) => order >= 0,
};
/** These hold only if they hold for every occurrence; the others if they hold for any. */
const FOR_ALL = ['!=', '==='];
const COMPARED_AS: Partial<Record<Kind, Kind>> = { float: 'integer', time: 'duration', ipv6: 'bytes' };

function holds(values: readonly Value[], forAll: boolean, test: (value: Value) => boolean): boolean {
  for (const value of values) if (test(value) !== forAll) return !forAll;
  return forAll && values.length > 0;
}

function passing(operand: Operand, forAll: boolean, test: (value: Value) => boolean): Test['matches'] {
  const { field, whole } = operand;
  if (!whole || forAll) return (packet) => holds(operand.values(packet), forAll, test);
  // Most terms are of this kind, and need no list of values.
  return ({ items }) => {
    for (let i = 0; i < items.length; i++) {
      const item = items[i];
      if ((item.field === field || item.field.also === field) && test(item.value)) return true;
    }
    return false;
  };
}

function isNonZero(value: Value): boolean {
  return value instanceof Uint8Array ? value.some(Boolean) : Boolean(value);
}

class Compiler {
  readonly layers = new Set<Protocol>();
  readonly operands: Operands;
  hasPattern = false;
  private readonly registry: Registry;

  constructor(registry: Registry) {
    this.registry = registry;
    this.operands = new Operands(registry);
  }

  test(node: Node): Test {
    switch (node.kind) {
      case 'logic':
        return combine(
          node.operator,
          node.terms.map((term) => this.test(term)),
        );
      case 'not': {
        const of = this.test(node.of);
        return {
          matches: (packet) => !of.matches(packet),
          decide: (has) => (of.decide(has) === undefined ? undefined : !of.decide(has)),
        };
      }
      case 'compare':
        return this.comparison(node);
      case 'in':
        return this.membership(node);
      default:
        return this.presence(node);
    }
  }

  /** A test that fails wherever a protocol that its operands need is absent. */
  private needing(operands: readonly Operand[], matches: Test['matches']): Test {
    const protocols = operands.flatMap(({ needs }) =>
      needs.flatMap((field) => this.registry.requiredProtocol(field) ?? []),
    );
    return { matches, decide: (has) => (protocols.every(has) ? undefined : false) };
  }

  private presence(node: Node): Test {
    const field = this.operands.fieldOf(node);
    const protocol = field?.type === 'protocol' ? this.registry.requiredProtocol(field) : undefined;
    if (protocol) {
      this.layers.add(protocol);
      return { matches: (packet) => packet.protocols.includes(protocol), decide: (has) => has(protocol) };
    }
    const operand = this.operands.compile(node);
    const isCalculated = node.kind === 'arithmetic' || node.kind === 'negate' || node.kind === 'call';
    return this.needing([operand], passing(operand, false, isCalculated ? isNonZero : () => true));
  }

  private comparison(node: Node & { kind: 'compare' }): Test {
    const { operands } = this;
    const { operator, quantifier } = node;
    const forAll = quantifier ? quantifier === 'all' : FOR_ALL.includes(operator);
    if (operator === '~') return this.patternMatch(node, forAll);
    const literalFirst = operands.isLiteral(node.left) && !operands.isLiteral(node.right);
    const known = operands.compile(literalFirst ? node.right : node.left);
    if (operator === 'contains') this.requireSequence(known, node, 'contains');
    const other = operands.beside(literalFirst ? node.left : node.right, known);
    const [left, right] = literalFirst ? [other, known] : [known, other];
    const relation =
      operator === 'contains' ? this.containment(left, right, node) : this.ordering(operator, left, right, node);
    const { fixed } = right;
    if (fixed !== undefined) {
      const isPlainEquality = operator === '==' && left.kind === 'integer' && typeof fixed === 'number';
      // The commonest term is spared three calls.
      const test = isPlainEquality
        ? (value: Value): boolean => (typeof value === 'number' ? value === fixed : relation(value, fixed))
        : (value: Value): boolean => relation(value, fixed);
      return this.needing([left], passing(left, forAll, test));
    }
    return this.needing([left, right], (packet) => {
      const lefts = left.values(packet);
      if (lefts.length === 0) return false;
      const rights = right.values(packet);
      return holds(lefts, forAll, (a) => holds(rights, forAll, (b) => relation(a, b)));
    });
  }

  private ordering(operator: string, left: Operand, right: Operand, node: Node): Relation {
    if (left.kind === 'none') throw new FilterError('This field has no value; name it alone to test for it.', node);
    const verdict = VERDICTS[operator];
    const kinds = [left.kind, right.kind];
    if (kinds.includes('bytes') && (kinds.includes('string') || kinds.includes('ipv4'))) {
      const order = orderFor('bytes');
      return (a, b) => verdict(order(toOctets(a), toOctets(b)));
    }
    if ((COMPARED_AS[left.kind] ?? left.kind) !== (COMPARED_AS[right.kind] ?? right.kind)) {
      throw new FilterError(
        `The left side is ${KIND_NAMES[left.kind]} and the right is ${KIND_NAMES[right.kind]}.`,
        node,
      );
    }
    const order = orderFor(left.kind, right.prefixLength ?? left.prefixLength);
    return (a, b) => verdict(order(a, b));
  }

  private requireSequence({ kind }: Operand, node: Node, operator: string): void {
    if (kind !== 'string' && kind !== 'bytes') {
      throw new FilterError(`"${operator}" needs text or a byte string, and this is ${KIND_NAMES[kind]}.`, node);
    }
  }

  private containment(left: Operand, right: Operand, node: Node): Relation {
    this.requireSequence(right, node, 'contains');
    if (left.kind === 'string' && right.kind === 'string') return (a, b) => (a as string).includes(b as string);
    return (a, b) => indexOfOctets(toOctets(a), toOctets(b)) >= 0;
  }

  private patternMatch(node: Node & { kind: 'compare' }, forAll: boolean): Test {
    const left = this.operands.compile(node.left);
    this.requireSequence(left, node.left, 'matches');
    const token = node.right.kind === 'atom' ? node.right.token : undefined;
    if (!token?.octets) throw new FilterError('"matches" needs a pattern in double quotes.', node.right);
    this.hasPattern = true;
    const found = compilePattern(left.kind === 'bytes' ? octetPattern(token.octets) : token.text, token);
    const test = (value: Value): boolean =>
      found(typeof value === 'string' ? value : octetCharacters(value as Uint8Array));
    return this.needing([left], passing(left, forAll, test));
  }

  private membership(node: Node & { kind: 'in' }): Test {
    const left = this.operands.compile(node.left);
    const bound = (operator: string, member: Node): ((value: Value, packet: Packet) => boolean) => {
      const right = this.operands.beside(member, left);
      const relation = this.ordering(operator, left, right, member);
      return (value, packet) => right.values(packet).some((other) => relation(value, other));
    };
    const members = node.members.map(({ low, high }) =>
      high ? [bound('>=', low), bound('<=', high)] : [bound('==', low)],
    );
    const forAll = node.quantifier === 'all';
    const within = (packet: Packet): boolean =>
      holds(left.values(packet), forAll, (value) =>
        members.some((bounds) => bounds.every((test) => test(value, packet))),
      );
    if (!node.negated) return this.needing([left], within);
    // As in Wireshark 4.0, `a not in b` is `not a in b`, and so holds where the field is absent.
    return { matches: (packet) => !within(packet), decide: () => undefined };
  }
}

function combine(operator: string, terms: readonly Test[]): Test {
  const verdicts = (has: (protocol: Protocol) => boolean): (boolean | undefined)[] =>
    terms.map((term) => term.decide(has));
  if (operator === '^^') {
    return {
      matches: (packet) => terms.filter((term) => term.matches(packet)).length % 2 === 1,
      decide: (has) => (verdicts(has).includes(undefined) ? undefined : verdicts(has).filter(Boolean).length % 2 === 1),
    };
  }
  // One false term settles "and", and one true term settles "or".
  const settling = operator === '||';
  return {
    matches(packet) {
      for (const term of terms) if (term.matches(packet) === settling) return settling;
      return !settling;
    },
    decide(has) {
      const answers = verdicts(has);
      return answers.includes(settling) ? settling : answers.includes(undefined) ? undefined : !settling;
    },
  };
}

export const EVERY_FRAME: Filter = {
  fields: [],
  layers: [],
  only: true,
  hasPattern: false,
  matches: () => true,
  decide: () => true,
};

/** Type-checks a display filter and compiles it to closures. Throws a FilterError. Blank text matches every frame. */
export function compileFilter(source: string, registry: Registry): Filter {
  if (source.trim() === '') return EVERY_FRAME;
  const compiler = new Compiler(registry);
  const test = compiler.test(parseFilter(source));
  return {
    ...test,
    fields: [...compiler.operands.fields],
    layers: [...compiler.layers],
    only: true,
    hasPattern: compiler.hasPattern,
  };
}
