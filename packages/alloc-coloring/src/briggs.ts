import { type Allocator, FIRST_VIRTUAL, NO_REGISTER } from '@spillway/mir';
import type { Coloring } from './coloring.js';
import { areConstrained, passesBriggs } from './conservative.js';
import { Reduction } from './reduction.js';
import { allocateInRounds } from './rounds.js';

/** One merge can make room for another, but little is gained after the first few sweeps over the copies. */
const MAX_SWEEPS = 4;

/**
 * Briggs' allocator. It first coalesces wherever that cannot cause a spill. A node that blocks simplification goes on
 * the stack all the same, in the hope that its neighbours will share colours; and selection favours copy partners.
 */
export const briggs: Allocator = {
  name: 'briggs',
  input: 'copies',
  allocate: (fn, registers, trace) => allocateInRounds(fn, registers, trace, color),
};

function color(coloring: Coloring): void {
  const reduction = new Reduction(coloring);
  coloring.graph.moves.sort((a, b) => b.weight - a.weight);
  for (let sweep = 0; sweep < MAX_SWEEPS; sweep++) if (!coalesce(reduction)) break;
  for (;;) {
    reduction.simplifyAll();
    const node = reduction.chooseSpill();
    if (node === NO_REGISTER) break;
    reduction.push(node);
  }
  reduction.select(true);
}

/** Says whether it merged anything. Copies of physical registers are left to biased selection. */
function coalesce(reduction: Reduction): boolean {
  const { coloring } = reduction;
  const { moves } = reduction.graph;
  let hasMerged = false;
  for (let i = 0; i < moves.length; i++) {
    const to = coloring.leaderOf(moves[i].to);
    const from = coloring.leaderOf(moves[i].from);
    if (to === from || to < FIRST_VIRTUAL || from < FIRST_VIRTUAL) continue;
    if (areConstrained(reduction, to, from) || !passesBriggs(reduction, to, from)) continue;
    // The node with fewer edges to hand over goes into the other.
    if (reduction.degree(to) > reduction.degree(from)) reduction.combine(to, from, moves[i].weight);
    else reduction.combine(from, to, moves[i].weight);
    hasMerged = true;
  }
  return hasMerged;
}
