import type { JSX } from 'preact';
import { useContext, useMemo, useState } from 'preact/hooks';
import { flowDot, MANY_BLOCKS, type Size } from '../layout/dot.js';
import type { Geometry } from '../layout/geometry.js';
import type { AllocationReport, FlowBlock, FlowGraph } from '../model.js';
import { firstLitRow, SpotlightContext } from '../page/selection.js';
import { Canvas } from './canvas.js';
import { Code, valueAt } from './code.js';
import { counted, rounded } from './wording.js';

/** A graph of more blocks than this starts without their code. */
const FEW_BLOCKS = 16;
const MOST_LINES = 12;
const MOST_COLUMNS = 48;
const CHARACTER_WIDTH = 7.3;
const LINE_HEIGHT = 16;
const HEADING_HEIGHT = 26;

function sizeOf({ label, lines, frequency }: FlowBlock, withCode: boolean): Size {
  const shown = withCode ? lines.slice(0, MOST_LINES + 1) : [];
  const columns = Math.max(label.length + rounded(frequency).length + 5, ...shown.map(({ text }) => text.length + 1));
  return {
    width: Math.min(columns, MOST_COLUMNS) * CHARACTER_WIDTH + 12,
    height: HEADING_HEIGHT + (withCode ? shown.length * LINE_HEIGHT + 8 : 0),
  };
}

function likeliestEdge({ edges }: FlowBlock): number {
  return edges.reduce((best, { probability }, index) => (probability > edges[best].probability ? index : best), 0);
}

function BlockCard({ block, withCode }: { block: FlowBlock; withCode: boolean }): JSX.Element {
  const spotlight = useContext(SpotlightContext);
  const { label, frequency, lines } = block;
  const hidden = lines.length > MOST_LINES + 1 ? lines.length - MOST_LINES : 0;
  const select = (event: Event): void => {
    const value = valueAt(event);
    spotlight.select(value === undefined ? { line: lines.find(({ source }) => source > 0)?.source } : { value });
  };
  return (
    <button class={firstLitRow(lines, spotlight) < 0 ? 'block' : 'block holds-lit'} onClick={select}>
      <header>
        <b>{label}</b> <span title="Expected runs for each call">×{rounded(frequency)}</span>
      </header>
      {withCode && lines.slice(0, lines.length - hidden).map((line) => <Code line={line} />)}
      {withCode && hidden > 0 && <code class="comment">{`  … and ${hidden} more`}</code>}
    </button>
  );
}

function Drawing({
  flow,
  geometry,
  withCode,
}: {
  flow: FlowGraph;
  geometry: Geometry;
  withCode: boolean;
}): JSX.Element {
  const loops = flow.loops.map(({ depth, isIrreducible }, loop) => {
    const box = geometry.boxes.get(`cluster${loop}`);
    return (
      box && (
        <g class="loop">
          <rect {...box} rx={10} />
          <text x={box.x + 10} y={box.y + 17}>
            {`${isIrreducible ? 'irreducible ' : ''}loop${depth > 1 ? `, depth ${depth}` : ''}`}
          </text>
        </g>
      )
    );
  });
  const edges = flow.blocks.flatMap((block, from) =>
    block.edges.map(({ probability, isBack }, index) => {
      const { path, label } = geometry.curves.get(`e${from}_${index}`) ?? {};
      const percentage = `${rounded(Math.round(1000 * probability) / 10)}%`;
      // A rough layout has room for one label to a block.
      const isLabelled =
        block.edges.length > 1 && (flow.blocks.length <= MANY_BLOCKS || index === likeliestEdge(block));
      return (
        <g class={isBack ? 'jump back' : 'jump'}>
          <path d={path} stroke-width={0.8 + 1.4 * probability} marker-end="url(#arrow)" />
          <title>{percentage}</title>
          {isLabelled && <text {...label}>{percentage}</text>}
        </g>
      );
    }),
  );
  return (
    <>
      <marker
        id="arrow"
        viewBox="0 -4 8 8"
        refX={1}
        markerWidth={8}
        markerHeight={8}
        markerUnits="userSpaceOnUse"
        orient="auto"
      >
        <path d="M0 -4L8 0L0 4Z" fill="context-stroke" />
      </marker>
      {loops}
      {edges}
      {flow.blocks.map((block, id) => (
        <foreignObject {...geometry.boxes.get(`n${id}`)}>
          <BlockCard block={block} withCode={withCode} />
        </foreignObject>
      ))}
    </>
  );
}

/** The blocks as the allocator sees them, with their loops, frequencies and branch probabilities. */
export function FlowView({ allocation: { flow } }: { allocation: AllocationReport }): JSX.Element {
  const [choice, setChoice] = useState<boolean>();
  const withCode = choice ?? flow.blocks.length <= FEW_BLOCKS;
  const dot = useMemo(
    () =>
      flowDot(
        flow,
        flow.blocks.map((block) => sizeOf(block, withCode)),
      ),
    [flow, withCode],
  );
  return (
    <>
      <div class="bar">
        <b>{`${counted(flow.blocks.length, 'block')}, ${counted(flow.loops.length, 'loop')}`}</b>
        <span class="key back-edge">back edge</span>
        <span class="quiet grow">× is how often a block is expected to run for each call</span>
        <label>
          <input type="checkbox" checked={withCode} onChange={() => setChoice(!withCode)} /> Show code
        </label>
      </div>
      <Canvas label="Control-flow graph" dot={dot} draw={(geometry) => <Drawing {...{ flow, geometry, withCode }} />} />
    </>
  );
}
