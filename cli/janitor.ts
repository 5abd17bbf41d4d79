import * as childProcess from 'node:child_process';

const SCRIPT = "process.stdin.resume().on('close', () => require('node:fs').rmSync(process.argv[1], { force: true }))";

/**
 * Has a file removed if this process dies, and returns how to call that off. Decoding never yields to the event loop,
 * so no signal handler here could run; a second process that waits for our end of a pipe to close can.
 */
export function removeIfKilled(path: string): () => void {
  const janitor = childProcess.spawn(process.execPath, ['--eval', SCRIPT, '--', path], {
    detached: true,
    stdio: ['pipe', 'ignore', 'ignore'],
    windowsHide: true,
  });
  janitor.on('error', () => {});
  return () => janitor.kill();
}
