import { defaultKeymap, history, historyKeymap } from '@codemirror/commands';
import { bracketMatching, indentOnInput, indentUnit } from '@codemirror/language';
import { setDiagnostics, type Diagnostic as Underline } from '@codemirror/lint';
import { searchKeymap } from '@codemirror/search';
import type { Text } from '@codemirror/state';
import { EditorView, keymap, lineNumbers } from '@codemirror/view';
import type { Diagnostic } from '@spillway/compiler';
import type { JSX } from 'preact';
import { useContext, useEffect, useLayoutEffect, useRef } from 'preact/hooks';
import type { SourceFile } from '../model.js';
import { SpotlightContext } from '../page/selection.js';
import { languageSupport } from './languages.js';
import { light, lights, selectionAtCaret } from './spotlight.js';

interface EditorProps {
  /** Read once. Give the editor a new key to have it show another file. */
  readonly source: SourceFile;
  readonly diagnostics: readonly Diagnostic[] | undefined;
  /** The function that is being shown, which is scrolled to when it changes. */
  readonly shown: { readonly name: string | undefined; readonly line: number | undefined };
  readonly onEdit: (text: string) => void;
}

/** Underlines the word at a diagnostic's place. The compiler counts columns in bytes, and the editor in characters. */
function underline(doc: Text, { line: number, column, severity, message }: Diagnostic): Underline {
  const line = doc.line(Math.min(number, doc.lines));
  const before = new TextDecoder().decode(new TextEncoder().encode(line.text).subarray(0, Math.max(column - 1, 0)));
  const from = line.from + before.length;
  const word = /^(?:[%@]?[\w.]+|.?)/u.exec(line.text.slice(before.length))?.[0] ?? '';
  return { from, to: from + word.length, severity, message };
}

export function Editor({ source, diagnostics, shown, onEdit }: EditorProps): JSX.Element {
  const { language } = source;
  const spotlight = useContext(SpotlightContext);
  const parent = useRef<HTMLDivElement>(null);
  const editor = useRef<EditorView | undefined>(undefined);

  useLayoutEffect(() => {
    const view = new EditorView({
      parent: parent.current ?? undefined,
      doc: source.text,
      extensions: [
        lineNumbers(),
        history(),
        bracketMatching(),
        indentOnInput(),
        indentUnit.of(language === 'tinyc' ? '    ' : '  '),
        keymap.of([...defaultKeymap, ...historyKeymap, ...searchKeymap]),
        languageSupport(language),
        lights,
        EditorView.contentAttributes.of({ 'aria-label': 'Source code' }),
        EditorView.updateListener.of(({ docChanged, selectionSet, state, view: origin }) => {
          if (docChanged) onEdit(state.doc.toString());
          if (docChanged || selectionSet)
            spotlight.select(docChanged ? {} : { ...selectionAtCaret(state, language), origin });
        }),
      ],
    });
    editor.current = view;
    return () => view.destroy();
  }, []);

  useEffect(() => editor.current && light(editor.current, spotlight, language), [spotlight]);
  useEffect(() => {
    const view = editor.current;
    const placed = (diagnostics ?? []).filter(({ file, line }) => file === source.name && line > 0);
    view?.dispatch(
      setDiagnostics(
        view.state,
        placed.map((each) => underline(view.state.doc, each)),
      ),
    );
  }, [diagnostics]);

  useEffect(() => {
    const view = editor.current;
    if (view === undefined || view.hasFocus || !shown.line || shown.line > view.state.doc.lines) return;
    view.dispatch({
      effects: EditorView.scrollIntoView(view.state.doc.line(shown.line).from, { y: 'start', yMargin: 120 }),
    });
  }, [shown.name]);

  return <div class="editor" ref={parent} />;
}
