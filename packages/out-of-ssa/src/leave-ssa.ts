// Leaving SSA form, after Sreedhar and Boissinot.
//
// Values that a phi or a tied operand relates are merged into webs wherever they are never live at once with different
// contents. Each web becomes one register, and only what could not be merged gets a copy: none is made just to be
// removed again. The phis of an edge become one parallel copy on that very edge, which is what keeps the lost-copy and
// swap problems away.

import type { MachineFunction } from '@spillway/mir';
import { Affinities } from './affinities.js';
import { PhiLowering } from './phis.js';
import { untie } from './tied.js';
import { Values } from './values.js';
import { Webs } from './webs.js';

/**
 * Rids a function of its phis and tied operands, in place. With `copies`, each becomes a plain copy for the allocator
 * to coalesce; with `coalesced`, only the copies that cannot go remain. A constant is made again instead of copied.
 */
export function leaveSsa(fn: MachineFunction, mode: 'copies' | 'coalesced'): void {
  const values = new Values(fn);
  const { joins, tied } = values;
  if (mode === 'coalesced') values.propagateCopies();
  if (joins.length === 0 && tied.length === 0) return;

  // Even for plain copies, the webs tell which way round a commutative instruction can do without one.
  const webs = new Webs(fn.registerCount);
  const { followers } = webs;
  new Affinities(fn, values, webs).coalesce();
  if (mode === 'coalesced') {
    for (let i = 0; i < followers.length; i++) values.rename(followers[i], webs.leaderOf(followers[i]));
  }
  for (let i = 0; i < tied.length; i++) untie(fn, values, webs, tied[i]);
  if (joins.length > 0) new PhiLowering(fn, values, webs, mode === 'coalesced').run();
}
