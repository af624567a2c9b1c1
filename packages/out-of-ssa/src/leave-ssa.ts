// Leaving SSA form, after Sreedhar and Boissinot.
//
// Values that a phi or a tied operand relates are merged into webs wherever they are never live at once with different
// contents. Each web becomes one register, and only what could not be merged gets a copy: none is made just to be
// removed again. The phis of an edge become one parallel copy on that very edge, which is what keeps the lost-copy and
// swap problems away.

import { computeLiveness } from '@spillway/dataflow';
import { FIRST_VIRTUAL, type Instruction, type MachineFunction, NO_REGISTER, type Operand } from '@spillway/mir';
import { Affinities } from './affinities.js';
import { findLiveRanges } from './live-ranges.js';
import { PhiLowering } from './phis.js';
import { alternativeToTied, commute, lastOperand, untie } from './tied.js';
import { inheritName, Values } from './values.js';
import type { Webs } from './webs.js';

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
  const affinities = new Affinities(fn, values);
  const liveness = computeLiveness(fn, affinities.related);
  const webs = findLiveRanges(fn, liveness, affinities.related);
  affinities.coalesce(webs);
  for (let i = 0; i < tied.length; i++) if (isBetterCommuted(fn, values, webs, tied[i])) commute(fn, tied[i]);

  if (mode === 'coalesced') renameWebs(fn, webs, affinities.related);
  for (let i = 0; i < tied.length; i++) untie(fn, values, tied[i]);
  if (joins.length > 0) new PhiLowering(fn, values, liveness, mode === 'coalesced' ? webs : undefined).run();
}

function isBetterCommuted(fn: MachineFunction, values: Values, webs: Webs, instruction: Instruction): boolean {
  const alternative = alternativeToTied(fn, instruction);
  if (alternative === NO_REGISTER) return false;
  const web = webs.leaderOf(fn.registerAt(instruction, 0));
  if (webs.leaderOf(fn.register(lastOperand(fn, instruction))) === web) return false;
  return webs.leaderOf(alternative) === web || values.isRemade(alternative);
}

function renameWebs(fn: MachineFunction, webs: Webs, related: Int32Array): void {
  for (let operand = 0 as Operand; operand < fn.operandTotal; operand++) {
    const register = fn.register(operand);
    if (related[register] === 1) fn.setRegister(operand, webs.leaderOf(register));
  }
  if (fn.registerNames.size === 0) return;
  for (let register = FIRST_VIRTUAL; register < fn.registerCount; register++) {
    if (webs.leaderOf(register) !== register) inheritName(fn, webs.leaderOf(register), register);
  }
}
