import { NO_VALUE, Op, voidType, type Block, type IrFunction, type Location, type Value } from '@spillway/ir';
import { Marks } from '../analysis/table.js';

const listed = new Marks();

/** The first instruction of a block that is not a phi. */
export function afterPhis(fn: IrFunction, block: Block): Value {
  let instruction = fn.first(block);
  while (fn.op(instruction) === Op.Phi) instruction = fn.next(instruction);
  return instruction;
}

export function hasPhis(fn: IrFunction, block: Block): boolean {
  return fn.op(fn.first(block)) === Op.Phi;
}

/** Gives a phi its operand for a new predecessor. */
export function addIncoming(fn: IrFunction, phi: Value, predecessor: Block, value: Value): void {
  fn.phiBlocks(phi).push(predecessor);
  fn.addOperand(phi, value);
}

/** Makes the phis of `block` take from `newcomer` what they take from `model`. To say it again at once changes nothing. */
export function copyIncoming(fn: IrFunction, block: Block, model: Block, newcomer: Block): void {
  for (let phi = fn.first(block); fn.op(phi) === Op.Phi; phi = fn.next(phi)) {
    const sources = fn.phiBlocks(phi);
    if (sources[sources.length - 1] === newcomer) return;
    addIncoming(fn, phi, newcomer, fn.incoming(phi, model));
  }
}

/** Drops from the phis of `block` every operand that does not come from one of `predecessors`. */
export function keepIncoming(fn: IrFunction, block: Block, predecessors: readonly Block[]): void {
  listed.clear();
  for (let index = 0; index < predecessors.length; index++) listed.add(predecessors[index]);
  for (let phi = fn.first(block); fn.op(phi) === Op.Phi; phi = fn.next(phi)) selectIncoming(fn, phi, true, phi);
}

/** Gives the phi `to` just those operands of `from` that come from a `listed` block, or just the others. */
function selectIncoming(fn: IrFunction, from: Value, wantsListed: boolean, to: Value): void {
  const sources = fn.phiBlocks(from);
  const blocks: Block[] = [];
  const values: Value[] = [];
  for (let index = 0; index < sources.length; index++) {
    if (listed.has(sources[index]) !== wantsListed) continue;
    blocks.push(sources[index]);
    values.push(fn.operand(from, index));
  }
  fn.setIncoming(to, blocks, values);
}

/** Tells the phis of `block` that what came from `from` now comes from `to`. */
export function renamePredecessor(fn: IrFunction, block: Block, from: Block, to: Block): void {
  for (let phi = fn.first(block); fn.op(phi) === Op.Phi; phi = fn.next(phi)) {
    const index = fn.phiBlocks(phi).indexOf(from);
    if (index >= 0) fn.phiBlocks(phi)[index] = to;
  }
}

/** Sends every edge from `block` to `from` to `to` instead. Phis are left alone. */
export function redirect(fn: IrFunction, block: Block, from: Block, to: Block): void {
  const targets = fn.successors[block];
  for (let index = 0; index < targets.length; index++) if (targets[index] === from) targets[index] = to;
}

/** Ends a block that has no terminator yet. */
export function appendJump(fn: IrFunction, block: Block, target: Block, location: Location): void {
  const jump = fn.create(Op.Jump, voidType);
  fn.setLocation(jump, location);
  fn.insert(jump, block);
  fn.successors[block] = [target];
  fn.weights[block] = undefined;
}

/** Turns a block's terminator into a jump. */
export function replaceWithJump(fn: IrFunction, block: Block, target: Block): void {
  fn.rewrite(fn.last(block), Op.Jump);
  fn.successors[block] = [target];
  fn.weights[block] = undefined;
}

/** Where the branch or switch that ends `block` goes when its operand is the constant `key`. */
export function targetFor(fn: IrFunction, block: Block, key: Value): Block {
  const terminator = fn.last(block);
  const targets = fn.successors[block];
  if (fn.op(terminator) === Op.Branch) return targets[fn.isConstantEqualTo(key, -1) ? 0 : 1];
  for (let index = 1; index < targets.length; index++) if (fn.operand(terminator, index) === key) return targets[index];
  return targets[0];
}

/** Moves an instruction ahead of another. */
export function moveAhead(fn: IrFunction, instruction: Value, before: Value): void {
  fn.remove(instruction);
  fn.insert(instruction, fn.blockOf(before), before);
}

/** Moves `first`, all that follows it and its block's outgoing edges to the end of `to`, which has no terminator. */
export function moveTail(fn: IrFunction, first: Value, to: Block): void {
  const from = fn.blockOf(first);
  fn.moveTail(first, to);
  const targets = (fn.successors[to] = fn.successors[from]);
  fn.weights[to] = fn.weights[from];
  fn.successors[from] = [];
  fn.weights[from] = undefined;
  for (let index = 0; index < targets.length; index++) {
    if (fn.first(targets[index]) !== NO_VALUE) renamePredecessor(fn, targets[index], from, to);
  }
}

/** A new block, named after `model` if that has a name. */
export function addBlockLike(fn: IrFunction, model: Block, suffix: string): Block {
  const name = fn.blockNames.get(model);
  return fn.addBlock(name === undefined ? undefined : `${name}.${suffix}`);
}

/** Leads the edges from `sources` to `block` through one new block, with phis of its own where it needs them. */
export function funnelEdges(fn: IrFunction, sources: readonly Block[], block: Block, suffix: string): Block {
  const funnel = addBlockLike(fn, block, suffix);
  listed.clear();
  for (let index = 0; index < sources.length; index++) listed.add(sources[index]);
  for (let phi = fn.first(block); fn.op(phi) === Op.Phi; phi = fn.next(phi)) {
    let joined = fn.incoming(phi, sources[0]);
    if (sources.length > 1 && takesOtherThan(fn, phi, joined)) {
      joined = fn.createPhi(fn.type(phi));
      selectIncoming(fn, phi, true, joined);
      fn.setLocation(joined, fn.location(phi));
      fn.insert(joined, funnel);
    }
    selectIncoming(fn, phi, false, phi);
    addIncoming(fn, phi, funnel, joined);
  }
  appendJump(fn, funnel, block, fn.location(fn.last(sources[0])));
  for (let index = 0; index < sources.length; index++) redirect(fn, sources[index], block, funnel);
  return funnel;
}

function takesOtherThan(fn: IrFunction, phi: Value, value: Value): boolean {
  return fn.phiBlocks(phi).some((source, index) => listed.has(source) && fn.operand(phi, index) !== value);
}
