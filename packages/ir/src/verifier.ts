import { DominatorTree, type Graph } from '@spillway/cfg';
import { controlFlowGraph } from './control-flow.js';
import { errorAt } from './diagnostic.js';
import type { IrFunction } from './function.js';
import type { GlobalSymbol, Module } from './module.js';
import { isConstantOp, isTerminator, Op } from './ops.js';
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

class Verifier {
  private graph: Graph<Block> = { successors: [], predecessors: [] };
  /** Built when a value is first used further away than the next block. */
  private dominators: DominatorTree<Block> | undefined = undefined;
  /** The values that the walk has passed. */
  private readonly passed: Uint8Array;
  /** For each block, the last phi that still had to name it. */
  private readonly awaitedBy: Value[] = [];

  constructor(private readonly fn: IrFunction) {
    this.passed = new Uint8Array(fn.valueCount);
  }

  run(): void {
    const { fn } = this;
    for (let block = ENTRY; block < fn.blockCount; block++) this.awaitedBy.push(NO_VALUE);
    this.checkEdges();
    this.graph = controlFlowGraph(fn);
    const [intoEntry] = this.graph.predecessors[ENTRY];
    if (intoEntry !== undefined) this.fail(fn.last(intoEntry), 'no edge may lead to the entry block');
    for (let block = ENTRY; block < fn.blockCount; block++) if (this.isReachable(block)) this.checkBlock(block);
  }

  private checkEdges(): void {
    const { fn } = this;
    for (let block = ENTRY; block < fn.blockCount; block++) {
      const successors = fn.successors[block];
      for (let index = 0; index < successors.length; index++) {
        if (successors[index] >= 0 && successors[index] < fn.blockCount) continue;
        this.fail(fn.last(block), `${this.blockName(block)} has an edge to a block that does not exist`);
      }
    }
  }

  private isReachable(block: Block): boolean {
    return block === ENTRY || this.graph.predecessors[block].length > 0;
  }

  private checkBlock(block: Block): void {
    const { fn } = this;
    const last = fn.last(block);
    if (last === NO_VALUE || !isTerminator(fn.op(last))) this.fail(last, `${this.blockName(block)} has no terminator`);
    let pastPhis = false;
    for (let value = fn.first(block); value !== NO_VALUE; value = fn.next(value)) {
      const op = fn.op(value);
      if (fn.blockOf(value) !== block || this.passed[value] === 1)
        this.fail(value, 'this instruction is in two places');
      if (op === Op.Phi && pastPhis) this.fail(value, 'a phi must come before the other instructions of its block');
      if (isTerminator(op) && value !== last) this.fail(value, 'a terminator must come last in its block');
      pastPhis = op !== Op.Phi;
      if (pastPhis) this.checkOperands(value, block);
      else this.checkPhi(value, block);
      const problem = instructionProblem(fn, value);
      if (problem !== undefined) this.fail(value, problem);
      this.passed[value] = 1;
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
      const home = this.homeOf(operand, user);
      if (home === NO_BLOCK) continue;
      if (home === block ? this.passed[operand] === 0 : !this.dominates(home, block))
        this.failUndominated(user, operand);
    }
  }

  /** The block that defines an operand, or `NO_BLOCK` for a sound constant or parameter. */
  private homeOf(operand: Value, user: Value): Block {
    const { fn } = this;
    if (!(operand >= 0 && operand < fn.valueCount)) this.fail(user, 'an operand is not a value of this function');
    const op = fn.op(operand);
    if (op === Op.Aggregate) this.checkAggregate(operand, user);
    if (op <= Op.Parameter) return NO_BLOCK;
    if (fn.blockOf(operand) === NO_BLOCK) this.failUndominated(user, operand);
    return fn.blockOf(operand);
  }

  private dominates(home: Block, block: Block): boolean {
    if (home === ENTRY || home === block) return true;
    const predecessors = this.graph.predecessors[block];
    if (predecessors.length === 1 && predecessors[0] === home) return true;
    return (this.dominators ??= new DominatorTree(this.graph)).dominates(home, block);
  }

  private checkAggregate(aggregate: Value, user: Value): void {
    const { fn } = this;
    if (this.passed[aggregate] === 1) return;
    this.passed[aggregate] = 1;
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
    const predecessors = this.graph.predecessors[block];
    const sources = fn.phiBlocks(phi);
    if (block === ENTRY) this.fail(phi, 'the entry block has no predecessor, so it cannot hold a phi');
    if (sources.length !== fn.operandCount(phi)) this.fail(phi, 'a phi needs one block for each operand');
    for (let index = 0; index < predecessors.length; index++) awaitedBy[predecessors[index]] = phi;
    for (let index = 0; index < sources.length; index++) {
      const source = sources[index];
      if (!(source >= 0 && source < fn.blockCount)) this.fail(phi, 'this phi names a block that does not exist');
      if (!this.isReachable(source)) continue;
      if (awaitedBy[source] !== phi) {
        const fault = predecessors.includes(source) ? ' twice' : ', which does not branch to its block';
        this.fail(phi, `this phi names ${this.blockName(source)}${fault}`);
      }
      awaitedBy[source] = NO_VALUE;
      const operand = fn.operand(phi, index);
      const home = this.homeOf(operand, phi);
      if (home !== NO_BLOCK && !this.dominates(home, source)) this.failUndominated(phi, operand);
    }
    for (let index = 0; index < predecessors.length; index++) {
      if (awaitedBy[predecessors[index]] === phi)
        this.fail(phi, `this phi has no value for ${this.blockName(predecessors[index])}`);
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
