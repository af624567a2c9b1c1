// a: jmp t … t: cmp i, n; jl loop  →  a: cmp i, n; jl loop
import { NO_INSTRUCTION, Trait, type Block, type MachineFunction } from '@spillway/mir';
import { Operation, operationOf } from '@spillway/x64';
import type { RuleListener } from '../rule-table.js';
import { copyEdges, endsInJump, isEmpty, removeEdges, WARM } from './edges.js';

/** The most instructions to repeat, the terminator among them. An epilogue's are of a byte or two. */
const LONGEST_RETURN = 9;
const LONGEST_TEST = 4;
const LONGEST_DISPATCH = 10;
/** Each copy of a dispatch has all its edges, which layout must then weigh. */
const MOST_DISPATCH_EDGES = 2048;
/** A copy must take this share of the original's runs. */
const LEAST_SHARE = 0.1;

/** Knows where each block stands in a reverse postorder. */
interface Positions {
  positionOf(block: Block): number;
}

function isShort(fn: MachineFunction, block: Block, most: number): boolean {
  let length = 0;
  for (let at = fn.first(block); at !== NO_INSTRUCTION; at = fn.next(at)) {
    if (++length > most || fn.has(at, Trait.Call)) return false;
  }
  return true;
}

/** Whether a block's branch decides between another turn of a loop and its end. */
function isLoopTest(fn: MachineFunction, block: Block, positions: Positions): boolean {
  const goesBack = (from: Block, to: Block): boolean => positions.positionOf(to) <= positions.positionOf(from);
  const closesLoop = (to: Block): boolean => goesBack(block, isEmpty(fn, to) ? fn.successors[to][0] : to);
  return !fn.successors[block].includes(block) && fn.successors[block].some(closesLoop);
}

function ruleFor(fn: MachineFunction, block: Block, positions: Positions): string | undefined {
  switch (operationOf(fn.opcode(fn.last(block)))) {
    case Operation.Ret:
      return isShort(fn, block, LONGEST_RETURN) ? 'duplicate-return' : undefined;
    case Operation.Branch:
      return isShort(fn, block, LONGEST_TEST) && isLoopTest(fn, block, positions) ? 'duplicate-loop-test' : undefined;
    case Operation.Jmp: {
      const edges = fn.successors[block].length * fn.predecessors[block].length;
      return edges <= MOST_DISPATCH_EDGES && isShort(fn, block, LONGEST_DISPATCH) ? 'duplicate-dispatch' : undefined;
    }
    default:
      return undefined;
  }
}

function duplicate(fn: MachineFunction, tail: Block, into: Block): void {
  fn.remove(fn.last(into));
  for (let at = fn.first(tail); at !== NO_INSTRUCTION; at = fn.next(at)) fn.insert(fn.clone(at), into);
  removeEdges(fn, into);
  copyEdges(fn, into, tail);
  fn.frequencies[tail] = Math.max(fn.frequencies[tail] - fn.frequencies[into], 0);
}

/** The predecessor that layout is likely to put just ahead of a block. It keeps the original. */
function hottestPredecessor(fn: MachineFunction, block: Block): Block {
  const flow = (from: Block): number =>
    fn.frequencies[from] * fn.probabilities[from][fn.successors[from].indexOf(block)];
  return fn.predecessors[block].reduce((best, from) => (flow(from) > flow(best) ? from : best));
}

/** Repeats small blocks in place of the jumps to them that run often. `order` is a reverse postorder. */
export function duplicateTails(
  fn: MachineFunction,
  order: readonly Block[],
  positions: Positions,
  listener: RuleListener | undefined,
): void {
  for (let position = order.length - 1; position > 0; position--) {
    const tail = order[position];
    if (fn.predecessors[tail].length < 2 || fn.frequencies[tail] < 2 * WARM) continue;
    const rule = ruleFor(fn, tail, positions);
    if (rule === undefined) continue;
    const keeper = hottestPredecessor(fn, tail);
    const least = rule === 'duplicate-dispatch' ? WARM : Math.max(WARM, LEAST_SHARE * fn.frequencies[tail]);
    for (const from of fn.predecessors[tail].slice()) {
      if (from === keeper || fn.frequencies[from] < least || !endsInJump(fn, from) || isEmpty(fn, from)) continue;
      duplicate(fn, tail, from);
      listener?.(rule);
    }
  }
}
