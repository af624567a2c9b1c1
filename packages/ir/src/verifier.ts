import { errorAt } from './diagnostic.js';
import type { IrFunction } from './function.js';
import type { GlobalSymbol, Module } from './module.js';
import { isConstantOp, isTerminator, Op } from './ops.js';
import { Paths } from './paths.js';
import { NO_LOCATION } from './source.js';
import { opName } from './spelling.js';
import { TypeKind } from './types.js';
import { instructionProblem } from './typing.js';
import { ENTRY, NO_BLOCK, NO_VALUE, type Block, type Value } from './values.js';

/**
 * Throws a `CompileError` at the first instruction that breaks a rule of the IR: on types, on phis and terminators, or
 * that a definition dominates its uses. Blocks that cannot be reached are ignored, and so is what phis take from them.
 */
export function verifyFunction(fn: IrFunction): void {
  new Verifier(fn).run();
}

/** Verifies every function, and the initial contents of every variable. */
export function verifyModule(module: Module): void {
  for (const symbol of module.symbols) {
    const problem = symbolProblem(module, symbol);
    if (problem !== undefined) throw errorAt(module.locations, symbol.location, `@${symbol.name} ${problem}`);
    if (symbol.body !== undefined) verifyFunction(symbol.body);
  }
}

function symbolProblem(module: Module, { body, data, alias, signature }: GlobalSymbol): string | undefined {
  const isForeign = (target: GlobalSymbol): boolean => module.symbols[target.id] !== target;
  if ([body, data, alias].filter(Boolean).length > 1) return 'has more than one definition';
  if (body !== undefined && signature === undefined) return 'has a body but no signature';
  if (alias !== undefined && (isForeign(alias.target) || !alias.target.isDefined))
    return 'is an alias of nothing in its module';
  if (data === undefined) return undefined;
  if (data.bytes.length > data.size) return 'has more bytes than its size';
  let end = 0;
  for (const { offset, size, target } of data.references) {
    if (offset < end || offset + size > data.size) return `has a reference out of place, at offset ${offset}`;
    if (isForeign(target)) return `refers to @${target.name} of another module`;
    end = offset + size;
  }
  return undefined;
}

function earliest(blocks: readonly Block[]): Block {
  return blocks.reduce((least, block) => (block < least ? block : least));
}

const paths = new Paths();
let scratch = new Int32Array(0);

/** In `usableUntil`: the walk has not come to this value, or the value may be used in any block. */
const NOT_PASSED = -1;
const ANYWHERE = 0x7fffffff;

class Verifier {
  /**
   * For each value, the last block in which it is plain that it may be used. The walk takes blocks in order, so for an
   * instruction that it has passed this is the instruction's own block, unless that is the entry.
   */
  private readonly usableUntil: Int32Array;
  /** For each block, the last phi that still had to name it. */
  private readonly awaitedBy: Int32Array;

  constructor(private readonly fn: IrFunction) {
    const { valueCount, blockCount } = fn;
    if (scratch.length < valueCount + blockCount) scratch = new Int32Array(2 * (valueCount + blockCount));
    this.usableUntil = scratch.subarray(0, valueCount).fill(NOT_PASSED);
    this.awaitedBy = scratch.subarray(valueCount, valueCount + blockCount).fill(NO_VALUE);
  }

  run(): void {
    const { fn } = this;
    const { blockCount } = fn;
    this.checkEdges();
    paths.enter(fn);
    const intoEntry = paths.predecessors(ENTRY);
    if (intoEntry.length > 0) this.fail(fn.last(earliest(intoEntry)), 'no edge may lead to the entry block');
    for (let block = ENTRY; block < blockCount; block++) if (paths.reaches(block)) this.checkBlock(block);
  }

  private checkEdges(): void {
    const { fn } = this;
    const { blockCount, successors } = fn;
    for (let block = ENTRY; block < blockCount; block++) {
      const targets = successors[block];
      for (let index = targets.length - 1; index >= 0; index--) {
        if (targets[index] >= 0 && targets[index] < blockCount) continue;
        this.fail(fn.last(block), `${this.blockName(block)} has an edge to a block that does not exist`);
      }
    }
  }

  private checkBlock(block: Block): void {
    const { fn, usableUntil } = this;
    const last = fn.last(block);
    if (last === NO_VALUE || !isTerminator(fn.op(last))) this.fail(last, `${this.blockName(block)} has no terminator`);
    const horizon = block === ENTRY ? ANYWHERE : block;
    let pastPhis = false;
    for (let value = fn.first(block); value !== NO_VALUE; value = fn.next(value)) {
      const op = fn.op(value);
      if (fn.blockOf(value) !== block || usableUntil[value] !== NOT_PASSED)
        this.fail(value, 'this instruction is in two places');
      if (op === Op.Phi) {
        if (pastPhis) this.fail(value, 'a phi must come before the other instructions of its block');
        this.checkPhi(value, block);
      } else {
        if (op >= Op.Jump && value !== last) this.fail(value, 'a terminator must come last in its block');
        pastPhis = true;
        if (!fn.operandsReach(value, usableUntil, block)) this.checkOperands(value, block);
      }
      const problem = instructionProblem(fn, value);
      if (problem !== undefined) this.fail(value, problem);
      usableUntil[value] = horizon;
    }
    this.checkSuccessors(last, block);
  }

  private checkSuccessors(terminator: Value, block: Block): void {
    const { fn } = this;
    const op = fn.op(terminator);
    const wanted = op === Op.Jump ? 1 : op === Op.Branch ? 2 : op === Op.Switch ? fn.operandCount(terminator) : 0;
    const { length } = fn.successors[block];
    if (length !== wanted)
      this.fail(terminator, `this ${opName(fn, terminator)} needs ${wanted} successors, but has ${length}`);
    if ((fn.weights[block]?.length ?? length) !== length)
      this.fail(terminator, 'there must be one weight for each successor');
  }

  private checkOperands(user: Value, block: Block): void {
    const { fn } = this;
    const count = fn.operandCount(user);
    for (let index = 0; index < count; index++) {
      const operand = fn.operand(user, index);
      if (this.usableUntil[operand] >= block) continue;
      const home = this.homeOf(operand, user);
      if (home === NO_BLOCK) continue;
      if (home === block || !paths.dominates(fn, home, block)) this.failUndominated(user, operand);
    }
  }

  /** The block that defines an operand, or `NO_BLOCK` for a sound constant or parameter. */
  private homeOf(operand: Value, user: Value): Block {
    const { fn, usableUntil } = this;
    if (!(operand >= 0 && operand < fn.valueCount)) this.fail(user, 'an operand is not a value of this function');
    const op = fn.op(operand);
    if (op > Op.Parameter) {
      const home = fn.blockOf(operand);
      return home === NO_BLOCK ? this.failUndominated(user, operand) : home;
    }
    const isNew = usableUntil[operand] === NOT_PASSED;
    usableUntil[operand] = ANYWHERE;
    if (isNew && op === Op.Aggregate) this.checkAggregate(operand, user);
    return NO_BLOCK;
  }

  private checkAggregate(aggregate: Value, user: Value): void {
    const { fn } = this;
    const type = fn.type(aggregate);
    const members = fn.operands(aggregate);
    const fit = members.every((member, index) => isConstantOp(fn.op(member)) && fn.type(member) === type.member(index));
    if (type.kind < TypeKind.Vector || members.length !== type.count || !fit) {
      this.fail(user, `a constant of type ${type.toString()} needs one constant of the right type for each member`);
    }
    for (const member of members) this.homeOf(member, user);
  }

  private checkPhi(phi: Value, block: Block): void {
    const { fn, awaitedBy } = this;
    const predecessors = paths.predecessors(block);
    const sources = fn.phiBlocks(phi);
    if (block === ENTRY) this.fail(phi, 'the entry block has no predecessor, so it cannot hold a phi');
    if (sources.length !== fn.operandCount(phi)) this.fail(phi, 'a phi needs one block for each operand');
    for (let index = 0; index < predecessors.length; index++) awaitedBy[predecessors[index]] = phi;
    for (let index = 0; index < sources.length; index++) {
      const source = sources[index];
      if (!(source >= 0 && source < fn.blockCount)) this.fail(phi, 'this phi names a block that does not exist');
      if (!paths.reaches(source)) continue;
      if (awaitedBy[source] !== phi) {
        const fault = predecessors.includes(source) ? ' twice' : ', which does not branch to its block';
        this.fail(phi, `this phi names ${this.blockName(source)}${fault}`);
      }
      awaitedBy[source] = NO_VALUE;
      const operand = fn.operand(phi, index);
      const home = this.homeOf(operand, phi);
      if (home !== NO_BLOCK && !paths.dominates(fn, home, source)) this.failUndominated(phi, operand);
    }
    for (let index = 0; index < predecessors.length; index++) {
      if (awaitedBy[predecessors[index]] === phi)
        this.fail(phi, `this phi has no value for ${this.blockName(awaitedBy.indexOf(phi) as Block)}`);
    }
  }

  private failUndominated(user: Value, operand: Value): never {
    const { fn } = this;
    const name = fn.valueNames.get(operand);
    const what = name === undefined ? `the ${opName(fn, operand)}${this.lineOf(operand, ' on')}` : `%${name}`;
    return this.fail(user, `${what} is not computed on every path to this use (its definition does not dominate it)`);
  }

  private blockName(block: Block): string {
    const name = this.fn.blockNames.get(block);
    if (name !== undefined) return `%${name}`;
    const line = this.lineOf(this.fn.last(block), ' that ends on');
    return line === '' ? `block ${block}` : `the block${line}`;
  }

  private lineOf(value: Value, lead: string): string {
    const location = value === NO_VALUE ? NO_LOCATION : this.fn.location(value);
    return location === NO_LOCATION ? '' : `${lead} line ${this.fn.module.locations.line(location)}`;
  }

  private fail(value: Value, message: string): never {
    const { fn } = this;
    const own = value === NO_VALUE ? NO_LOCATION : fn.location(value);
    if (own !== NO_LOCATION) throw errorAt(fn.module.locations, own, message);
    throw errorAt(fn.module.locations, fn.symbol.location, `in @${fn.symbol.name}: ${message}`);
  }
}
