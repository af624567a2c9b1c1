import { graphOf, layoutBlocks, LoopForest } from '@spillway/cfg';
import { ENTRY, Generic, NO_BLOCK, Trait, type Block, type Instruction, type MachineFunction } from '@spillway/mir';
import { Condition, negateCondition, opcode, Operation, operationOf, Shape } from '@spillway/x64';

const LOOP_ALIGN = 16;
/** A block is aligned when backward jumps reach it this many times as often as the function is entered. */
const HOT_LOOP = 4;

/** Points every edge past the blocks that only jump. A block may then be named twice by one predecessor. */
function skipEmptyBlocks(fn: MachineFunction): void {
  for (let block = 0; block < fn.successors.length; block++) {
    const successors = fn.successors[block];
    for (let index = 0; index < successors.length; index++) {
      // An empty loop never ends, so the steps are counted.
      for (let steps = 0; steps < 8 && fn.opcode(fn.first(successors[index])) === Generic.Jump; steps++) {
        successors[index] = fn.successors[successors[index]][0];
      }
    }
  }
}

function addJump(fn: MachineFunction, terminator: Instruction, target: Block, condition?: Condition): void {
  const operation = condition === undefined ? Operation.Jmp : Operation.Jcc;
  const jump = fn.create(opcode(operation, Shape.Label), Trait.Terminator);
  fn.setImmediate(jump, target);
  if (condition !== undefined) fn.setVariant(jump, condition);
  fn.insertAhead(jump, terminator);
}

/** Writes the conditional jumps of a `Branch` that `next` follows, and gives the block to go to if none is taken. */
function emitConditions(fn: MachineFunction, block: Block, branch: Instruction, next: Block): Block {
  const first = fn.successors[block][0];
  const second = fn.successors[block][1];
  const condition: Condition = fn.variant(branch);
  if (first === second) return first;
  if (condition >= Condition.OrderedEqual) {
    const [equal, unequal] = condition === Condition.OrderedEqual ? [first, second] : [second, first];
    addJump(fn, branch, unequal, Condition.NE);
    addJump(fn, branch, unequal === next ? equal : unequal, unequal === next ? Condition.NP : Condition.P);
    return unequal === next ? next : equal;
  }
  const isNegated = first === next || (second !== next && fn.probabilities[block][0] < 0.5);
  addJump(fn, branch, isNegated ? second : first, isNegated ? negateCondition(condition) : condition);
  return isNegated ? first : second;
}

/** Replaces a `Jump` or `Branch` with the jumps that it needs when `next` follows it. */
function emitJumps(fn: MachineFunction, block: Block, next: Block): void {
  const terminator = fn.last(block);
  const packed = fn.opcode(terminator);
  if (packed !== Generic.Jump && operationOf(packed) !== Operation.Branch) return;
  const target = packed === Generic.Jump ? fn.successors[block][0] : emitConditions(fn, block, terminator, next);
  if (target !== next) addJump(fn, terminator, target);
  fn.remove(terminator);
}

function alignLoops(fn: MachineFunction): void {
  const { layout, frequencies } = fn;
  const backward = new Float64Array(fn.blockCount);
  for (let position = layout.length - 1; position >= 0; position--) {
    const block = layout[position];
    const successors = fn.successors[block];
    for (let index = 0; index < successors.length; index++) {
      backward[successors[index]] += frequencies[block] * fn.probabilities[block][index];
    }
    // Padding is run by whatever falls into the block, so that must be the rarer way in.
    if (backward[block] >= HOT_LOOP && backward[block] > 0.7 * frequencies[block]) fn.alignments.set(block, LOOP_ALIGN);
  }
}

/** Orders the blocks so that likely edges fall through, and writes the jumps that remain. */
export function layOutBlocks(fn: MachineFunction): void {
  if (fn.blockCount === 1) {
    fn.layout = [ENTRY];
    return;
  }
  skipEmptyBlocks(fn);
  const graph = graphOf(fn.successors);
  const loops = new LoopForest(graph);
  const layout = (fn.layout = layoutBlocks(graph, fn.probabilities, fn.frequencies, loops));
  layout.length = loops.order.length;
  for (let position = 0; position < layout.length; position++) {
    emitJumps(fn, layout[position], position + 1 < layout.length ? layout[position + 1] : NO_BLOCK);
  }
  if (loops.count > 0) alignLoops(fn);
}
