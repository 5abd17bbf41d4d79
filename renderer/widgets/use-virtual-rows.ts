import { type CSSProperties, type RefObject, useEffect, useLayoutEffect, useRef, useState } from 'react';
import { useSize } from './use-size.ts';

const ROW_HEIGHT = 20;
/** Well below the largest element that any browser will lay out. */
const TALLEST_CONTENT = 4_000_000;

export interface VirtualRows {
  scroller: RefObject<HTMLDivElement | null>;
  first: number;
  /** The indexes of the rows to draw. */
  rows: number[];
  pageRows: number;
  width: number;
  /** For an element that gives the scrollbar its length, and for the one inside it that holds the rows. */
  contentStyle: CSSProperties;
  rowsStyle: CSSProperties;
}

/**
 * Draws only the rows in view, and brings `focusRow` among them when it or `shownCount` changes. Where the rows would be taller than
 * an element can be, the scrollbar moves in proportion while the wheel and the keys still move row by row.
 */
export function useVirtualRows(
  count: number,
  focusRow: number,
  shownCount: number,
  headerHeight = 0,
  focusRows = 1,
): VirtualRows {
  const scroller = useRef<HTMLDivElement>(null);
  const { width, height: outerHeight } = useSize(scroller);
  const [place, setPlace] = useState({ top: 0, scrollTop: 0 });
  const height = Math.max(0, outerHeight - headerHeight);
  const contentHeight = Math.min(count * ROW_HEIGHT, TALLEST_CONTENT);
  const lowestTop = Math.max(0, count * ROW_HEIGHT - height);
  const scale = count * ROW_HEIGHT > TALLEST_CONTENT ? lowestTop / (contentHeight - height) : 1;
  const top = Math.min(place.top, lowestTop);

  function moveTo(wanted: number): void {
    const element = scroller.current;
    if (!element) return;
    const next = Math.max(0, Math.min(wanted, lowestTop));
    element.scrollTop = next / scale;
    setPlace({ top: next, scrollTop: element.scrollTop });
  }

  const latest = useRef({ moveTo, top, scale, place, lowestTop });
  latest.current = { moveTo, top, scale, place, lowestTop };

  useEffect(() => {
    const element = scroller.current;
    if (!element) return;
    const onScroll = (): void => {
      const { scrollTop, scrollHeight, clientHeight } = element;
      const { place, scale, lowestTop } = latest.current;
      const atEnd = scrollTop >= scrollHeight - clientHeight - 1;
      if (scrollTop !== place.scrollTop) setPlace({ top: atEnd ? lowestTop : scrollTop * scale, scrollTop });
    };
    const onWheel = (event: WheelEvent): void => {
      if (latest.current.scale === 1 || event.deltaY === 0 || event.shiftKey || event.ctrlKey) return;
      event.preventDefault();
      latest.current.moveTo(latest.current.top + event.deltaY * (event.deltaMode === 0 ? 1 : ROW_HEIGHT));
    };
    element.addEventListener('scroll', onScroll);
    element.addEventListener('wheel', onWheel, { passive: false });
    return () => {
      element.removeEventListener('scroll', onScroll);
      element.removeEventListener('wheel', onWheel);
    };
  }, []);

  // As rows arrive, the same rows stay in view and the scrollbar gives way.
  useLayoutEffect(() => {
    if (scale > 1) latest.current.moveTo(latest.current.top);
  }, [scale]);

  const canShowFocus = height > 0 && focusRow >= 0 && focusRow < count;
  // biome-ignore lint/correctness/useExhaustiveDependencies: the count is there to ask for the same row again
  useLayoutEffect(() => {
    if (!canShowFocus) return;
    const { top, moveTo } = latest.current;
    const y = focusRow * ROW_HEIGHT;
    if (y < top - 2 * ROW_HEIGHT || y > top + height + ROW_HEIGHT)
      moveTo(y - Math.floor(height / 2 / ROW_HEIGHT) * ROW_HEIGHT);
    else if (y < top) moveTo(y);
    else if (y + focusRows * ROW_HEIGHT > top + height) moveTo(y + focusRows * ROW_HEIGHT - height);
  }, [focusRow, focusRows, shownCount, canShowFocus, height]);

  const first = Math.floor(top / ROW_HEIGHT);
  const end = Math.min(count, Math.ceil((top + height) / ROW_HEIGHT));
  const scrolled = scale === 1 ? top : place.scrollTop;
  return {
    scroller,
    first,
    rows: Array.from({ length: Math.max(0, end - first) }, (_, i) => first + i),
    pageRows: Math.max(1, Math.floor(height / ROW_HEIGHT) - 1),
    width,
    contentStyle: { height: contentHeight, overflowY: 'clip' },
    rowsStyle: { transform: `translateY(${scrolled - (top % ROW_HEIGHT)}px)` },
  };
}

/** The row that a navigation key leads to, if it is one. */
export function rowAfterKey(key: string, row: number, count: number, pageRows: number): number | undefined {
  const steps: Record<string, number> = {
    ArrowDown: 1,
    ArrowUp: -1,
    PageDown: pageRows,
    PageUp: -pageRows,
    Home: -count,
    End: count,
  };
  return key in steps ? Math.max(0, Math.min(count - 1, row + steps[key])) : undefined;
}
