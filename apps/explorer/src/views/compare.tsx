import { allocatorNames } from '@spillway/compiler';
import type { JSX } from 'preact';
import { useContext, useMemo, useState } from 'preact/hooks';
import type { Answer, Report, Request } from '../model.js';
import { SpotlightContext, spotlightOn } from '../page/selection.js';
import { useWorker } from '../page/use-worker.js';
import { Choice } from './choice.js';
import { Listing } from './listing.js';
import { rounded } from './wording.js';

const costs = ['spills', 'reloads', 'moves', 'rematerializations'] as const;

type Measure = (report: Report) => number | undefined;

/** Fewer is better, in all of them. */
const measures: readonly { title: string; written: Measure; executed?: Measure }[] = [
  ...costs.map((cost) => ({
    title: cost === 'rematerializations' ? 'remade' : cost,
    written: ({ allocation }: Report) => allocation?.counts[cost],
    executed: ({ allocation }: Report) => allocation?.counts.weighted[cost],
  })),
  { title: 'bytes', written: ({ code }) => code.bytes },
];

interface SideProps {
  readonly heading: JSX.Element;
  readonly report: Report | undefined;
  readonly rival: Report | undefined;
  readonly label: string;
  readonly notice?: string | undefined;
}

function Side({ heading, report, rival, label, notice }: SideProps): JSX.Element {
  const figure = (of: Report | undefined, measure: Measure): number => (of && measure(of)) ?? 0;
  const wins = (measure: Measure): boolean => figure(report, measure) < figure(rival, measure);
  // Allocators have SSA form left in different ways, so each side has its own names for the selected value.
  const { selection, select } = useContext(SpotlightContext);
  const spotlight = useMemo(() => ({ ...spotlightOn(selection, report), select }), [selection, report]);
  return (
    <section class="column" aria-label={label}>
      <header class="heading">{heading}</header>
      {report === undefined ? (
        <p class="notice">{notice}</p>
      ) : (
        <>
          <dl class="counts">
            {measures.map(({ title, written, executed }) => (
              <div>
                <dt>{title}</dt>
                <dd class={wins(written) ? 'written better' : 'written'}>{written(report)}</dd>
                {executed && (
                  <dd class={wins(executed) ? 'better' : ''} title="Expected to run, for each call">
                    {rounded(executed(report) ?? 0)} run
                  </dd>
                )}
              </div>
            ))}
          </dl>
          <SpotlightContext.Provider value={spotlight}>
            <Listing label={`${label}: NASM`} lines={report.stages.at(-1)?.lines ?? []} />
          </SpotlightContext.Provider>
        </>
      )}
    </section>
  );
}

/** The toolbar's allocator beside another, on the same function with the same registers. */
export function CompareView({ report }: { report: Report }): JSX.Element {
  const { request, functionName } = report;
  const own = request.settings.allocator;
  const [allocator, setAllocator] = useState(own === 'poletto' ? 'irc' : 'poletto');
  const question = useMemo(
    (): Request => ({ ...request, functionName, settings: { ...request.settings, allocator } }),
    [request, allocator],
  );
  const { result, isBusy, failure } = useWorker<Request, Answer>('compiler-worker', question);
  const rival = failure === undefined ? result?.report : undefined;
  return (
    <>
      <div class="bar">
        <b>Two allocators, {report.allocation?.supply} registers each</b>
        <span class="quiet">Move the slider above to change that. Green marks the lower count.</span>
      </div>
      <div class="columns halves" aria-busy={isBusy}>
        <Side label="First allocator" heading={<h2>{own ?? 'default allocator'}</h2>} report={report} rival={rival} />
        <Side
          label="Second allocator"
          heading={<Choice label="Against" options={allocatorNames} value={allocator} onChange={setAllocator} />}
          report={rival}
          rival={report}
          notice={failure ?? result?.diagnostics.at(0)?.message ?? 'Compiling…'}
        />
      </div>
    </>
  );
}
