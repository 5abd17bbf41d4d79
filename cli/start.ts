import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Script } from 'node:vm';

// The command's entry. Compiling the program takes longer than a short run does, so the build keeps V8's bytecode
// beside it. Another version of Node refuses that, and compiles as usual.

const PROGRAM = join(__dirname, 'command.cjs');
const BYTECODE = `${PROGRAM}.cache`;
/** Few runs use these, so each is loaded when it is first touched. */
const SELDOM_USED = /^\.\/|^node:(crypto|http|worker_threads)$/;

function requireLazily(name: string): unknown {
  return SELDOM_USED.test(name) ? new Proxy({}, { get: (_, member) => require(name)[member] }) : require(name);
}

function readBytecode(): Buffer | undefined {
  try {
    return readFileSync(BYTECODE);
  } catch {
    return undefined;
  }
}

function runCompiled(isBuilding: boolean): void {
  const source = `(function (exports, require, __filename, __dirname) {${readFileSync(PROGRAM, 'utf8')}\n})`;
  const script = new Script(source, { filename: PROGRAM, cachedData: isBuilding ? undefined : readBytecode() });
  if (isBuilding) process.on('exit', () => writeFileSync(BYTECODE, script.createCachedData()));
  script.runInThisContext()({}, requireLazily, PROGRAM, __dirname);
}

// Only a module that Node has loaded itself can import a plug-in.
if (process.argv.some((word) => word.startsWith('--plugin'))) require(PROGRAM);
else runCompiled(process.env.DEFRAME_WRITE_BYTECODE !== undefined);
