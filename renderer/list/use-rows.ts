import { useEffect, useMemo, useReducer, useRef } from 'react';
import type { Row, RowPage } from '../../shared/app/api.ts';
import type { ColumnChoice } from '../../shared/app/preferences.ts';
import { hasTimeColumn, PAGE_ROWS, pageKey, shownColumns, showsOffsets } from '../../shared/app/rows.ts';
import { engine } from '../host/index.ts';
import { complain, useApp, useView } from '../state/store.ts';

const KEPT_PAGES = 64;

export function useColumns(): readonly ColumnChoice[] {
  const columns = useApp((app) => app.preferences.columns);
  const hasTime = useView(({ status }) => hasTimeColumn(status));
  const hasOffsets = useView(({ status }) => showsOffsets(status));
  return useMemo(() => shownColumns(columns, hasTime, hasOffsets), [columns, hasTime, hasOffsets]);
}

/** Fetches the pages around the rows in view, one request at a time so that a fast scroll builds no queue. */
export function useRows(first: number, visibleCount: number): (row: number) => Row | undefined {
  const active = useApp((app) => app.active);
  const timeMode = useApp((app) => app.preferences.timeMode);
  const columns = useColumns();
  const rowCount = useView((view) => view.status?.rowCount ?? 0);
  const revision = useView((view) => view.status?.rowsRevision);
  const firstPage = useView((view) => view.firstPage);
  // A stale page is still shown until its successor comes, so rows never blink.
  const pages = useRef(new Map<number, RowPage>()).current;
  const fetching = useRef<string | undefined>(undefined);
  const [, redraw] = useReducer((count: number) => count + 1, 0);
  const fields = columns.map(({ field }) => field);
  const key = pageKey(revision, timeMode, fields);
  if (firstPage?.key === key && pages.get(0)?.key !== key) pages.set(0, firstPage);

  useEffect(() => {
    const wanted = [
      first,
      first + visibleCount,
      first + visibleCount / 2,
      first + visibleCount + PAGE_ROWS / 2,
      first - PAGE_ROWS / 2,
    ];
    const missing = wanted
      .map((row) => Math.floor(row / PAGE_ROWS))
      .find((number) => {
        const expected = Math.min(PAGE_ROWS, rowCount - number * PAGE_ROWS);
        const page = pages.get(number);
        return number >= 0 && expected > 0 && (page?.key !== key || page.rows.length < expected);
      });
    const request = `${key} ${rowCount}`;
    if (missing === undefined || fetching.current === request) return;
    fetching.current = request;
    engine()
      .rows(active, missing * PAGE_ROWS, PAGE_ROWS, fields, timeMode)
      .then((rows) => {
        pages.delete(missing);
        pages.set(missing, { key, rows });
        if (pages.size > KEPT_PAGES) pages.delete(pages.keys().next().value as number);
        // A short page means that the rows changed under the request; the next status asks again.
        if (fetching.current === request && rows.length >= Math.min(PAGE_ROWS, rowCount - missing * PAGE_ROWS))
          fetching.current = undefined;
        redraw();
      }, complain);
  });

  return (row) => pages.get(Math.floor(row / PAGE_ROWS))?.rows[row % PAGE_ROWS];
}
