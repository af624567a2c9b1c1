import { graphOf, layoutBlocks, LoopForest } from '@spillway/cfg';
import { Generic, NO_BLOCK, Trait, type Block, type MachineFunction } from '@spillway/mir';
import { Condition, negateCondition, opcode, Operation, operationOf, Shape } from '@spillway/x64';

const LOOP_ALIGN = 16;
/** A block is aligned when backward jumps reach it this many times as often as the function is entered. */
const HOT_LOOP = 4;

/** Points every edge past the blocks that only jump. A block may then be named twice by one predecessor. */
function skipEmptyBlocks(fn: MachineFunction): void {
  for (const successors of fn.successors) {
    for (let index = 0; index < successors.length; index++) {
      // An empty loop never ends, so the steps are counted.
      for (let steps = 0; steps < 8 && fn.opcode(fn.first(successors[index])) === Generic.Jump; steps++) {
        successors[index] = fn.successors[successors[index]][0];
      }
    }
  }
}

/** Replaces a `Jump` or `Branch` with the jumps that it needs when `next` follows it. */
function emitJumps(fn: MachineFunction, block: Block, next: Block): void {
  const terminator = fn.last(block);
  const packed = fn.opcode(terminator);
  if (packed !== Generic.Jump && operationOf(packed) !== Operation.Branch) return;
  const jump = (target: Block, condition?: Condition): void => {
    if (condition === undefined && target === next) return;
    const instruction = fn.create(
      opcode(condition === undefined ? Operation.Jmp : Operation.Jcc, Shape.Label),
      Trait.Terminator,
    );
    fn.setImmediate(instruction, target);
    fn.setVariant(instruction, condition ?? 0);
    fn.insertAhead(instruction, terminator);
  };
  const first = fn.successors[block][0];
  const second = packed === Generic.Jump ? first : fn.successors[block][1];
  const condition: Condition = fn.variant(terminator);
  if (first === second) jump(first);
  else if (condition >= Condition.OrderedEqual) {
    const [equal, unequal] = condition === Condition.OrderedEqual ? [first, second] : [second, first];
    jump(unequal, Condition.NE);
    jump(unequal === next ? equal : unequal, unequal === next ? Condition.NP : Condition.P);
    if (unequal !== next) jump(equal);
  } else if (first === next || (second !== next && fn.probabilities[block][0] < 0.5)) {
    jump(second, negateCondition(condition));
    jump(first);
  } else {
    jump(first, condition);
    jump(second);
  }
  fn.remove(terminator);
}

function alignLoops(fn: MachineFunction): void {
  const { layout, frequencies } = fn;
  const backward = frequencies.map(() => 0);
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
  skipEmptyBlocks(fn);
  const graph = graphOf(fn.successors);
  const loops = new LoopForest(graph);
  fn.layout = layoutBlocks(graph, fn.probabilities, fn.frequencies, loops);
  fn.layout.length = loops.order.length;
  fn.layout.forEach((block, position) => emitJumps(fn, block, fn.layout[position + 1] ?? NO_BLOCK));
  if (loops.count > 0) alignLoops(fn);
}
