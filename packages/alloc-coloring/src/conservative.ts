// The tests that let two nodes be merged without making a graph harder to colour.

import { FIRST_VIRTUAL, type Register, sizeOfMask } from '@spillway/mir';
import type { Reduction } from './reduction.js';

/** A test that would walk more neighbours than this says no, which is always safe and keeps huge functions linear. */
const MAX_TESTED_DEGREE = 1024;

/** Whether two leaders can never be merged. */
export function areConstrained({ coloring, graph }: Reduction, one: Register, other: Register): boolean {
  const low = one < other ? one : other;
  const high = one < other ? other : one;
  if (high < FIRST_VIRTUAL || coloring.isTemporary(high)) return true;
  if (low < FIRST_VIRTUAL) return (coloring.allowed[high] & (1 << low)) === 0;
  return (coloring.allowed[low] & coloring.allowed[high]) === 0 || graph.interferes(low, high);
}

/** Briggs: the merged node has fewer than K significant neighbours, so it can still be simplified. */
export function passesBriggs(reduction: Reduction, a: Register, b: Register): boolean {
  const { graph, coloring } = reduction;
  let room = sizeOfMask(coloring.allowed[a] & coloring.allowed[b]);
  const degrees = reduction.degree(a) + reduction.degree(b);
  if (degrees < room) return true;
  if (degrees > MAX_TESTED_DEGREE) return false;
  for (let i = reduction.looseDegree(a) - 1; i >= 0 && room > 0; i--) {
    const neighbor = graph.neighbor(a, i);
    if (!reduction.isSignificant(neighbor)) continue;
    // A neighbour of both loses an edge.
    if (reduction.excess(neighbor) > 1 || !graph.interferes(neighbor, b)) room--;
  }
  for (let i = reduction.looseDegree(b) - 1; i >= 0 && room > 0; i--) {
    const neighbor = graph.neighbor(b, i);
    if (reduction.isSignificant(neighbor) && !graph.interferes(neighbor, a)) room--;
  }
  return room > 0;
}

/** George: whatever is significant and in the way of `node` is in the way of `leader` already, which may be physical. */
export function passesGeorge(reduction: Reduction, leader: Register, node: Register): boolean {
  const { graph } = reduction;
  const { allowed } = reduction.coloring;
  const isPhysical = leader < FIRST_VIRTUAL;
  if (!isPhysical && (allowed[leader] & ~allowed[node]) !== 0) return false;
  if (reduction.degree(node) > MAX_TESTED_DEGREE) return false;
  for (let i = reduction.looseDegree(node) - 1; i >= 0; i--) {
    const neighbor = graph.neighbor(node, i);
    if (!reduction.isSignificant(neighbor)) continue;
    if (isPhysical ? (allowed[neighbor] & (1 << leader)) !== 0 : !graph.interferes(neighbor, leader)) return false;
  }
  return true;
}
