import { X } from 'lucide-react';
import type { ReactElement, ReactNode } from 'react';
import { ADVICE } from '../../shared/text/advice.ts';
import { runCommand } from '../state/commands.ts';
import { complain, getApp, setApp, useApp, useView } from '../state/store.ts';
import { openFile, restartEngine } from '../state/views.ts';
import { FirstLayerSelect } from '../widgets/FirstLayerSelect.tsx';
import { IconButton } from '../widgets/IconButton.tsx';
import { SeverityIcon } from '../widgets/SeverityIcon.tsx';

function Banner({
  severity,
  text,
  children,
}: {
  severity: 'error' | 'warning';
  text: string;
  children?: ReactNode;
}): ReactElement {
  return (
    <div className={`banner ${severity}`} role="alert">
      <SeverityIcon severity={severity} />
      <p className="grow">{text}</p>
      {children}
    </div>
  );
}

/** What went wrong with the input, the engine, a plug-in or a saved file, and what can be done about it. */
export function Banners(): ReactElement {
  const engineFailure = useApp((app) => app.engineFailure);
  const openFailure = useApp((app) => app.openFailure);
  const isFile = useApp((app) => app.active === 'capture');
  const failure = useView(({ status }) => status?.failure);
  const plugins = useApp((app) => app.catalog.plugins);
  const saveNotice = useApp((app) => app.saveNotice);
  const shown = useApp((app) => (app.views.capture.status ? app.opening : undefined));
  const stillShown = !shown
    ? ''
    : shown === openFailure?.opening
      ? ' It is still shown as it was read before.'
      : ` The earlier file, ${shown.name}, is still shown.`;
  return (
    <>
      {saveNotice && (
        <Banner severity="warning" text={saveNotice}>
          <IconButton icon={X} label="Dismiss the notice" onClick={() => setApp({ saveNotice: undefined })} />
        </Banner>
      )}
      {engineFailure && (
        <Banner severity="error" text={`The decoder stopped: ${engineFailure}.`}>
          <button type="button" onClick={() => restartEngine().catch(complain)}>
            Restart it
          </button>
        </Banner>
      )}
      {plugins.map(
        ({ file, problem }) =>
          problem && (
            <Banner key={file} severity="error" text={problem}>
              <button type="button" onClick={() => runCommand('reloadPlugins')}>
                Reload plug-ins
              </button>
              <button type="button" onClick={() => runCommand('plugins')}>
                Plug-ins…
              </button>
            </Banner>
          ),
      )}
      {isFile && openFailure && (
        <Banner severity="error" text={`${openFailure.opening.name}: ${openFailure.message}${stillShown}`}>
          {openFailure.message.includes(ADVICE.nameFormat.window) && (
            <FirstLayerSelect
              label="Read it as"
              value={undefined}
              onChange={(as) => openFile(openFailure.opening, { ...getApp().options, as }).catch(complain)}
            />
          )}
          <IconButton icon={X} label="Dismiss" onClick={() => setApp({ openFailure: undefined })} />
        </Banner>
      )}
      {isFile && failure && (
        <Banner severity="warning" text={failure}>
          <button type="button" onClick={() => runCommand('reload')}>
            Reload
          </button>
        </Banner>
      )}
    </>
  );
}
