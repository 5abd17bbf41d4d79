import { readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import type { PluginSource } from '../shared/plugins/load.ts';
import { errorCode, reasonOf } from './system-error.ts';

export function readPlugin(file: string): Buffer {
  try {
    return readFileSync(file);
  } catch (error) {
    throw new Error(reasonOf(error));
  }
}

async function importPlugin(file: string): Promise<unknown> {
  const text = readPlugin(file);
  try {
    return await import(`${pathToFileURL(file).href}?plugin`);
  } catch (error) {
    // Node may take a file that is not named .mjs for CommonJS, or for no code at all. A plug-in is always a module.
    const isMistaken = error instanceof SyntaxError || errorCode(error) === 'ERR_UNKNOWN_FILE_EXTENSION';
    if (file.endsWith('.mjs') || !isMistaken) throw error;
    return await import(`data:text/javascript;base64,${text.toString('base64')}`);
  }
}

export function pluginFile(file: string): PluginSource {
  return { file, load: () => importPlugin(file) };
}
