import type { Diagnostic } from '@spillway/compiler';
import type { JSX } from 'preact';
import { useContext } from 'preact/hooks';
import { SpotlightContext } from './selection.js';

/** Errors and warnings, under the editor. Each leads to its line. */
export function Problems({ diagnostics }: { diagnostics: readonly Diagnostic[] }): JSX.Element {
  const { select } = useContext(SpotlightContext);
  return (
    <div class="problems" role="alert">
      {diagnostics.map(({ severity, message, line, column }) => (
        <button class={severity} onClick={() => select({ line })}>
          <b>{line > 0 ? `${line}:${column}` : severity}</b> {message}
        </button>
      ))}
    </div>
  );
}
