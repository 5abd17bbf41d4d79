import type { PluginState } from '../app/api.ts';
import type { Registry } from '../decoding/registry.ts';
import { dropDeclarations } from '../dissection/declarations.ts';
import { state } from '../dissection/slots.ts';
import { messageOf } from '../errors.ts';
import { Guard } from './guard.ts';
import { familyOf, type Part } from './parts.ts';

/** A module that the user has named, and how this host imports it. */
export interface PluginSource {
  readonly file: string;
  load(): Promise<unknown>;
}

export interface Loaded {
  readonly registry: Registry;
  readonly plugins: PluginState[];
}

/** The first place in a stack that lies in a plug-in, which every host imports by a URL. */
const PLACE = /(?:\?plugin[^\s:]*|blob:\S+?|data:\S+?):(\d+):\d+\)?$/m;

function causeOf(error: unknown): string {
  const line = error instanceof Error ? PLACE.exec(error.stack ?? '')?.[1] : undefined;
  const cause = messageOf(error).replace(/\.$/, '');
  return `${error instanceof SyntaxError ? 'Syntax error: ' : ''}${cause}${line ? ` (line ${line})` : ''}`;
}

async function addPlugin(base: Registry, toolkit: object, { file, load }: PluginSource): Promise<Registry> {
  const { default: start } = (await load()) as { default?: unknown };
  if (typeof start !== 'function') throw new Error('its default export is not a function');
  const guard = new Guard(file);
  const parts: Part[] = [];
  const guardedState: typeof state = (create, finish) =>
    state(create, finish && guard.around('the end of the input', finish, (): string[] => []));
  await start({ ...toolkit, state: guardedState, register: (...added: Part[]) => void parts.push(...added) });
  if (parts.length === 0) throw new Error('it did not call register');
  const family = guard.family(familyOf(parts));
  const registry = base.extend(family, { plugin: { file, protocols: family.protocols, faults: guard.faults } });
  for (const field of registry.fields.slice(base.fields.length)) guard.field(field);
  return registry;
}

function namesIn({ protocols, formats, containers, reports }: Registry): string[] {
  return [...protocols, ...formats, ...containers, ...reports].map(({ name }) => name);
}

/** Adds each plug-in in turn, whole or not at all. `toolkit` is what its default export is called with. */
export async function loadPlugins(base: Registry, toolkit: object, sources: readonly PluginSource[]): Promise<Loaded> {
  let registry = base;
  const plugins: PluginState[] = [];
  for (const source of sources) {
    const { file } = source;
    try {
      const known = new Set(namesIn(registry));
      registry = await addPlugin(registry, toolkit, source);
      plugins.push({ file, adds: [...new Set(namesIn(registry))].filter((name) => !known.has(name)) });
    } catch (error) {
      dropDeclarations();
      plugins.push({ file, adds: [], problem: `The plug-in ${file} was not loaded: ${causeOf(error)}.` });
    }
  }
  return { registry, plugins };
}
