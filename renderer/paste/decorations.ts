import { StateEffect, StateField } from '@codemirror/state';
import { Decoration, type DecorationSet, EditorView } from '@codemirror/view';

export interface Mark {
  from: number;
  to: number;
  className: string;
}

/** A set of marks that can be replaced as a whole, and that moves with edits until it is. */
export function markLayer(): {
  extension: StateField<DecorationSet>;
  show(editor: EditorView, marks: readonly Mark[]): void;
} {
  const replace = StateEffect.define<DecorationSet>();
  const extension = StateField.define<DecorationSet>({
    create: () => Decoration.none,
    update: (marks, { effects, changes }) =>
      effects.findLast((effect) => effect.is(replace))?.value ?? marks.map(changes),
    provide: (field) => EditorView.decorations.from(field),
  });
  return {
    extension,
    show(editor, marks) {
      const fitting = marks.filter(({ from, to }) => from < to && to <= editor.state.doc.length);
      const ranges = fitting.map(({ from, to, className }) => Decoration.mark({ class: className }).range(from, to));
      // Each dispatch measures the page.
      if (ranges.length === 0 && editor.state.field(extension).size === 0) return;
      editor.dispatch({ effects: replace.of(Decoration.set(ranges, true)) });
    },
  };
}

const LAYER_COLOURS = 6;

export function colourOf(layer: number): string {
  return `layer-${layer === 0 ? 0 : ((layer - 1) % LAYER_COLOURS) + 1}`;
}

export const editorTheme = EditorView.theme({
  '&': { height: '100%', color: 'var(--faint)', fontSize: '12.5px' },
  '&.cm-focused': { outline: 'none' },
  '.cm-scroller': { fontFamily: 'var(--mono)', lineHeight: '20px' },
  '.cm-content': { caretColor: 'var(--text)', padding: '6px 0' },
  '.cm-line': { padding: '0 10px' },
  '.cm-gutters': { background: 'var(--surface)', color: 'var(--faint)', border: 'none' },
  '.cm-placeholder': { color: 'var(--faint)', fontFamily: 'var(--sans)' },
  '.layer-0': { color: 'var(--text)' },
  ...Object.fromEntries(
    Array.from({ length: LAYER_COLOURS }, (_, i) => [`.layer-${i + 1}`, { color: `var(--layer-${i + 1})` }]),
  ),
  '.lit': { background: 'var(--accent-soft)', boxShadow: '0 1.5px 0 var(--accent)' },
  '.suspect': { outline: '1.5px solid var(--error)', borderRadius: '2px' },
  '.problem': { textDecoration: 'underline wavy var(--error)', background: 'var(--error-soft)', color: 'var(--error)' },
});
