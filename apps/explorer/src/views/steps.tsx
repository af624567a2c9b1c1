import type { JSX } from 'preact';
import { useContext, useEffect, useMemo, useState } from 'preact/hooks';
import type { AllocationReport, Decision, Report } from '../model.js';
import { SpotlightContext } from '../page/selection.js';
import { Graph } from './graph.js';
import { candidateTitles, narrate } from './narration.js';
import { PlaceChip } from './places.js';
import { RangeListing } from './ranges.js';
import { colorsGraph, Replay } from './replay.js';
import { rounded } from './wording.js';

const MOST_SHOWN = 40;

type Namer = (node: number) => string;

function Candidates(props: { decision: Decision; allocator: string | undefined; nameOf: Namer }): JSX.Element {
  const { decision, nameOf } = props;
  const [title, figure] = candidateTitles(decision, props.allocator);
  const isChosen = (node: number): boolean => node === decision.nodes[0];
  const shown = decision.candidates
    .toSorted((a, b) => b.score - a.score || 0)
    .filter(({ node }, rank) => rank < MOST_SHOWN || isChosen(node));
  const most = Math.max(Number.MIN_VALUE, ...shown.map(({ score }) => score).filter(Number.isFinite));
  return (
    <table class="candidates">
      <tr>
        <th colSpan={2}>{title}</th>
        <th>{figure}</th>
      </tr>
      {shown.map(({ node, place, score }) => (
        <tr class={isChosen(node) ? 'victim' : ''}>
          <td>{nameOf(node)}</td>
          <td>{place && <PlaceChip place={place} />}</td>
          <td style={{ '--share': `${100 * Math.min(1, score / most)}%` }}>
            {Number.isInteger(score) && score < 1e6 ? score : rounded(score)}
          </td>
        </tr>
      ))}
    </table>
  );
}

function Stack({ nodes, nameOf }: { nodes: readonly number[]; nameOf: Namer }): JSX.Element {
  return (
    <>
      <h3>Stack of {nodes.length}, top first</h3>
      <p class="stack">
        {nodes
          .toReversed()
          .slice(0, MOST_SHOWN)
          .map((node) => (
            <code class="chip unpainted">{nameOf(node)}</code>
          ))}
      </p>
    </>
  );
}

function Transport(props: { decisions: readonly Decision[]; index: number; go: (index: number) => void }): JSX.Element {
  const { decisions, index, go } = props;
  const kinds = useMemo(() => [...new Set(decisions.map(({ step }) => step))], [decisions]);
  const skipTo = (kind: string): void => {
    const next = decisions.findIndex(({ step }, at) => step === kind && at > index);
    go(next >= 0 ? next : decisions.findIndex(({ step }) => step === kind));
  };
  return (
    <>
      <div class="bar">
        <button onClick={() => go(Math.max(0, index - 1))}>Back</button>
        <button onClick={() => go(Math.min(decisions.length - 1, index + 1))}>Next</button>
        <input
          class="grow"
          type="range"
          aria-label="Decision"
          min={0}
          max={decisions.length - 1}
          value={index}
          onInput={({ currentTarget }) => go(currentTarget.valueAsNumber)}
        />
        <b class="figure">{`${index + 1} of ${decisions.length}`}</b>
      </div>
      <nav class="bar pipeline">
        <span class="quiet">Skip to the next</span>
        {kinds.map((kind) => (
          <button aria-current={kind === decisions[index].step} onClick={() => skipTo(kind)}>
            {kind}
          </button>
        ))}
      </nav>
    </>
  );
}

/** Where a scan is: at the instruction that it names, or else where the value in hand is born. */
function rowOf({ row, nodes }: Decision, { chart, nodes: graph }: AllocationReport): number | undefined {
  const name = graph.get(nodes[nodes.length - 1])?.name;
  const birth = chart.ranges.find(({ value }) => value === name)?.segments[0].from;
  return row ?? (birth === undefined ? undefined : birth >> 1);
}

/** Steps through an allocator's decisions: on the graph if it colours one, and otherwise along the code. */
export function StepsView({ report, allocation }: { report: Report; allocation: AllocationReport }): JSX.Element {
  const { decisions, nodes } = allocation;
  const { select } = useContext(SpotlightContext);
  const [position, setPosition] = useState({ decisions, index: 0 });
  const index = position.decisions === decisions ? position.index : 0;
  const decision = decisions.at(index);
  const replay = useMemo(
    () => (colorsGraph(decisions) ? new Replay(nodes, decisions.slice(0, index + 1)) : undefined),
    [decisions, index],
  );
  useEffect(() => {
    const subject = decision?.nodes.map((id) => nodes.get(id)).find((node) => node?.isPhysical === false);
    select({ value: subject?.name, origin: allocation.chart.lines });
  }, [decision]);
  if (decision === undefined)
    return <p class="notice">The allocator had nothing to decide. Try it with fewer registers.</p>;

  const nameOf: Namer = (id) => {
    const node = nodes.get(id);
    return node === undefined ? 'a fixed register' : node.isPhysical ? node.name : `%${node.name}`;
  };
  return (
    <>
      <Transport decisions={decisions} index={index} go={(next) => setPosition({ decisions, index: next })} />
      <div class="columns">
        {replay === undefined ? (
          <RangeListing allocation={allocation} current={rowOf(decision, allocation)} />
        ) : (
          <Graph nodes={nodes} standingOf={(id) => replay.standingOf(id)} focus={decision.nodes} staysPut />
        )}
        <aside class="decision">
          <div aria-live="polite">
            <h2>{decision.step}</h2>
            <p>{narrate(decision, nameOf)}</p>
          </div>
          {replay && decision.row !== undefined && (
            <p class="quiet">
              This is about the temporary that carries a spilled value at{' '}
              <code>{allocation.chart.lines[decision.row].text}</code>
            </p>
          )}
          {decision.candidates.length > 0 && (
            <Candidates decision={decision} allocator={report.request.settings.allocator} nameOf={nameOf} />
          )}
          {replay && replay.stack.size > 0 && <Stack nodes={[...replay.stack]} nameOf={nameOf} />}
        </aside>
      </div>
    </>
  );
}
