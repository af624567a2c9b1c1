import { NO_VALUE, Op, voidType, type Block, type IrFunction, type Location, type Value } from '@spillway/ir';
import { Marks } from '../analysis/table.js';

const kept = new Marks();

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
  const values = fn.operands(phi);
  values.push(value);
  fn.phiBlocks(phi).push(predecessor);
  fn.setOperands(phi, values);
}

/** Makes the phis of `block` take from `newcomer` what they take from `model`. */
export function copyIncoming(fn: IrFunction, block: Block, model: Block, newcomer: Block): void {
  for (let phi = fn.first(block); fn.op(phi) === Op.Phi; phi = fn.next(phi)) {
    addIncoming(fn, phi, newcomer, fn.incoming(phi, model));
  }
}

/** Drops from the phis of `block` every operand that does not come from one of `predecessors`. */
export function keepIncoming(fn: IrFunction, block: Block, predecessors: readonly Block[]): void {
  kept.clear();
  for (let index = 0; index < predecessors.length; index++) kept.add(predecessors[index]);
  for (let phi = fn.first(block); fn.op(phi) === Op.Phi; phi = fn.next(phi)) {
    const before = fn.phiBlocks(phi);
    const blocks: Block[] = [];
    const values: Value[] = [];
    for (let index = 0; index < before.length; index++) {
      if (!kept.has(before[index])) continue;
      blocks.push(before[index]);
      values.push(fn.operand(phi, index));
    }
    fn.setIncoming(phi, blocks, values);
  }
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
  for (let instruction = first, next: Value; instruction !== NO_VALUE; instruction = next) {
    next = fn.next(instruction);
    fn.remove(instruction);
    fn.insert(instruction, to);
  }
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
  kept.clear();
  for (const source of sources) kept.add(source);
  for (let phi = fn.first(block); fn.op(phi) === Op.Phi; phi = fn.next(phi)) {
    const blocks = fn.phiBlocks(phi);
    const values = fn.operands(phi);
    const isFunnelled = (_: number, index: number): boolean => kept.has(blocks[index]);
    const stays = (_: number, index: number): boolean => !kept.has(blocks[index]);
    const funnelled = values.filter(isFunnelled);
    let joined = funnelled[0];
    if (funnelled.some((value) => value !== funnelled[0])) {
      joined = fn.createPhi(fn.type(phi));
      fn.setIncoming(joined, blocks.filter(isFunnelled), funnelled);
      fn.setLocation(joined, fn.location(phi));
      fn.insert(joined, funnel);
    }
    fn.setIncoming(phi, [...blocks.filter(stays), funnel], [...values.filter(stays), joined]);
  }
  appendJump(fn, funnel, block, fn.location(fn.last(sources[0])));
  for (const source of sources) redirect(fn, source, block, funnel);
  return funnel;
}
