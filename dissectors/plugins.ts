import { type Loaded, loadPlugins, type PluginSource } from '../shared/plugins/load.ts';
import { BUILT_IN } from './index.ts';
import * as toolkit from './toolkit.ts';

/** The built-in families, with those of the plug-ins that load. */
export function withPlugins(sources: readonly PluginSource[]): Promise<Loaded> {
  return loadPlugins(BUILT_IN, toolkit, sources);
}
