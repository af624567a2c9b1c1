import { type Allocator, NO_REGISTER } from '@spillway/mir';
import type { Coloring } from './coloring.js';
import { Reduction } from './reduction.js';
import { allocateInRounds } from './rounds.js';

/** Chaitin's allocator, without coalescing: simplify, spill the cheapest node whenever that is stuck, then select. */
export const chaitin: Allocator = {
  name: 'chaitin',
  input: 'copies',
  allocate: (fn, registers, trace) => allocateInRounds(fn, registers, trace, color),
};

function color(coloring: Coloring): void {
  const reduction = new Reduction(coloring);
  for (;;) {
    reduction.simplifyAll();
    const node = reduction.chooseSpill();
    if (node === NO_REGISTER) break;
    if (coloring.isTemporary(node)) reduction.push(node);
    else reduction.discard(node);
  }
  reduction.select(false);
}
