import { once } from 'node:events';
import * as http from 'node:http';
import type { AddressInfo } from 'node:net';
import { basename } from 'node:path';
import sirv from 'sirv';
import { readPlugin } from '../node/plugin-file.ts';
import { errorCode, reasonOf } from '../node/system-error.ts';
import { CONTENT_SECURITY_POLICY, SERVED_PLUGINS } from '../shared/app/desktop.ts';
import { messageOf, UserError } from '../shared/errors.ts';

const LOOPBACK = '127.0.0.1';
/** A browser keeps preferences by origin, so the same port is tried first each time. */
const USUAL_PORT = 7354;
const OWN_HOST = /^(127\.0\.0\.1|localhost)(:\d+)?$/;

/** The engine's worker, and no page, may run a module that the user has picked. It can still connect to nothing. */
const WORKER = /^\/worker-[\w-]+\.js$/;
const WORKER_POLICY = CONTENT_SECURITY_POLICY.replace("script-src 'self'", "script-src 'self' blob:");

/** A module that lists the plug-ins named on the command line, with their text as it is now. */
function pluginList(files: readonly string[]): string {
  const entries = files.map((file) => {
    try {
      return { file: basename(file), text: readPlugin(file).toString() };
    } catch (error) {
      return { file: basename(file), problem: messageOf(error) };
    }
  });
  return `export default ${JSON.stringify(entries)};`;
}

/** Serves the plug-ins and the files that are in `folder` now, and nothing else, to this computer only. Returns the address. */
export async function serve(
  folder: string,
  port: number | undefined,
  plugins: readonly string[] = [],
): Promise<string> {
  const files = sirv(folder, { etag: true, maxAge: 0 });
  const sendWhole = (request: http.IncomingMessage, response: http.ServerResponse): void => {
    // A server may ignore a range. The page asks for none, and sirv throws on one that runs backwards.
    request.headers.range = undefined;
    try {
      files(request, response);
    } catch {
      response.destroy();
    }
  };
  const server = http.createServer((request, response) => {
    response.setHeader(
      'Content-Security-Policy',
      WORKER.test(request.url ?? '') ? WORKER_POLICY : CONTENT_SECURITY_POLICY,
    );
    response.setHeader('X-Content-Type-Options', 'nosniff');
    if (!OWN_HOST.test(request.headers.host ?? '')) response.writeHead(403).end();
    else if (request.method !== 'GET' && request.method !== 'HEAD') response.writeHead(405).end();
    else if (request.url === SERVED_PLUGINS)
      response
        .writeHead(200, { 'Content-Type': 'text/javascript', 'Cache-Control': 'no-store' })
        .end(pluginList(plugins));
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
