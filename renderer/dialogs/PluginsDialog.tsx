import { Plus, X } from 'lucide-react';
import { type ReactElement, useEffect, useState } from 'react';
import { platform } from '../host/index.ts';
import { keysOf } from '../state/commands.ts';
import { reloadPlugins } from '../state/plugins.ts';
import { complain, useApp } from '../state/store.ts';
import { IconButton } from '../widgets/IconButton.tsx';
import { Dialog } from './Dialog.tsx';

export function PluginsDialog(): ReactElement {
  const states = useApp((app) => app.catalog.plugins);
  // The list is the platform's, so that a plug-in which keeps the engine from starting can still be removed.
  const [chosen, setChosen] = useState<string[]>([]);
  useEffect(() => void platform.plugins().then(setChosen, complain), []);

  async function change(done: Promise<unknown>): Promise<void> {
    if ((await done) === false) return;
    setChosen(await platform.plugins());
    await reloadPlugins();
  }

  return (
    <Dialog title="Plug-ins">
      <p>
        A plug-in adds dissectors of your own. It is code that runs with your rights, so load only one that you trust.
        After you edit one, {keysOf('reloadPlugins')} loads it again.
      </p>
      <ul className="plugins" aria-label="Plug-ins">
        {[...new Set([...states.map(({ file }) => file), ...chosen])].map((file) => {
          const state = states.find((candidate) => candidate.file === file);
          return (
            <li key={file} className="inline">
              <div className="grow">
                <div className="mono">{file}</div>
                <div className={state?.problem ? 'problem' : 'outcome'}>
                  {state?.problem ?? (state ? `Adds ${state.adds.join(', ') || 'no protocol'}` : 'Loading…')}
                </div>
              </div>
              {chosen.includes(file) && (
                <IconButton
                  icon={X}
                  label={`Remove ${file}`}
                  onClick={() => change(platform.forgetPlugin(file)).catch(complain)}
                />
              )}
            </li>
          );
        })}
      </ul>
      <button type="button" className="quiet" onClick={() => change(platform.choosePlugin()).catch(complain)}>
        <Plus size={13} /> Add a plug-in…
      </button>
    </Dialog>
  );
}
