/** The editor's part in following a value: the caret selects one, and the selected one is lit. */
import { StateEffect, StateField, type EditorState, type Range } from '@codemirror/state';
import { Decoration, EditorView, type DecorationSet } from '@codemirror/view';
import type { Language } from '../model.js';
import type { Selection, Spotlight } from '../page/selection.js';
import { NAME, unquoteName } from '../spelling.js';

const NAMES: Record<Language, RegExp> = {
  tinyc: /\b(?!(?:int|char|double|void|if|else|for|while|do|return|break|continue)\b)([a-z_]\w*)/gi,
  llvm: new RegExp(`%(${NAME})`, 'g'),
};

function namesIn(
  line: { text: string; from: number },
  language: Language,
): { name: string; from: number; to: number }[] {
  return [...line.text.matchAll(NAMES[language])].map(({ 0: whole, 1: name, index }) => ({
    name: unquoteName(name),
    from: line.from + index,
    to: line.from + index + whole.length,
  }));
}

/** The line that the caret is on, and the name that it touches. */
export function selectionAtCaret({ doc, selection }: EditorState, language: Language): Selection {
  const { head } = selection.main;
  const line = doc.lineAt(head);
  const value = namesIn(line, language).find(({ from, to }) => from <= head && head <= to)?.name;
  return { value, isVariable: true, line: line.number };
}

const setLights = StateEffect.define<DecorationSet>();

export const lights = StateField.define<DecorationSet>({
  create: () => Decoration.none,
  update: (earlier, { effects, changes }) => effects.find((each) => each.is(setLights))?.value ?? earlier.map(changes),
  provide: (field) => EditorView.decorations.from(field),
});

/** Marks the selected values and their lines in the editor. */
export function light(view: EditorView, { values, sourceLines, selection }: Spotlight, language: Language): void {
  const { doc } = view.state;
  const names = new Set([...values].map((name) => (language === 'tinyc' ? name.split('.')[0] : name)));
  const ranges: Range<Decoration>[] = [];
  const lines = [...sourceLines].filter((number) => number <= doc.lines).map((number) => doc.line(number));
  for (const line of lines) {
    ranges.push(Decoration.line({ class: 'lit-line' }).range(line.from));
    for (const { name, from, to } of namesIn(line, language)) {
      if (names.has(name)) ranges.push(Decoration.mark({ class: 'lit' }).range(from, to));
    }
  }
  const reveal =
    lines.length > 0 && selection.origin !== view ? [EditorView.scrollIntoView(lines[0].from, { yMargin: 80 })] : [];
  view.dispatch({ effects: [setLights.of(Decoration.set(ranges, true)), ...(view.hasFocus ? [] : reveal)] });
}
