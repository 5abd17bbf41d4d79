import { defaultKeymap, history, historyKeymap, isolateHistory, redo, undo } from '@codemirror/commands';
import { EditorView, keymap, lineNumbers, placeholder, type ViewUpdate } from '@codemirror/view';
import type { Pasted } from '../../shared/app/api.ts';
import { firstAtLeast } from '../../shared/app/frame-ranges.ts';
import { changeBetween } from '../../shared/text/edits.ts';
import { selectNearest } from '../state/frames.ts';
import { selectOctet } from '../state/nodes.ts';
import { setPasteText } from '../state/paste.ts';
import { type AppState, type ByteRange, complain, getApp, getView, selectedNode, useApp } from '../state/store.ts';
import { colourOf, editorTheme, type Mark, markLayer } from './decorations.ts';

// There is one editor, which outlives its pane, so that a change of tab loses neither its history nor its caret.

const HINT =
  'Paste or type hex in any form: plain digits, a dump from xxd, tcpdump, Wireshark or a router, a C array, Python bytes or base64.';
const layers = markLayer();
const highlights = markLayer();

let editor: { view: EditorView; host: HTMLElement } | undefined;
let isFollowingCaret = false;

/** Selects the frame and the field at the caret. */
async function followCaret(caret: number): Promise<void> {
  const frames = getApp().pasted?.frames ?? [];
  const near = firstAtLeast(frames.length, (place) => frames[place].spots[0], caret + 1);
  // In a dump of little-endian words, a frame's first octet is not the one written first.
  for (const { frame, spots } of frames.slice(Math.max(0, near - 1), near + 1)) {
    const inside = spots.findIndex((start, i) => i % 2 === 0 && caret >= start && caret < spots[i + 1]);
    const at = inside >= 0 ? inside : spots.findIndex((end, i) => i % 2 === 1 && caret === end && end > 0);
    if (at < 0) continue;
    if (getView('paste').detail?.frame !== frame && (await selectNearest(frame, 'paste')) !== frame) return;
    isFollowingCaret = true;
    selectOctet(0, at >> 1);
    isFollowingCaret = false;
    return;
  }
}

const inkOf = (text: string): number => text.replace(/\s/g, '').length;

/** Whether a change leaves nothing of the old text or, if it brings other text, less than half. */
function bringsNewText({ changes, startState }: ViewUpdate, isPaste: boolean): boolean {
  let removed = 0;
  changes.iterChangedRanges((from, to) => {
    removed += inkOf(startState.sliceDoc(from, to));
  });
  if (removed === 0 && !isPaste) return false;
  const ink = inkOf(getApp().pasteText);
  return removed === ink || (isPaste && 2 * removed > ink);
}

function onUpdate(update: ViewUpdate): void {
  const { docChanged, selectionSet, state, transactions } = update;
  const text = docChanged ? state.doc.toString() : undefined;
  const byUser = (...events: string[]): boolean =>
    transactions.some((transaction) => events.some((event) => transaction.isUserEvent(event)));
  if (text !== undefined && text !== getApp().pasteText) {
    const cause = byUser('input.paste', 'input.drop') ? 'paste' : byUser('undo', 'redo') ? 'history' : undefined;
    setPasteText(text, bringsNewText(update, cause !== undefined), cause);
  } else if (selectionSet && byUser('select') && state.selection.main.empty) {
    followCaret(state.selection.main.head).catch(complain);
  }
}

function marksOf(spots: Uint32Array | undefined, range: ByteRange | undefined, className: string): Mark[] {
  const marks: Mark[] = [];
  if (!spots || range?.buffer !== 0) return marks;
  for (let octet = range.offset; octet < range.offset + range.length; octet++) {
    const [from, to] = [spots[2 * octet], spots[2 * octet + 1]];
    const last = marks.at(-1);
    if (last && from >= last.to && from - last.to <= 1) last.to = to;
    else marks.push({ from, to, className });
  }
  return marks;
}

function showLayers(view: EditorView, pasted: Pasted | undefined): void {
  const coloured = pasted?.spans.map(({ from, to, layer }) => ({ from, to, className: colourOf(layer) })) ?? [];
  const problems =
    pasted?.problems.map(({ position }) => ({ from: position, to: position + 1, className: 'problem' })) ?? [];
  layers.show(view, [...coloured, ...problems]);
}

function showSelection(view: EditorView, { pasted, views }: AppState, movesCaret: boolean): void {
  const { detail, found, octet, buffer } = views.paste;
  const spots = detail && pasted?.frames[detail.frame - 1]?.spots;
  const lit = marksOf(spots, found ?? selectedNode(views.paste), 'lit');
  highlights.show(view, [...lit, ...(detail?.suspects.flatMap((suspect) => marksOf(spots, suspect, 'suspect')) ?? [])]);
  const caret = (buffer === 0 && octet !== undefined ? spots?.[2 * octet] : undefined) ?? lit[0]?.from ?? spots?.[0];
  if (movesCaret && caret !== undefined && caret <= view.state.doc.length)
    view.dispatch({ selection: { anchor: caret }, scrollIntoView: true });
}

/** A text from elsewhere is one step in the history. Little of it is changed, so that the caret stays useful. */
function showText(view: EditorView, text: string, isFlip: boolean): void {
  const shown = view.state.doc.toString();
  if (shown === text) return;
  const annotations = isolateHistory.of('full');
  if (isFlip) view.dispatch({ changes: changeBetween(shown, text), annotations });
  else
    view.dispatch({
      changes: { from: 0, to: shown.length, insert: text },
      selection: { anchor: text.length },
      annotations,
    });
}

function follow(view: EditorView): void {
  let shown: AppState | undefined;
  let movesCaret = false;
  let isDue = false;
  const catchUp = (): void => {
    const app = getApp();
    const [before, now] = [shown?.views.paste, app.views.paste];
    const hasNewSpots = app.pasted !== shown?.pasted;
    const hasNewSelection =
      now.detail !== before?.detail || now.nodeKey !== before?.nodeKey || now.found !== before?.found;
    const hasNewText = app.pasteText !== shown?.pasteText;
    shown = app;
    isDue = false;
    // New text starts with no frame selected.
    if (hasNewText) showText(view, app.pasteText, now.detail !== undefined);
    if (hasNewSpots) showLayers(view, app.pasted);
    if (hasNewSpots || hasNewSelection || movesCaret) showSelection(view, app, movesCaret);
    movesCaret = false;
  };
  useApp.subscribe(({ views: { paste: now } }, { views: { paste: before } }) => {
    const hasMoved = now.partsShown !== before.partsShown || now.framesShown !== before.framesShown;
    movesCaret ||= hasMoved && !isFollowingCaret;
    // The store may change in the middle of one of the editor's own updates, and often several times in a row.
    if (!isDue) queueMicrotask(catchUp);
    isDue = true;
  });
  catchUp();
}

function create(): NonNullable<typeof editor> {
  const host = Object.assign(document.createElement('div'), { className: 'editor' });
  // In a shadow root CodeMirror adopts its styles; elsewhere it adds a <style>, which the content policy forbids.
  const root = host.attachShadow({ mode: 'open' });
  const view = new EditorView({
    parent: root,
    root,
    extensions: [
      history(),
      keymap.of([...defaultKeymap.filter(({ key }) => key !== 'Mod-/' && key !== 'Ctrl-m'), ...historyKeymap]),
      lineNumbers(),
      placeholder(HINT),
      editorTheme,
      highlights.extension,
      layers.extension,
      EditorView.lineWrapping,
      EditorView.contentAttributes.of({ 'aria-label': 'Hex text' }),
      EditorView.updateListener.of(onUpdate),
      // A dropped file is for the window to open.
      EditorView.domEventHandlers({ drop: (event) => Boolean(event.dataTransfer?.files.length) }),
    ],
  });
  follow(view);
  return { view, host };
}

/** Puts the editor in its pane, and gives it the focus. */
export function attachEditor(holder: HTMLElement): void {
  editor ??= create();
  const { view, host } = editor;
  holder.append(host);
  view.focus();
  view.dispatch({ scrollIntoView: true });
}

/** Undoes or redoes a change of the text, wherever the focus is. */
export function stepThroughHistory(step: 'undo' | 'redo'): void {
  if (editor) (step === 'undo' ? undo : redo)(editor.view);
}
