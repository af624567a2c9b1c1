// A function that ends by calling itself becomes a loop. So does one that ends with `x ∘ self(...)` for an
// associative and commutative `∘`: the `x`s gather in an accumulator, which every other return joins to its result.
import {
  Attribute,
  Builder,
  ENTRY,
  NO_VALUE,
  Op,
  TypeKind,
  type Block,
  type IrFunction,
  type Value,
} from '@spillway/ir';
import { canSpeculate } from '../analysis/costs.js';
import { callMatches, hasFinalMeaning, type LinkingOptions } from '../analysis/definitions.js';
import { flowOf } from '../analysis/flow.js';
import { addBlockLike, appendJump, moveAhead, moveTail, replaceWithJump } from '../edit/edges.js';
import { Replacements } from '../edit/replacements.js';
import { hasPrivateFrame, mayBecomeJump, returnAfter, returnedValue } from './tail-position.js';

interface Recursion {
  readonly call: Value;
  /** The `x ∘ call` that is returned, or `NO_VALUE`. */
  readonly combination: Value;
}

/** The identity of each operation that can accumulate. */
const IDENTITIES: Partial<Record<Op, number>> = { [Op.Add]: 0, [Op.Mul]: 1, [Op.And]: -1, [Op.Or]: 0, [Op.Xor]: 0 };

/** Turns a function's calls of itself in tail position into a loop. */
export function eliminateTailRecursion(fn: IrFunction, options: LinkingOptions = {}): boolean {
  const { order } = flowOf(fn);
  const found: Recursion[] = [];
  for (let position = 0; position < order.length; position++) {
    const recursion = recursionAtEndOf(fn, order[position]);
    if (recursion !== undefined) found.push(recursion);
  }
  if (found.length === 0 || !hasFinalMeaning(fn.symbol, options) || !hasPrivateFrame(fn)) return false;
  const model = found.find(({ combination }) => combination !== NO_VALUE)?.combination;
  if (model !== undefined && order.some((block) => endsInForcedJump(fn, block))) return false;
  const recursions = found.filter(
    ({ combination }) => combination === NO_VALUE || fn.op(combination) === fn.op(model ?? combination),
  );

  const header = splitEntry(fn);
  const builder = new Builder(fn).ahead(fn.first(header));
  const phis = fn.parameters.map((parameter) => builder.phi(fn.type(parameter)));
  const replacements = new Replacements(fn);
  fn.parameters.forEach((parameter, index) => replacements.redirectUses(parameter, phis[index]));
  replacements.apply();
  fn.parameters.forEach((parameter, index) => {
    const passed = recursions.map(({ call }) => fn.operand(call, index + 1));
    fn.setIncoming(phis[index], sourcesOf(fn, recursions), [parameter, ...passed]);
  });
  if (model !== undefined) accumulate(builder, recursions, fn.op(model));

  for (const { call, combination } of recursions) {
    replaceWithJump(fn, fn.blockOf(call), header);
    if (combination !== NO_VALUE) fn.remove(combination);
    fn.remove(call);
  }
  flowOf(fn);
  return true;
}

/** The blocks that will lead to the loop's header. */
function sourcesOf(fn: IrFunction, recursions: readonly Recursion[]): Block[] {
  return [ENTRY, ...recursions.map(({ call }) => fn.blockOf(call))];
}

function recursionAtEndOf(fn: IrFunction, block: Block): Recursion | undefined {
  const exit = returnAfter(fn, block);
  if (exit === NO_VALUE) return undefined;
  let call = fn.previous(fn.last(block));
  while (call !== NO_VALUE && canSpeculate(fn, call)) call = fn.previous(call);
  if (call === NO_VALUE || fn.op(call) !== Op.Call || fn.callee(call) !== fn.symbol) return undefined;
  if (!callMatches(fn, call, fn) || !mayBecomeJump(fn, call)) return undefined;

  const returned = returnedValue(fn, block, exit);
  const combination = returned === call ? NO_VALUE : returned;
  for (let each = fn.next(call); each !== fn.last(block); each = fn.next(each)) {
    const operands = fn.operands(each);
    if (each !== combination && (operands.includes(call) || operands.includes(combination))) return undefined;
  }
  if (combination === NO_VALUE) return { call, combination };
  const canAccumulate = fn.type(call).kind === TypeKind.Integer && IDENTITIES[fn.op(combination)] !== undefined;
  const usesCallOnce = canAccumulate && fn.operands(combination).filter((operand) => operand === call).length === 1;
  return usesCallOnce && fn.blockOf(combination) === block ? { call, combination } : undefined;
}

/** Nothing can be done with the result of a `musttail` call. */
function endsInForcedJump(fn: IrFunction, block: Block): boolean {
  const call = fn.previous(fn.last(block));
  return call !== NO_VALUE && fn.op(call) === Op.Call && (fn.callAttributes(call) & Attribute.MustTail) !== 0;
}

/** Moves all of the entry block but its allocas to a new block, which can be jumped back to. */
function splitEntry(fn: IrFunction): Block {
  const header = addBlockLike(fn, ENTRY, 'again');
  moveTail(fn, fn.first(ENTRY), header);
  appendJump(fn, ENTRY, header, fn.location(fn.first(header)));
  for (let each = fn.first(header), next: Value; each !== NO_VALUE; each = next) {
    next = fn.next(each);
    if (fn.op(each) === Op.Alloca) moveAhead(fn, each, fn.last(ENTRY));
  }
  return header;
}

/** `builder` is among the phis of the loop's header. */
function accumulate(builder: Builder, recursions: readonly Recursion[], op: Op): void {
  const { fn } = builder;
  const accumulator = builder.phi(fn.signature.result);
  const sums = recursions.map(({ call, combination }) => {
    const term = combination === NO_VALUE ? undefined : fn.operands(combination).find((operand) => operand !== call);
    return term === undefined ? accumulator : builder.ahead(fn.last(fn.blockOf(call))).binary(op, accumulator, term);
  });
  const sources = sourcesOf(fn, recursions);
  fn.setIncoming(accumulator, sources, [fn.integer(fn.signature.result, IDENTITIES[op] ?? 0), ...sums]);
  const recurring = new Set(sources);
  for (let block = 0 as Block; block < fn.blockCount; block++) {
    const exit = fn.last(block);
    if (exit === NO_VALUE || fn.op(exit) !== Op.Return || recurring.has(block)) continue;
    fn.setOperand(exit, 0, builder.ahead(exit).binary(op, accumulator, fn.operand(exit, 0)));
  }
}
