import { Attribute, Builder, Flag, NO_VALUE, Op, type Block, type IrFunction, type Value } from '@spillway/ir';

/** On a `Switch`: the key always matches a case, and the default is only a stand-in. */
export const EXHAUSTIVE = Flag.Exact;

/** Reshapes the ends of blocks so that selection never has to drop an edge. */
export function prepareTerminators(fn: IrFunction): void {
  let returning: Map<Block, Set<Block>> | undefined;
  for (let block = 0 as Block; block < fn.blockCount; block++) {
    const terminator = fn.last(block);
    if (terminator === NO_VALUE) continue;
    if (fn.op(terminator) === Op.Switch) dropImpossibleDefault(fn, block);
    else if (fn.op(terminator) === Op.Jump && mayFollowWithReturn(fn, block)) {
      const [exit] = fn.successors[block];
      returning ??= new Map();
      returning.set(exit, (returning.get(exit) ?? new Set<Block>()).add(block));
    }
  }
  returning?.forEach((callers, exit) => returnAfterCalls(fn, callers, exit));
}

function dropImpossibleDefault(fn: IrFunction, block: Block): void {
  const targets = fn.successors[block];
  if (targets.length < 2 || fn.op(fn.first(targets[0])) !== Op.Unreachable) return;
  targets[0] = targets[1];
  fn.setFlags(fn.last(block), EXHAUSTIVE);
}

/** Whether a block makes a tail call and then jumps to one that only returns, perhaps the value of its one phi. */
function mayFollowWithReturn(fn: IrFunction, block: Block): boolean {
  const call = fn.previous(fn.last(block));
  if (call === NO_VALUE || fn.op(call) !== Op.Call || !(fn.callSite(call).attributes & Attribute.Tail)) return false;
  const first = fn.first(fn.successors[block][0]);
  if (fn.op(first) === Op.Return) return fn.operandCount(first) === 0;
  if (fn.op(first) !== Op.Phi) return false;
  const second = fn.next(first);
  return fn.op(second) === Op.Return && fn.operandCount(second) === 1 && fn.operand(second, 0) === first;
}

/** Gives each of `callers` that hands on its call's result a `Return` of its own, so that the call can be a jump. */
function returnAfterCalls(fn: IrFunction, callers: ReadonlySet<Block>, exit: Block): void {
  const replaceJump = (block: Block, result: Value): void => {
    const jump = fn.last(block);
    new Builder(fn).ahead(jump).return(result);
    fn.remove(jump);
  };
  const phi = fn.first(exit);
  if (fn.op(phi) !== Op.Phi) {
    for (const block of callers) replaceJump(block, NO_VALUE);
    return;
  }
  const blocks: Block[] = [];
  const values: Value[] = [];
  fn.phiBlocks(phi).forEach((block, index) => {
    const value = fn.operand(phi, index);
    if (callers.has(block) && value === fn.previous(fn.last(block))) replaceJump(block, value);
    else {
      blocks.push(block);
      values.push(value);
    }
  });
  fn.setIncoming(phi, blocks, values);
}
