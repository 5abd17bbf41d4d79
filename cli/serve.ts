import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import sirv from 'sirv';
import { errorCode, reasonOf } from '../node/system-error.ts';
import { CONTENT_SECURITY_POLICY } from '../shared/app/desktop.ts';
import { UserError } from '../shared/errors.ts';

const LOOPBACK = '127.0.0.1';
/** A browser keeps preferences by origin, so the same port is tried first each time. */
const USUAL_PORT = 7354;
const OWN_HOST = /^(127\.0\.0\.1|localhost)(:\d+)?$/;

/** Serves the files that are in `folder` now, and nothing else, to this computer only. Returns the address. */
export async function serve(folder: string, port: number | undefined): Promise<string> {
  const files = sirv(folder, { etag: true, maxAge: 0 });
  const sendWhole = (request: IncomingMessage, response: ServerResponse): void => {
    // A server may ignore a range. The page asks for none, and sirv throws on one that runs backwards.
    request.headers.range = undefined;
    try {
      files(request, response);
    } catch {
      response.destroy();
    }
  };
  const server = createServer((request, response) => {
    response.setHeader('Content-Security-Policy', CONTENT_SECURITY_POLICY);
    response.setHeader('X-Content-Type-Options', 'nosniff');
    if (!OWN_HOST.test(request.headers.host ?? '')) response.writeHead(403).end();
    else if (request.method !== 'GET' && request.method !== 'HEAD') response.writeHead(405).end();
    else sendWhole(request, response);
  });
  try {
    await once(server.listen(port ?? USUAL_PORT, LOOPBACK), 'listening');
  } catch (error) {
    if (port !== undefined || errorCode(error) !== 'EADDRINUSE')
      throw new UserError(`Cannot listen on port ${port ?? USUAL_PORT}: ${reasonOf(error)}.`);
    await once(server.listen(0, LOOPBACK), 'listening');
  }
  return `http://${LOOPBACK}:${(server.address() as AddressInfo).port}/`;
}
