import type { Detail, Located, ViewId } from '../../shared/app/api.ts';
import { type FrameRanges, rangesOf, withFrameToggled } from '../../shared/app/frame-ranges.ts';
import { unpackDetail } from '../../shared/app/packed-detail.ts';
import { engine } from '../host/index.ts';
import { complain, getApp, getView, pathTo, type Selecting, setView } from './store.ts';
import { takeTurn, turnUnderWay } from './turns.ts';

// The selection is a set of frames, so it stays right however the rows move.

const LONGEST_HISTORY = 200;

export function showDetail(id: ViewId, detail: Detail): void {
  const { nodeKey, visited, visitedAt, detail: before, octet, buffer, found } = getView(id);
  const sameFrame = before?.frame === detail.frame;
  const node = pathTo(detail.layers, nodeKey).at(-1);
  const history =
    visited[visitedAt] === detail.frame
      ? {}
      : { visited: [...visited.slice(0, visitedAt + 1), detail.frame].slice(-LONGEST_HISTORY) };
  setView(
    {
      detail,
      buffer: sameFrame && buffer < detail.buffers.length ? buffer : (node?.buffer ?? 0),
      ...(sameFrame ? { octet, found } : { octet: undefined, found: undefined }),
      ...history,
      ...(history.visited && { visitedAt: history.visited.length - 1 }),
    },
    id,
  );
}

interface Way {
  /** `keep` leaves the other frames selected if the one found is the one with the focus. */
  how: Selecting | 'keep';
  /** Whether the user asked for it, so that it is brought into view even if it was selected before. */
  reveals: boolean;
}

async function changeSelection(id: ViewId, frame: number, how: Way['how']): Promise<void> {
  const { selection, anchor, detail } = getView(id);
  if (how === 'extend') setView({ selection: await engine().framesBetween(id, anchor, frame) }, id);
  else if (how === 'toggle') setView({ selection: withFrameToggled(selection, frame), anchor: frame }, id);
  else if (how === 'only' || detail?.frame !== frame || selection.length === 0)
    setView({ selection: rangesOf([frame]), anchor: frame }, id);
}

/** Returns the frame that was found. */
function select(
  id: ViewId,
  ask: () => Promise<Located | undefined>,
  { how, reveals }: Way,
): Promise<number | undefined> {
  const earlier = turnUnderWay(id);
  return takeTurn(id, async (isLatest) => {
    try {
      const found = await ask();
      if (!found) return undefined;
      // Each change builds on the one before, so even one that has been overtaken is made.
      if (earlier) await earlier;
      await changeSelection(id, found.frame, how);
      if (isLatest()) {
        showDetail(id, unpackDetail(found.detail));
        setView({ row: found.row, framesShown: getView(id).framesShown + Number(reveals) }, id);
      }
      return found.frame;
    } finally {
      if (isLatest() && getView(id).awaited) setView({ awaited: undefined }, id);
    }
  });
}

/** `frame` is what the row shows, if it has been drawn; that is what the user means, though the rows may have moved. */
export async function selectRow(
  wanted: number,
  how: Selecting = 'only',
  id: ViewId = getApp().active,
  frame?: number,
): Promise<void> {
  const { status } = getView(id);
  if (!status || status.rowCount === 0) return;
  const row = Math.max(0, Math.min(wanted, status.rowCount - 1));
  const ask = (): Promise<Located | undefined> =>
    frame ? engine().locate(id, frame, false) : engine().locateRow(id, row);
  setView({ row, awaited: how }, id);
  await select(id, ask, { how, reveals: true }).catch(complain);
}

/** The window's own choice of a row, which moves neither the list nor the caret. */
export async function settleOnRow(row: number, id: ViewId): Promise<void> {
  await select(id, () => engine().locateRow(id, row), { how: 'only', reveals: false });
}

interface Nearness {
  /** Selects nothing until a frame this late is shown. */
  orLater?: boolean;
  /** The other selected frames stay selected if this is the one with the focus. */
  keepOthers?: boolean;
  reveals?: boolean;
}

/** Selects a frame, or the nearest that is shown, and returns which. */
export function selectNearest(
  frame: number,
  id: ViewId = getApp().active,
  { orLater = false, keepOthers = false, reveals = false }: Nearness = {},
): Promise<number | undefined> {
  return select(id, () => engine().locate(id, frame, orLater), { how: keepOthers ? 'keep' : 'only', reveals });
}

export function selectAll(id: ViewId = getApp().active): Promise<void> {
  const earlier = turnUnderWay(id);
  const selecting = async (): Promise<void> => {
    const selection = await engine().framesBetween(id);
    setView({ selection }, id);
  };
  // It leaves the focus alone, so a selection under way must first end as the latest.
  return earlier ? earlier.then(() => takeTurn(id, selecting)) : takeTurn(id, selecting);
}

/** The selection as the user has made it so far, once the engine has answered for all of it. */
export async function settledSelection(id: ViewId): Promise<FrameRanges> {
  await turnUnderWay(id);
  return getView(id).selection;
}
