import { ArrowDown, ArrowUp } from 'lucide-react';
import type { KeyboardEvent, PointerEvent, ReactElement } from 'react';
import type { ColumnChoice } from '../../shared/app/preferences.ts';
import { complain, getApp, getView, setApp, setPreferences, useApp, useView } from '../state/store.ts';
import { arrange } from '../state/views.ts';
import { openMenu } from '../widgets/PopupMenu.tsx';
import { useColumns } from './use-rows.ts';

const NARROWEST = 36;
const KEY_STEP = 16;

function withWidth(place: number, width: number): ColumnChoice[] {
  const { columns } = getApp().preferences;
  return columns.with(place, { ...columns[place], width: Math.max(NARROWEST, Math.round(width)) });
}

function startResize(event: PointerEvent<HTMLElement>, place: number): void {
  const handle = event.currentTarget;
  const left = event.clientX - getApp().preferences.columns[place].width;
  handle.setPointerCapture(event.pointerId);
  handle.onpointermove = ({ clientX }) =>
    setApp({ preferences: { ...getApp().preferences, columns: withWidth(place, clientX - left) } });
  handle.onlostpointercapture = () => {
    handle.onpointermove = null;
    setPreferences({ columns: getApp().preferences.columns });
  };
}

function resizeByKey(event: KeyboardEvent, place: number, width: number): void {
  const step = { ArrowLeft: -KEY_STEP, ArrowRight: KEY_STEP }[event.key];
  if (step && event.shiftKey) setPreferences({ columns: withWidth(place, width + step) });
}

/** Ascending, then descending, then back to the order of the file. */
function sortBy(field: string): void {
  const { filter, sorting } = getView();
  const next =
    sorting?.field !== field
      ? { field, descending: false }
      : sorting.descending
        ? undefined
        : { field, descending: true };
  arrange(filter, next).catch(complain);
}

export function ListHeader(): ReactElement {
  const columns = useApp((app) => app.preferences.columns);
  const shown = useColumns();
  const sorting = useView((view) => view.sorting);
  const move = (place: number, to: number): void =>
    setPreferences({ columns: columns.toSpliced(place, 1).toSpliced(to, 0, columns[place]) });
  return (
    <div className="row header" role="row" aria-rowindex={1}>
      <div className="gutter" role="columnheader">
        <span className="unseen">Marks and findings</span>
      </div>
      {shown.map(({ field, title, width }) => {
        const place = columns.findIndex((column) => column.field === field);
        const order = sorting?.field === field ? (sorting.descending ? 'descending' : 'ascending') : undefined;
        const actions = [
          { label: 'Move Left', disabled: place === 0, run: () => move(place, place - 1) },
          { label: 'Move Right', disabled: place === columns.length - 1, run: () => move(place, place + 1) },
          {
            label: 'Remove Column',
            disabled: columns.length === 1,
            run: () => setPreferences({ columns: columns.toSpliced(place, 1) }),
          },
        ];
        return (
          <div key={field} role="columnheader" aria-sort={order} data-field={field}>
            <button
              type="button"
              title={`${field.startsWith('_ws.col.') ? title : field}: click to sort; Shift+Left and Shift+Right resize`}
              onClick={() => sortBy(field)}
              onKeyDown={(event) => resizeByKey(event, place, width)}
              onContextMenu={(event) => {
                event.stopPropagation();
                openMenu(event, [
                  ...actions,
                  'resetColumns',
                  '-',
                  'timeRelative',
                  'timeDelta',
                  'timeLocal',
                  'timeUtc',
                  'timeEpoch',
                ]);
              }}
            >
              {title}
              {order === 'ascending' && <ArrowUp size={12} />}
              {order === 'descending' && <ArrowDown size={12} />}
            </button>
            <span className="resizer" onPointerDown={(event) => startResize(event, place)} />
          </div>
        );
      })}
    </div>
  );
}
