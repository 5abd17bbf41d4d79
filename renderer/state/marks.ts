import type { ViewId } from '../../shared/app/api.ts';
import { countFrames, eachFrame } from '../../shared/app/frame-ranges.ts';
import { engine } from '../host/index.ts';
import { settledSelection } from './frames.ts';
import { getApp, getView, setView } from './store.ts';

const MOST_MARKED_AT_ONCE = 10_000;

export async function setMarks(marks: ReadonlySet<number>, id: ViewId = getApp().active): Promise<void> {
  setView({ marks }, id);
  await engine().mark(id, [...marks]);
}

/** Marks the selected frames, or unmarks them if all are marked. */
export async function toggleMarks(): Promise<void> {
  const { active } = getApp();
  const selection = await settledSelection(active);
  if (countFrames(selection) > MOST_MARKED_AT_ONCE)
    throw new Error(`At most ${MOST_MARKED_AT_ONCE} frames can be marked at once.`);
  const frames = [...eachFrame(selection)];
  const marks = new Set(getView(active).marks);
  const change = frames.every((frame) => marks.has(frame)) ? 'delete' : 'add';
  for (const frame of frames) marks[change](frame);
  await setMarks(marks, active);
}
