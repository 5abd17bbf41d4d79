import { createRoot } from 'react-dom/client';
import { parsePreferences } from '../shared/app/preferences.ts';
import { engine, platform } from './host/index.ts';
import { keepPasteOverReloads } from './paste/kept-text.ts';
import { App } from './shell/App.tsx';
import { listenToWindow } from './shell/window-events.ts';
import { runCommand } from './state/commands.ts';
import { complain, setApp, setView } from './state/store.ts';
import { connect, openFile } from './state/views.ts';
import './styles/theme.css';
import './styles/controls.css';
import './styles/shell.css';
import './styles/panes.css';
import './styles/panels.css';

async function start(): Promise<void> {
  connect();
  const startup = await platform.start({
    command: runCommand,
    open: (opening) => openFile(opening).catch(complain),
    preferences: (text) => setApp({ preferences: parsePreferences(text).preferences }),
  });
  const { preferences, damaged } = parsePreferences(startup.preferences);
  setApp({ preferences, options: startup.options ?? {} });
  setView({ filter: startup.filter ?? '', draft: startup.filter ?? '' });
  keepPasteOverReloads();
  listenToWindow();
  createRoot(document.getElementById('root') as HTMLElement).render(<App />);
  if (startup.file) await openFile(startup.file, startup.options);
  if (damaged)
    complain('The saved settings were damaged. What could be read is kept, and the rest is back at its default.');
  setApp({ catalog: await engine().catalog() });
}

start().catch(complain);
