import {
  type Cursor,
  type Field,
  fieldSet,
  fields,
  float,
  frameLink,
  hex,
  Late,
  shapes,
  state,
} from '../../shared/dissection/index.ts';

const MAX_WAITING = 65_536;

interface Request {
  readonly frame: number;
  readonly seconds: number;
  readonly nanos: number;
}

const REQUEST = shapes.optional(
  shapes.record<Request>({ frame: shapes.whole, seconds: shapes.number, nanos: shapes.number }),
);
const REPLY = Late.shape(shapes.whole);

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
  const WAITING = state(() => new Map<string, Request & { reply: Late<number> }>());

  function linkRequest(c: Cursor, name: string): void {
    const reply = c.remember(() => {
      const waiting = c.state(WAITING);
      const { number: frame, seconds, nanos } = c.frame;
      const request = { frame, seconds, nanos, reply: new Late<number>() };
      if (waiting.size >= MAX_WAITING) waiting.clear();
      waiting.set(`${c.from} ${name}`, request);
      return request.reply.known;
    }, REPLY)?.value;
    if (reply) c.derive(F.resp_in, reply);
  }

  function linkReply(c: Cursor, name: string): void {
    const request = c.remember(() => {
      const key = `${c.to} ${name}`;
      const found = c.state(WAITING).get(key);
      found?.reply.set(c.frame.number);
      c.state(WAITING).delete(key);
      return found;
    }, REQUEST);
    if (!request) return;
    c.derive(F.resp_to, request.frame);
    c.derive(F.resptime, ((c.frame.seconds - request.seconds) * 1e9 + c.frame.nanos - request.nanos) / 1e6);
  }

  return (c, isRequest) => {
    const id = c.read(identifier);
    const number = c.read(sequence);
    c.info?.append(` id=${hex(id, 4)}, seq=${number}`);
    if (!c.short && !c.quoted && c.keeps(LINKS)) (isRequest ? linkRequest : linkReply)(c, `${id} ${number}`);
    c.data();
  };
}
