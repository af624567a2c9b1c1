import type { JSX } from 'preact';
import { useContext } from 'preact/hooks';
import type { Report } from '../model.js';
import { PlaceChip } from '../views/places.js';
import { counted } from '../views/wording.js';
import { SpotlightContext } from './selection.js';

interface StatusProps {
  readonly report: Report | undefined;
  readonly isBusy: boolean;
  readonly isStale: boolean;
  readonly failure: string | undefined;
  readonly cancel: () => void;
}

/** The selected value in a sentence: where it comes from, and where it ends up. */
function Selected({ report }: { report: Report | undefined }): JSX.Element {
  const { selection, values, sourceLines } = useContext(SpotlightContext);
  if (selection.value === undefined) return <>Click a value to follow it from its source line to its register.</>;
  const nodes = [...(report?.allocation?.nodes.values() ?? [])].filter(
    (node) => !node.isPhysical && values.has(node.name),
  );
  const places = [...new Set(nodes.flatMap((node) => node.places))];
  const lines = [...sourceLines].sort((a, b) => a - b);
  return (
    <>
      <code class="lit">{selection.value}</code>
      {lines.length > 0 && ` ${lines.length > 1 ? 'lines' : 'line'} ${lines.join(', ')}`}
      {places.length > 0 ? ' → ' : ' has no register of its own in this function '}
      {places.map((place) => (
        <PlaceChip place={place} />
      ))}
      <kbd>Esc</kbd>
    </>
  );
}

function summary({ report, isBusy, isStale, failure }: StatusProps): string {
  if (isBusy) return 'Compiling…';
  if (failure !== undefined) return failure;
  if (isStale) return report === undefined ? 'The program has errors' : 'Showing the last version that compiled';
  if (report?.allocation === undefined) return 'No code';
  const { code, allocation } = report;
  return [
    counted(code.instructions, 'instruction'),
    counted(code.bytes, 'byte'),
    counted(allocation.counts.spills, 'spill'),
    counted(allocation.counts.reloads, 'reload'),
  ].join(' · ');
}

export function StatusBar(props: StatusProps): JSX.Element {
  return (
    <footer class="status">
      <span class="selected" aria-live="polite">
        <Selected report={props.report} />
      </span>
      <span role="status">{summary(props)}</span>
      {props.isBusy && <button onClick={props.cancel}>Cancel</button>}
    </footer>
  );
}
