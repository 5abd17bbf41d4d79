import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { request } from 'node:http';
import { expect, test } from 'vitest';

import { COMMAND } from '../testing/command.ts';

test('--browser serves its own files, on loopback, and nothing else', async () => {
  const child = spawn(process.execPath, [COMMAND, '--browser', '--no-open']);
  try {
    const { hostname, port } = new URL(String(await once(child.stdout, 'data')).trim());
    const fetched = async (path, options = {}) =>
      (await once(request({ hostname, port, path, agent: false, ...options }).end(), 'response'))[0].resume();
    expect(hostname).toBe('127.0.0.1');
    expect(await fetched('/')).toMatchObject({
      statusCode: 200,
      headers: { 'content-security-policy': expect.stringContaining("default-src 'none'") },
    });
    for (const path of ['/../cli/deframe.cjs', '/%2e%2e/%2e%2e/package.json'])
      expect((await fetched(path)).statusCode).toBe(404);
    expect((await fetched('/', { headers: { range: 'bytes=9-2' } })).statusCode).toBe(200);
    expect((await fetched('/', { method: 'POST' })).statusCode).toBe(405);
    expect((await fetched('/', { headers: { host: 'elsewhere.example' } })).statusCode).toBe(403);
  } finally {
    child.kill();
  }
});
