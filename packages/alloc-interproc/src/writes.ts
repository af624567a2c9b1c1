/** Which registers an allocation makes a function write. */
import { Scratch } from '@spillway/dataflow';
import {
  ENTRY,
  FIRST_VIRTUAL,
  isSlot,
  NO_INSTRUCTION,
  NOWHERE,
  type Allocation,
  type Block,
  type MachineFunction,
  type Operand,
  type Place,
  type RegisterMask,
} from '@spillway/mir';
import type { Node } from './call-graph.js';

const scratch = new Scratch();

function bitOf(place: Place): RegisterMask {
  return place === NOWHERE || isSlot(place) ? 0 : 1 << place;
}

function placeOf(fn: MachineFunction, places: ArrayLike<Place>, operand: Operand): Place {
  return fn.register(operand) < FIRST_VIRTUAL ? fn.register(operand) : places[operand];
}

/**
 * By block, the registers whose loss there a caller can notice. On a path that never returns those are only the
 * callee-saved ones, which an unwinder may yet hand back to a function further up.
 */
function noticeable({ fn, exits, procedure }: Node): Int32Array {
  const masks = scratch.filled(fn.blockCount, procedure.registers.calleeSaved);
  const pending = exits.map((exit) => fn.blockOf(exit));
  for (const block of pending) masks[block] = -1;
  for (let block = pending.pop(); block !== undefined; block = pending.pop()) {
    const predecessors = fn.predecessors[block];
    for (let index = 0; index < predecessors.length; index++) {
      if (masks[predecessors[index]] === -1) continue;
      masks[predecessors[index]] = -1;
      pending.push(predecessors[index]);
    }
  }
  return masks;
}

function writtenIn(fn: MachineFunction, block: Block, places: ArrayLike<Place>): RegisterMask {
  let written = 0;
  for (let at = block === ENTRY ? fn.next(fn.first(block)) : fn.first(block); at !== NO_INSTRUCTION; at = fn.next(at)) {
    written |= fn.clobbers(at);
    const first = fn.firstOperand(at);
    if (fn.isCopy(at) && placeOf(fn, places, first) === placeOf(fn, places, fn.operandAt(at, 1))) continue;
    const end = fn.endOperand(at);
    for (let operand = first; operand < end; operand++)
      if (fn.isDef(operand)) written |= bitOf(placeOf(fn, places, operand));
  }
  return written;
}

/** What a function writes, its calls' clobbers included, that its callers can notice. */
export function writtenBy(node: Node, { places, edits }: Allocation): RegisterMask {
  const { fn } = node;
  // In a large program, the calls of most functions leave nothing to find out.
  const byCalls = writtenByCalls(node);
  if ((node.universe & ~node.saves & ~byCalls) === 0) return byCalls;
  const masks = noticeable(node);
  let written = 0;
  for (let block = 0 as Block; block < fn.blockCount; block++) written |= writtenIn(fn, block, places) & masks[block];
  for (let index = 0; index < edits.length; index++)
    written |= bitOf(edits[index].to) & masks[fn.blockOf(edits[index].at)];
  return written;
}

/** What its calls alone will make it write, leaving out those that plainly never lead to a return. */
export function writtenByCalls({ fn, returningCalls }: Node): RegisterMask {
  let written = 0;
  for (let index = 0; index < returningCalls.length; index++) written |= fn.clobbers(returningCalls[index]);
  return written;
}
