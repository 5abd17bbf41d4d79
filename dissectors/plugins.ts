import { type Loaded, loadPlugins, type PluginSource } from '../shared/plugins/load.ts';
import { BUILT_IN } from './index.ts';

/** The built-in families, with those of the plug-ins that load. */
export async function withPlugins(sources: readonly PluginSource[]): Promise<Loaded> {
  if (sources.length === 0) return { registry: BUILT_IN, plugins: [] };
  // The toolkit draws on several families, which the command loads only when it must.
  const registry = BUILT_IN.whole();
  return loadPlugins(registry, await import('./toolkit.ts'), sources);
}
