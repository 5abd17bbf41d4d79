import {
  type Cursor,
  type Field,
  fieldSet,
  fields,
  float,
  frameLink,
  hex,
  state,
} from '../../shared/dissection/index.ts';

const MAX_WAITING = 65_536;

interface Exchange {
  readonly request: number;
  readonly seconds: number;
  readonly nanos: number;
  reply: number;
}

/** Returns a reader for an echo message's identifier and sequence number, which links requests and replies. */
export function echoReader(
  prefix: string,
  identifier: Field<number>,
  sequence: Field<number>,
): (c: Cursor, isRequest: boolean) => void {
  const F = fields(prefix, {
    resp_in: frameLink('Response frame'),
    resp_to: frameLink('Request frame'),
    resptime: float('Response time', { unit: 'ms' }),
  });
  const LINKS = fieldSet(Object.values(F));
  const WAITING = state(() => new Map<string, Exchange>());

  function match(c: Cursor, isRequest: boolean, id: number, number: number): Exchange | undefined {
    const waiting = c.state(WAITING);
    const { frame, from: source, to: destination } = c;
    const key = `${isRequest ? source : destination} ${id} ${number}`;
    if (isRequest) {
      if (waiting.size >= MAX_WAITING) waiting.clear();
      waiting.set(key, { request: frame.number, seconds: frame.seconds, nanos: frame.nanos, reply: 0 });
    }
    const exchange = waiting.get(key);
    if (exchange && !isRequest) {
      exchange.reply = frame.number;
      waiting.delete(key);
    }
    return exchange;
  }

  return (c, isRequest) => {
    const id = c.read(identifier);
    const number = c.read(sequence);
    c.info?.append(` id=${hex(id, 4)}, seq=${number}`);
    const links = !c.short && !c.quoted && c.keeps(LINKS);
    const exchange = links ? c.rememberObject(() => match(c, isRequest, id, number)) : undefined;
    if (exchange && !isRequest) {
      c.derive(F.resp_to, exchange.request);
      c.derive(F.resptime, ((c.frame.seconds - exchange.seconds) * 1e9 + c.frame.nanos - exchange.nanos) / 1e6);
    } else if (exchange?.reply) {
      c.derive(F.resp_in, exchange.reply);
    }
    c.data();
  };
}
