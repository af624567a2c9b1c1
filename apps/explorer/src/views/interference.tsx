import type { JSX } from 'preact';
import { useContext, useMemo } from 'preact/hooks';
import type { AllocationReport, GraphNode } from '../model.js';
import { SpotlightContext } from '../page/selection.js';
import { Choice } from './choice.js';
import { Graph, type Standing } from './graph.js';
import { counted } from './wording.js';

function finalStanding(_id: number, { places }: GraphNode): Standing {
  if (places.some((place) => place.startsWith('slot'))) return { state: 'spilled', caption: 'spilled' };
  if (places.includes('nowhere')) return { state: 'spilled', caption: 'remade' };
  return { state: 'colored', register: places[0], caption: places.length > 1 ? `${places[0]}…` : places[0] };
}

/** The interference graph of the code that the allocator was given, coloured by its answer. */
export function InterferenceView({ allocation: { nodes } }: { allocation: AllocationReport }): JSX.Element {
  const { values, select } = useContext(SpotlightContext);
  const virtual = useMemo(() => [...nodes].filter(([, { isPhysical }]) => !isPhysical), [nodes]);
  const lit = virtual.filter(([, { name }]) => values.has(name));
  const edgeCount = virtual.reduce((sum, [, { neighbors }]) => sum + neighbors.length, 0) / 2;
  return (
    <>
      <div class="bar">
        <b>{`${counted(virtual.length, 'value')}, ${counted(edgeCount, 'edge')}`}</b>
        <span class="key interferes">live together</span>
        <span class="key copies">move</span>
        <span class="key in-memory grow">spilled</span>
        <Choice
          label="Find"
          options={[undefined, ...virtual.map(([, { name }]) => name)]}
          value={lit.at(0)?.[1].name}
          nameOf={(name) => name ?? 'a value…'}
          onChange={(value) => select({ value })}
        />
      </div>
      <Graph nodes={nodes} standingOf={finalStanding} focus={lit.map(([id]) => id)} />
    </>
  );
}
