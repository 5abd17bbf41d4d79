import type { Registry } from '../decoding/registry.ts';
import { valueText } from '../dissection/display.ts';
import type { Field, Value } from '../dissection/field.ts';
import type { Item } from '../dissection/item.ts';
import type { Packet } from '../dissection/packet.ts';
import { didYouMean } from '../text/suggest.ts';
import { arithmetic, partnerKind } from './arithmetic.ts';
import { FilterError } from './error.ts';
import { literal } from './literal.ts';
import { KIND_NAMES, KIND_OF_TYPE, type Kind, mapped, type Operand, orderFor, toOctets } from './operand.ts';
import type { Node } from './parser.ts';
import { parseRanges, type Range, resolveRange, sliceOctets } from './ranges.ts';

const FUNCTIONS = ['len', 'count', 'upper', 'lower', 'string', 'abs', 'min', 'max'];
const SLICEABLE: readonly Kind[] = ['bytes', 'string', 'ipv4', 'ipv6'];
const NO_VALUES: readonly Value[] = [];

function inLayers(packet: Packet, item: Item, ranges: readonly Range[]): boolean {
  const { protocols } = packet;
  const protocol = protocols[item.layer];
  const count = protocols.filter((other) => other === protocol).length;
  const place = protocols.filter((other, layer) => other === protocol && layer < item.layer).length;
  return ranges.some((range) => {
    const span = resolveRange(range, count, 1);
    return span !== undefined && place >= span[0] && place < span[1];
  });
}

function fieldOperand(field: Field, layers: readonly Range[] | undefined, take: (item: Item) => Value): Operand {
  return {
    kind: KIND_OF_TYPE[field.type],
    field,
    needs: [field],
    values(packet) {
      let values: Value[] | undefined;
      for (const item of packet.items) {
        if ((item.field !== field && item.field.also !== field) || (layers && !inLayers(packet, item, layers)))
          continue;
        if (values) values.push(take(item));
        else values = [take(item)];
      }
      return values ?? NO_VALUES;
    },
  };
}

/** Turns the value side of a filter's syntax into operands, and collects the fields that they read. */
export class Operands {
  readonly fields = new Set<Field>();
  private readonly registry: Registry;

  constructor(registry: Registry) {
    this.registry = registry;
  }

  fieldOf(node: Node): Field | undefined {
    return node.kind === 'atom' && node.token.kind === 'word'
      ? this.registry.field(node.token.text.replace(/^\./, ''))
      : undefined;
  }

  /** Whether a node holds no field, and so takes its kind from the other side. */
  isLiteral(node: Node): boolean {
    if (node.kind === 'arithmetic') return this.isLiteral(node.left) && this.isLiteral(node.right);
    return node.kind === 'negate' ? this.isLiteral(node.of) : node.kind === 'atom' && !this.fieldOf(node);
  }

  /** Compiles a node that stands beside `other`. */
  beside(node: Node, other: Pick<Operand, 'kind' | 'field'>): Operand {
    // Beside text or octets, a protocol's name is more likely meant as itself: `frame.protocols contains tcp`, `eth.src[0] == fc`.
    const isProtocolName = this.fieldOf(node)?.type === 'protocol' && other.field?.type !== 'protocol';
    if (node.kind === 'atom' && (isProtocolName || this.isLiteral(node))) {
      return literal(node.token, other.kind, other.field, () =>
        /^[a-z_]/i.test(node.token.text) ? this.suggestion(node.token.text) : '',
      );
    }
    if (!this.isLiteral(node)) return this.compile(node);
    if (node.kind === 'negate') return this.negated(node, this.beside(node.of, { kind: other.kind }));
    if (node.kind !== 'arithmetic') return this.compile(node);
    const left = this.beside(node.left, { kind: other.kind });
    return this.combined(node, left, this.beside(node.right, { kind: partnerKind(node.operator, left.kind) }));
  }

  compile(node: Node): Operand {
    switch (node.kind) {
      case 'atom':
      case 'layer':
        return { ...this.occurrences(node, (item) => item.value), whole: node.kind === 'atom' };
      case 'slice': {
        const ranges = parseRanges(node.ranges);
        const of = this.expecting(node.of, SLICEABLE, 'sliced');
        return mapped(of, 'bytes', (value: Value) => sliceOctets(toOctets(value), ranges));
      }
      case 'negate':
        return this.negated(node, this.compile(node.of));
      case 'arithmetic': {
        const literalFirst = this.isLiteral(node.left) && !this.isLiteral(node.right);
        const known = this.compile(literalFirst ? node.right : node.left);
        const other = this.beside(literalFirst ? node.left : node.right, {
          kind: partnerKind(node.operator, known.kind),
        });
        return literalFirst ? this.combined(node, other, known) : this.combined(node, known, other);
      }
      case 'call':
        return this.call(node);
      default:
        throw new FilterError('A test stands where a value should be.', node);
    }
  }

  private suggestion(name: string): string {
    return didYouMean(
      name,
      this.registry.fields.map((field) => field.name),
    );
  }

  private occurrences(node: Node, take: (item: Item) => Value): Operand {
    const named = node.kind === 'layer' ? node.of : node;
    const field = this.fieldOf(named);
    if (!field) {
      if (named.kind !== 'atom' || named.token.kind !== 'word')
        throw new FilterError('A field should stand here.', named);
      throw new FilterError(
        `"${named.token.text}" is not a field or a protocol.${this.suggestion(named.token.text)}`,
        named,
      );
    }
    this.fields.add(field);
    return fieldOperand(field, node.kind === 'layer' ? parseRanges(node.ranges) : undefined, take);
  }

  private expecting(node: Node, kinds: readonly Kind[], use: string): Operand {
    const operand = this.compile(node);
    if (!kinds.includes(operand.kind))
      throw new FilterError(`This is ${KIND_NAMES[operand.kind]}, which cannot be ${use}.`, node);
    return operand;
  }

  private negated(node: Node, of: Operand): Operand {
    if (!['integer', 'float', 'duration'].includes(of.kind))
      throw new FilterError(`This is ${KIND_NAMES[of.kind]}, which has no sign.`, node);
    return mapped(of, of.kind, (value: number | bigint) => -value);
  }

  private combined(node: Node & { operator: string }, left: Operand, right: Operand): Operand {
    const result = arithmetic(node.operator, left, right);
    if (result) return result;
    throw new FilterError(
      `"${node.operator}" cannot combine ${KIND_NAMES[left.kind]} and ${KIND_NAMES[right.kind]}.`,
      node,
    );
  }

  private call(node: Node & { kind: 'call' }): Operand {
    const { name, parameters } = node;
    if (!FUNCTIONS.includes(name))
      throw new FilterError(`There is no function "${name}". There are ${FUNCTIONS.join(', ')}.`, node);
    if (name === 'min' || name === 'max') return this.extreme(node, name === 'min' ? -1 : 1);
    if (parameters.length !== 1) throw new FilterError(`${name}() takes one argument.`, node);
    const [parameter] = parameters;
    if (name === 'upper')
      return mapped(this.expecting(parameter, ['string'], 'put in upper case'), 'string', (text: string) =>
        text.toUpperCase(),
      );
    if (name === 'lower')
      return mapped(this.expecting(parameter, ['string'], 'put in lower case'), 'string', (text: string) =>
        text.toLowerCase(),
      );
    if (name === 'abs') {
      const signed = this.expecting(parameter, ['integer', 'float', 'duration'], 'stripped of a sign');
      return mapped(signed, signed.kind, (value: number | bigint) => (value < 0 ? -value : value));
    }

    const of = this.compile(parameter);
    const { field } = of;
    if (name === 'count') {
      // As in Wireshark, an absent field has no count, not one of zero.
      return {
        kind: 'integer',
        needs: of.needs,
        values: (packet) => [of.values(packet).length].filter(Boolean),
      };
    }
    if (name === 'string')
      return mapped(of, 'string', (value: Value) => (field ? valueText(field, value) : String(value)));
    const measuredByValue = SLICEABLE.includes(of.kind) && field?.type !== 'protocol';
    if (measuredByValue) return mapped(of, 'integer', (value: Value) => toOctets(value).length);
    return { ...this.occurrences(parameter, (item) => item.length), kind: 'integer', field: undefined };
  }

  private extreme(node: Node & { kind: 'call' }, sign: number): Operand {
    const model = this.compile(node.parameters.find((parameter) => !this.isLiteral(parameter)) ?? node.parameters[0]);
    const operands = node.parameters.map((parameter) => this.beside(parameter, { kind: model.kind }));
    if (model.kind === 'none' || operands.some(({ kind }) => kind !== model.kind)) {
      throw new FilterError(`${node.name}() takes values of one kind.`, node);
    }
    const order = orderFor(model.kind);
    return {
      kind: model.kind,
      needs: [],
      values: (packet) =>
        operands
          .flatMap((operand) => operand.values(packet))
          .sort((a, b) => sign * order(b, a))
          .slice(0, 1),
    };
  }
}
