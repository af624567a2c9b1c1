import type { JSX } from 'preact';
import { useContext, useMemo, useRef } from 'preact/hooks';
import { interferenceDot, pairsOf, type Size } from '../layout/dot.js';
import type { Geometry } from '../layout/geometry.js';
import type { GraphNode } from '../model.js';
import { SpotlightContext } from '../page/selection.js';
import { Canvas } from './canvas.js';
import { busiestNode, isLarge, neighborhood } from './neighborhood.js';
import { paint } from './places.js';

const LONGEST_NAME = 14;
/** The width of one letter. */
const NAME_LETTER = 7.3;
const CAPTION_LETTER = 6;

/** How a node stands: the register that colours it, if any, and a word under its name. */
export interface Standing {
  readonly state: 'waiting' | 'stacked' | 'merged' | 'colored' | 'spilled';
  readonly register?: string | undefined;
  readonly caption: string;
}

interface GraphProps {
  readonly nodes: ReadonlyMap<number, GraphNode>;
  readonly standingOf: (id: number, node: GraphNode) => Standing;
  /** The nodes to ring. A large graph is shown around the first. */
  readonly focus: readonly number[];
  /** The part that is shown changes only when the focus leaves it. */
  readonly staysPut?: boolean;
}

function shortened(text: string, most: number = LONGEST_NAME): string {
  return text.length > most ? `${text.slice(0, most - 1)}…` : text;
}

function sizeOf(node: GraphNode): Size {
  return { width: Math.max(56, NAME_LETTER * shortened(node.name).length + 18), height: node.isPhysical ? 22 : 34 };
}

/** All of a small graph, or the part of a large one that is around the focus. */
function useShownNodes({ nodes, focus, staysPut }: GraphProps): GraphProps['nodes'] {
  const shown = useRef<{ of: unknown; center: number | undefined; part: GraphProps['nodes'] } | undefined>(undefined);
  if (!isLarge(nodes)) return nodes;
  const earlier = shown.current?.of === nodes ? shown.current : undefined;
  const center = focus.find((id) => nodes.get(id)?.isPhysical === false) ?? earlier?.center ?? busiestNode(nodes) ?? 0;
  if (earlier !== undefined && (staysPut ? earlier.part.has(center) : earlier.center === center)) return earlier.part;
  shown.current = { of: nodes, center, part: neighborhood(nodes, center) };
  return shown.current.part;
}

function Drawing({ nodes, standingOf, focus, geometry }: GraphProps & { geometry: Geometry }): JSX.Element {
  const { select, values } = useContext(SpotlightContext);
  const standings = new Map([...nodes].map(([id, node]) => [id, standingOf(id, node)]));
  const middle = (id: number): [number, number] => {
    const { x = 0, y = 0, width = 0, height = 0 } = geometry.boxes.get(`n${id}`) ?? {};
    return [x + width / 2, y + height / 2];
  };
  const edgeClass = (ends: number[]): string => {
    if (ends.some((id) => focus.includes(id))) return 'near';
    return ends.some((id) => ['stacked', 'merged'].includes(standings.get(id)?.state ?? '')) ? 'removed' : '';
  };
  const edges = (kind: 'neighbors' | 'moves'): JSX.Element[] =>
    pairsOf(nodes, kind).map((ends) => (
      <path class={`${kind} ${edgeClass(ends)}`} d={`M${ends.map(middle).join('L')}`} />
    ));

  return (
    <>
      {edges('neighbors')}
      {edges('moves')}
      {[...nodes].map(([id, node]) => {
        const { state, register, caption } = standings.get(id) ?? standingOf(id, node);
        const { width, height } = sizeOf(node);
        const choose = (): void => select(node.isPhysical ? {} : { value: node.name });
        const classes = `node ${state}${focus.includes(id) ? ' focus' : ''}${values.has(node.name) ? ' chosen' : ''}`;
        return (
          <g
            key={id}
            {...paint(register, classes)}
            transform={`translate(${middle(id).join()})`}
            role="button"
            tabindex={0}
            onClick={choose}
            onKeyDown={({ key }) => key === 'Enter' && choose()}
          >
            <title>{`${node.name}: ${node.neighbors.length} neighbours`}</title>
            <rect x={-width / 2} y={-height / 2} width={width} height={height} rx={node.isPhysical ? 2 : 12} />
            <text y={node.isPhysical || caption === '' ? 0 : -6}>{shortened(node.name)}</text>
            <text y={8} class="caption">
              {node.isPhysical ? '' : shortened(caption, Math.floor((width - 4) / CAPTION_LETTER))}
            </text>
          </g>
        );
      })}
    </>
  );
}

/** An interference graph. Its layout depends only on its shape, so nodes stay where they are as they change colour. */
export function Graph(props: GraphProps): JSX.Element {
  const nodes = useShownNodes(props);
  const dot = useMemo(() => interferenceDot(nodes, sizeOf), [nodes]);
  return (
    <div class="graph">
      <Canvas
        label="Interference graph"
        dot={dot}
        draw={(geometry) => <Drawing {...props} nodes={nodes} geometry={geometry} />}
      />
      {nodes !== props.nodes && <p class="footnote">{`A neighbourhood: ${nodes.size} of ${props.nodes.size} nodes`}</p>}
    </div>
  );
}
