import type { JSX } from 'preact';
import { useContext } from 'preact/hooks';
import type { Line } from '../model.js';
import { SpotlightContext } from '../page/selection.js';
import { paint } from './places.js';
import { tokensOf } from './tokens.js';

/** One line, coloured, with the selected value lit. */
export function Code({ line }: { line: Line }): JSX.Element {
  const { values } = useContext(SpotlightContext);
  return (
    <code>
      {tokensOf(line).map(({ text, kind, value, place }) => {
        if (kind === 'plain') return text;
        const classes = value !== undefined && values.has(value) ? `${kind} lit` : kind;
        return (
          <span
            {...(place === undefined ? { class: classes } : paint(place, classes))}
            data-value={value}
            title={place && value}
          >
            {text}
          </span>
        );
      })}
    </code>
  );
}

/** The value under the pointer, in a `Code` or anything else that is marked with one. */
export function valueAt({ target }: Event): string | undefined {
  return (target instanceof Element && target.closest('[data-value]')?.getAttribute('data-value')) || undefined;
}
