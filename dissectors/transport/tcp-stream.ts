import type { Binding } from '../../shared/dissection/api.ts';
import { StreamCarrier } from '../../shared/streams/carrier.ts';
import { type MessageStream, messageStream, type StreamReader, type StreamSpec } from '../../shared/streams/stream.ts';
import { tcpPorts } from '../tables.ts';

export const TCP_CARRIER: StreamCarrier = new StreamCarrier({
  name: 'tcp',
  short: 'TCP',
  table: tcpPorts,
  spec: 'RFC 9293 §3.10.7.4',
});

/** Declares a stream protocol, with the bindings to its TCP ports for the protocol's `on`. */
export function tcpStream<Reader extends StreamReader>(
  spec: StreamSpec<Reader> & { ports: readonly number[] },
): MessageStream & { readonly on: readonly Binding[] } {
  const stream = messageStream(spec);
  return Object.assign(stream, { on: TCP_CARRIER.bind(stream, spec.ports) });
}
