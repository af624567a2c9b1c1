import type { JSX } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import type { AllocationReport, Report } from '../model.js';
import { CompareView } from '../views/compare.js';
import { FlowView } from '../views/flow.js';
import { InterferenceView } from '../views/interference.js';
import { PassesView } from '../views/passes.js';
import { RangesView } from '../views/ranges.js';
import { StepsView } from '../views/steps.js';

type View = (props: { report: Report; allocation: AllocationReport }) => JSX.Element;

const allocationViews: Record<string, View> = {
  'Control flow': FlowView,
  Interference: InterferenceView,
  'Live ranges': RangesView,
  Compare: CompareView,
  Decisions: StepsView,
};
const titles = ['Passes', ...Object.keys(allocationViews)];

function Panel({ title, report, isBusy }: { title: string; report: Report | undefined; isBusy: boolean }): JSX.Element {
  if (report === undefined) return <p class="notice">{isBusy ? 'Compiling…' : 'Nothing has compiled yet.'}</p>;
  if (report.functionName === undefined) return <p class="notice">Nothing in this program needs any code.</p>;
  if (title === 'Passes') return <PassesView key={report.functionName} report={report} />;
  if (report.allocation === undefined) {
    return <p class="notice">{report.functionName} gets no code of its own: it is inlined or never called. Try -O0.</p>;
  }
  const Shown = allocationViews[title];
  return <Shown report={report} allocation={report.allocation} />;
}

function isTyping({ target, ctrlKey, metaKey, altKey }: KeyboardEvent): boolean {
  return ctrlKey || metaKey || altKey || (target instanceof Element && target.closest('.cm-editor, select') !== null);
}

export function Tabs(props: { report: Report | undefined; isStale: boolean; isBusy: boolean }): JSX.Element {
  const [current, setCurrent] = useState(0);
  const list = useRef<HTMLDivElement>(null);
  const go = (index: number): void => {
    setCurrent(index);
    list.current?.querySelectorAll('button')[index].focus();
  };
  useEffect(() => {
    const onKey = (event: KeyboardEvent): void => {
      const index = Number(event.key) - 1;
      if (index in titles && !isTyping(event)) go(index);
    };
    addEventListener('keydown', onKey);
    return () => removeEventListener('keydown', onKey);
  }, []);
  const onKeyDown = ({ key }: KeyboardEvent): void => {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[key];
    if (step !== undefined) go((current + step + titles.length) % titles.length);
  };
  return (
    <main class="views">
      <div class="tabs" role="tablist" ref={list} onKeyDown={onKeyDown}>
        {titles.map((title, index) => (
          <button
            role="tab"
            aria-selected={index === current}
            aria-keyshortcuts={`${index + 1}`}
            tabIndex={index === current ? 0 : -1}
            onClick={() => go(index)}
          >
            {title} <kbd aria-hidden="true">{index + 1}</kbd>
          </button>
        ))}
      </div>
      <div class={props.isStale ? 'panel stale' : 'panel'} role="tabpanel" aria-label={titles[current]}>
        <Panel title={titles[current]} report={props.report} isBusy={props.isBusy} />
      </div>
    </main>
  );
}
