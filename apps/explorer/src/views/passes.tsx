import type { JSX } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import type { Report, Stage } from '../model.js';
import { Listing } from './listing.js';
import { useSize } from './use-size.js';

const LEAST_COLUMN_WIDTH = 360;

function saveAssembly({ assembly, request }: Report): void {
  const link = document.createElement('a');
  link.href = URL.createObjectURL(new Blob([assembly], { type: 'text/plain' }));
  link.download = `${request.source.name.replace(/^.*[/\\]|\..*$/g, '')}.asm`;
  link.click();
  URL.revokeObjectURL(link.href);
}

function Heading({ stage, earlier }: { stage: Stage; earlier: Stage | undefined }): JSX.Element {
  const added = stage.lines.filter(({ mark }) => mark === 'new').length;
  const moved = stage.lines.filter(({ mark }) => mark === 'moved').length;
  const gone = earlier?.lines.filter(({ leaves }) => leaves).length ?? 0;
  return (
    <header class="heading">
      <h2>{stage.pass}</h2>
      <span class="quiet grow">{stage.form}</span>
      {added > 0 && <span class="tally new">+{added}</span>}
      {gone > 0 && <span class="tally gone">−{gone}</span>}
      {moved > 0 && <span class="tally moved">{moved} moved</span>}
    </header>
  );
}

/** A column for each pass that changed the function. They scroll sideways past the assembly, which stays in view. */
export function PassesView({ report }: { report: Report }): JSX.Element {
  const stages = report.stages.filter(({ form }) => form !== 'assembly');
  const assembly = report.stages.find(({ form }) => form === 'assembly');
  const strip = useRef<HTMLDivElement>(null);
  const { width } = useSize(strip);
  const fitting = Math.max(1, Math.floor(width / LEAST_COLUMN_WIDTH));
  const columnWidth = width / fitting;
  const [leftmost, setLeftmost] = useState(0);
  // A pass is shown to the right of what it started from.
  const show = (index: number): void => strip.current?.scrollTo({ left: (index - fitting + 1) * columnWidth });
  useEffect(() => show(stages.findIndex(({ form }) => form !== 'SSA IR')), [width > 0]);

  return (
    <>
      <nav class="bar pipeline" aria-label="Passes that changed the function">
        {stages.map(({ pass, form }, index) => (
          <button
            data-form={form}
            aria-current={index >= leftmost && index < leftmost + fitting}
            onClick={() => show(index)}
          >
            {pass}
          </button>
        ))}
      </nav>
      <div class="columns">
        <div
          class="strip"
          ref={strip}
          onScroll={({ currentTarget }) => setLeftmost(Math.round(currentTarget.scrollLeft / columnWidth))}
        >
          {stages.map((stage, index) => (
            <section key={index} class="column" style={{ width: `${columnWidth}px` }}>
              <Heading stage={stage} earlier={stages[index - 1]} />
              {index >= leftmost - 1 && index <= leftmost + fitting && (
                <Listing label={stage.pass} lines={stage.lines} />
              )}
            </section>
          ))}
        </div>
        {assembly && (
          <section class="column pinned">
            <header class="heading">
              <h2 class="grow">NASM</h2>
              <button onClick={() => saveAssembly(report)}>Save whole file</button>
            </header>
            <Listing label="NASM" lines={assembly.lines} />
          </section>
        )}
      </div>
    </>
  );
}
