import { plural } from '../../shared/text/format.ts';
import { engine } from '../host/index.ts';
import { decodePaste } from './paste.ts';
import { getApp, getView, setApp, setView, tell } from './store.ts';
import { connect, reload } from './views.ts';

/** A filter on a field that has gone stays in its bar, where the reason is shown, but is no longer in force. */
async function dropBrokenFilters(): Promise<void> {
  for (const id of ['capture', 'paste'] as const) {
    if (await engine().checkFilter(getView(id).filter)) setView({ filter: '' }, id);
  }
}

/** A module cannot be unloaded, so a new engine reads the plug-ins afresh, and decodes the file and the text again. */
export async function reloadPlugins(): Promise<void> {
  connect();
  const catalog = await engine().catalog();
  const { panel } = getApp();
  const panelHasGone = panel && 'report' in panel && !catalog.reports.some(({ name }) => name === panel.report);
  setApp({ catalog, engineFailure: undefined, message: undefined, ...(panelHasGone && { panel: undefined }) });
  await dropBrokenFilters();
  await Promise.all([reload(), decodePaste()]);
  const loaded = catalog.plugins.filter(({ problem }) => problem === undefined);
  if (!getApp().message) tell(`${plural(loaded.length, 'plug-in')} loaded.`);
}
