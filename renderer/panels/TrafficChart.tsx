import { type ReactElement, useEffect, useRef, useState } from 'react';
import uPlot from 'uplot';
import 'uplot/dist/uPlot.min.css';
import type { ReportTable } from '../../shared/app/api.ts';
import { bothFilters } from '../../shared/app/rows.ts';
import { complain, useApp } from '../state/store.ts';
import { applyFilter } from '../state/views.ts';
import { Choices } from '../widgets/Choices.tsx';
import { useSize } from '../widgets/use-size.ts';

const HEIGHT = 220;
const COLUMN = { from: 0, to: 1, frames: 2, bytes: 3, errors: 4 };
const MEASURES: [number, string][] = [
  [COLUMN.frames, 'Frames'],
  [COLUMN.bytes, 'Bytes'],
];
const COMPACT = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 4 });

/** Traffic by interval. Dragging over it filters the list to those intervals. */
export function TrafficChart({ table, limit }: { table: ReportTable; limit: string }): ReactElement {
  const holder = useRef<HTMLDivElement>(null);
  const { width } = useSize(holder);
  const theme = useApp((app) => app.preferences.theme);
  const [measure, setMeasure] = useState(COLUMN.frames);
  const { rows, columns } = table;
  const byOffset = columns[COLUMN.from].includes('offset');

  useEffect(() => {
    const element = holder.current;
    if (!element || width === 0 || rows.length === 0) return;
    element.dataset.theme = theme;
    const colour = (name: string): string => getComputedStyle(element).getPropertyValue(name);
    const valuesOf = (column: number): number[] =>
      [...rows, rows[rows.length - 1]].map(({ cells }) => Number(cells[column]));
    const starts = valuesOf(COLUMN.from).with(-1, Number(rows[rows.length - 1].cells[COLUMN.to]));
    const axis = {
      stroke: colour('--muted'),
      grid: { stroke: colour('--line'), width: 1 },
      ticks: { show: false },
      font: `11px ${colour('--sans')}`,
      labelFont: `11px ${colour('--sans')}`,
    };
    const paths = uPlot.paths.stepped?.({ align: 1 });
    const compact = (_: uPlot, values: number[]): string[] => values.map((value) => COMPACT.format(value));
    const errors = {
      label: 'With errors',
      stroke: colour('--error'),
      dash: [4, 3],
      width: 1.5,
      paths,
      points: { show: false },
    };
    const brush = (plot: uPlot): void => {
      const { left, width: brushed } = plot.select;
      const [first, last] = [left, left + brushed].map((x) =>
        Math.min(
          rows.length - 1,
          Math.max(
            0,
            starts.findLastIndex((start) => start <= plot.posToVal(x, 'x')),
          ),
        ),
      );
      if (brushed > 0)
        applyFilter(
          bothFilters(limit, `${rows[first].filter?.split(' && ')[0]} && ${rows[last].filter?.split(' && ')[1]}`),
        ).catch(complain);
    };
    const plot = new uPlot(
      {
        width,
        height: HEIGHT,
        scales: { x: { time: false }, y: { range: (_plot, _low, high) => [0, Math.max(1, high * 1.05)] } },
        axes: [
          { ...axis, label: byOffset ? 'File offset' : 'Seconds since the first frame', size: 26, values: compact },
          { ...axis, size: 48, values: compact },
        ],
        series: [
          { label: byOffset ? 'Offset' : 'Time' },
          {
            label: columns[measure],
            stroke: colour('--accent'),
            fill: colour('--accent-soft'),
            width: 1.5,
            paths,
            points: { show: false },
          },
          ...(measure === COLUMN.frames ? [errors] : []),
        ],
        cursor: { y: false, drag: { x: true, y: false, setScale: false } },
        hooks: { setSelect: [brush] },
      },
      [starts, valuesOf(measure), ...(measure === COLUMN.frames ? [valuesOf(COLUMN.errors)] : [])],
      element,
    );
    return () => plot.destroy();
  }, [rows, columns, width, measure, theme, byOffset, limit]);

  return (
    <div className="traffic">
      <p>
        <Choices label="Measure" value={measure} choices={MEASURES} onChange={setMeasure} />
        Drag over the chart, or choose a row, to filter the list.
      </p>
      <div ref={holder} />
    </div>
  );
}
