import type { ComponentChildren, JSX } from 'preact';
import { useContext, useEffect, useId, useMemo, useRef, useState } from 'preact/hooks';
import type { Line } from '../model.js';
import { firstLitRow, SpotlightContext } from '../page/selection.js';
import { Code, valueAt } from './code.js';
import { tokensOf } from './tokens.js';
import { useSize } from './use-size.js';

export const ROW_HEIGHT = 20;
/** Rows drawn beyond each edge, so that scrolling does not show a gap. */
const OVERSCAN = 8;

interface ListingProps {
  readonly label: string;
  readonly lines: readonly Line[];
  /** A row to point at, and keep in view. */
  readonly current?: number | undefined;
  /** Draws beside the rows from `first` up to `end`, of which `topRow` is the first in view. */
  readonly beside?: (first: number, end: number, topRow: number) => ComponentChildren;
}

/** Lines of code, of which only those in view are in the document. Arrow keys go from line to line and value to value. */
export function Listing({ label, lines, current, beside }: ListingProps): JSX.Element {
  const spotlight = useContext(SpotlightContext);
  const { selection, select } = spotlight;
  const id = useId();
  const scroller = useRef<HTMLDivElement>(null);
  const [topRow, setTopRow] = useState(0);
  const [cursor, setCursor] = useState(0);
  const pageRows = Math.ceil(useSize(scroller).height / ROW_HEIGHT);
  const first = Math.max(0, Math.min(topRow, lines.length - pageRows) - OVERSCAN);
  const end = Math.min(lines.length, first + pageRows + 2 * OVERSCAN);
  const columns = useMemo(() => lines.reduce((most, { text }) => Math.max(most, text.length), 0), [lines]);

  const reveal = (row: number | undefined): void => {
    const box = scroller.current;
    if (box === null || row === undefined || row < 0) return;
    const top = row * ROW_HEIGHT;
    if (top < box.scrollTop || top + ROW_HEIGHT > box.scrollTop + box.clientHeight)
      box.scrollTop = top - box.clientHeight / 3;
  };
  useEffect(() => reveal(selection.origin === lines ? undefined : firstLitRow(lines, spotlight)), [selection]);
  useEffect(() => reveal(current), [current]);

  const choose = (row: number, value: string | undefined): void => {
    setCursor(row);
    reveal(row);
    select(value === undefined ? { line: lines[row].source, origin: lines } : { value, origin: lines });
  };
  const onKeyDown = (event: KeyboardEvent): void => {
    const within = (row: number): number => Math.max(0, Math.min(lines.length - 1, row));
    const down = { ArrowUp: -1, ArrowDown: 1, PageUp: -pageRows, PageDown: pageRows, Home: -Infinity, End: Infinity }[
      event.key
    ];
    const along = { ArrowLeft: -1, ArrowRight: 1, Enter: 1 }[event.key];
    if (down === undefined && along === undefined) return;
    event.preventDefault();
    const row = within(cursor + (down ?? 0));
    if (along === undefined) return choose(row, undefined);
    const values = [...new Set(tokensOf(lines[row]).flatMap(({ value }) => value ?? []))];
    const at = values.indexOf(selection.value ?? '');
    choose(row, values.at((Math.max(at, along < 0 ? 0 : -1) + along) % values.length));
  };
  const classesOf = ({ mark, leaves, source }: Line, row: number): string => {
    const isLit = source > 0 && source === selection.line;
    const classes = [
      mark,
      leaves && 'leaves',
      isLit && 'lit-line',
      row === cursor && 'cursor',
      row === current && 'current',
    ];
    return ['row', ...classes.filter(Boolean)].join(' ');
  };

  return (
    <div
      class="listing"
      ref={scroller}
      role="listbox"
      aria-label={label}
      aria-activedescendant={`${id}-${cursor}`}
      tabIndex={0}
      onKeyDown={onKeyDown}
      onScroll={({ currentTarget }) => setTopRow(Math.floor(currentTarget.scrollTop / ROW_HEIGHT))}
    >
      <div class="sheet" style={{ height: `${lines.length * ROW_HEIGHT}px`, paddingTop: `${first * ROW_HEIGHT}px` }}>
        <div class="rows" style={{ '--columns': columns }}>
          {lines.slice(first, end).map((line, offset) => (
            <div
              key={first + offset}
              id={`${id}-${first + offset}`}
              role="option"
              class={classesOf(line, first + offset)}
              onClick={(event) => choose(first + offset, valueAt(event))}
            >
              <Code line={line} />
            </div>
          ))}
        </div>
        {beside?.(first, end, topRow)}
      </div>
    </div>
  );
}
