// Turns a function as it was read into one that keeps the IR's rules: labels become blocks, no edge leads to the entry,
// unreachable blocks are empty, a phi names each predecessor once, and no placeholder is left.

import {
  Builder,
  ENTRY,
  errorAt,
  NO_BLOCK,
  NO_VALUE,
  Op,
  reachableBlocks,
  verifyFunction,
  type Block,
  type IrFunction,
  type Value,
} from '@spillway/ir';
import type { Reader } from './reader.js';
import type { Scope } from './scope.js';

/** Stands among label keys for a block that has no label. */
export function unlabelled(block: Block): Block {
  return ~block as Block;
}

/** Runs at a function's closing brace, when every name that it uses must have been defined. */
export function finishFunction(reader: Reader): void {
  const { fn, scope } = reader;
  scope.checkAllDefined();
  const entryIsTarget = resolveSuccessors(reader);
  const formerEntry = entryIsTarget ? splitEntry(reader) : ENTRY;
  const reached = emptyUnreachableBlocks(fn);
  if (scope.phis.length > 0) finishPhis(reader, reached, formerEntry);
  if (scope.hasEarlyUses) replacePlaceholders(fn, scope);
  verifyFunction(fn);
}

function blockOfLabel(reader: Reader, key: number, user: Value): Block {
  const block = key < 0 ? (~key as Block) : reader.scope.block(key);
  if (block !== NO_BLOCK) return block;
  const message = `the label %${reader.lexer.keyText(key)} is not defined in this function`;
  throw errorAt(reader.module.locations, reader.fn.location(user), message);
}

/** Says whether some edge leads to the entry. */
function resolveSuccessors(reader: Reader): boolean {
  const { fn } = reader;
  const { blockCount, successors } = fn;
  let entryIsTarget = false;
  for (let block = ENTRY; block < blockCount; block++) {
    const targets = successors[block];
    for (let index = 0; index < targets.length; index++) {
      const target = (targets[index] = blockOfLabel(reader, targets[index], fn.last(block)));
      if (target === ENTRY) entryIsTarget = true;
    }
  }
  return entryIsTarget;
}

/** Moves all that the entry holds to a new block, and gives that block. */
function splitEntry(reader: Reader): Block {
  const { fn, scope } = reader;
  const header = fn.addBlock(fn.blockNames.get(ENTRY));
  fn.blockNames.delete(ENTRY);
  for (let value = fn.first(ENTRY), next: Value; value !== NO_VALUE; value = next) {
    next = fn.next(value);
    if (scope.hoisted.has(value)) continue;
    fn.remove(value);
    fn.insert(value, header);
  }
  fn.successors[header] = fn.successors[ENTRY];
  fn.weights[header] = fn.weights[ENTRY];
  for (const successors of fn.successors) {
    for (let index = 0; index < successors.length; index++) if (successors[index] === ENTRY) successors[index] = header;
  }
  for (let index = reader.profiledBranches.length - 1; reader.profiledBranches[index]?.fn === fn; index--) {
    if (reader.profiledBranches[index].block === ENTRY) reader.profiledBranches[index].block = header;
  }
  const build = new Builder(fn);
  build.location = fn.symbol.location;
  build.jump(header);
  return header;
}

/** Gives a flag for each block that can be reached. */
function emptyUnreachableBlocks(fn: IrFunction): boolean[] {
  const reached = reachableBlocks(fn);
  for (let block = reached.indexOf(false) as Block; block >= 0; block = reached.indexOf(false, block + 1) as Block) {
    fn.clearBlock(block);
    new Builder(fn).atEnd(block).unreachable();
  }
  return reached;
}

function finishPhis(reader: Reader, reached: readonly boolean[], formerEntry: Block): void {
  const { fn, scope } = reader;
  /** Where each block was last put in a phi's list. */
  const positions = new Int32Array(fn.blockCount);
  for (let each = 0; each < scope.phis.length; each++) {
    const phi = scope.phis[each];
    const blocks = fn.phiBlocks(phi);
    let kept = 0;
    for (let index = 0; index < blocks.length; index++) {
      const labelled = blockOfLabel(reader, blocks[index], phi);
      const block = labelled === ENTRY ? formerEntry : labelled;
      if (!reached[block]) continue;
      const value = scope.resolved(fn.operand(phi, index));
      if (positions[block] < kept && blocks[positions[block]] === block) {
        if (isSame(fn, scope, value, fn.operand(phi, positions[block]))) continue;
        const message = `this phi takes two different values from %${reader.lexer.keyText(blocks[index])}`;
        throw errorAt(fn.module.locations, fn.location(phi), message);
      }
      positions[block] = kept;
      blocks[kept] = block;
      fn.setOperand(phi, kept++, value);
    }
    if (kept < blocks.length) fn.setIncoming(phi, blocks.slice(0, kept), fn.operands(phi).slice(0, kept));
    if (fn.blockOf(phi) === formerEntry) new Builder(fn).addIncoming(phi, ENTRY, fn.undef(fn.type(phi)));
  }
}

/** Aggregates and constant expressions are made anew wherever they are written, so they are compared part by part. */
function isSame(fn: IrFunction, scope: Scope, a: Value, b: Value): boolean {
  const pairs = [a, b];
  for (let at = 0; at < pairs.length; at += 2) {
    const [left, right] = [pairs[at], pairs[at + 1]];
    if (left === right) continue;
    if (fn.op(left) !== Op.Aggregate && !(scope.hoisted.has(left) && scope.hoisted.has(right))) return false;
    if (fn.op(left) !== fn.op(right) || fn.type(left) !== fn.type(right)) return false;
    if (fn.op(left) !== Op.Shuffle && fn.immediate(left) !== fn.immediate(right)) return false;
    for (let index = 0; index < fn.operandCount(left); index++)
      pairs.push(fn.operand(left, index), fn.operand(right, index));
  }
  return true;
}

function replacePlaceholders(fn: IrFunction, scope: Scope): void {
  for (let value = 0 as Value; value < fn.valueCount; value++) {
    for (let index = fn.operandCount(value) - 1; index >= 0; index--) {
      const operand = fn.operand(value, index);
      if (scope.isPlaceholder(operand)) fn.setOperand(value, index, scope.resolved(operand));
    }
  }
}
