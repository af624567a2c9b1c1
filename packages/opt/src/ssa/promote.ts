import { ENTRY, Flag, NO_BLOCK, NO_VALUE, Op, type IrFunction, type Type, type Value } from '@spillway/ir';
import { flowOf, type Flow } from '../analysis/flow.js';
import { Table } from '../analysis/table.js';
import { inheritName, Replacements } from '../edit/replacements.js';
import { staticAllocasOf } from './gather.js';
import { SsaUpdater } from './updater.js';

/** An alloca that may be no more than a variable: only loaded and stored, with one type. */
class Variable {
  type: Type | undefined = undefined;
  isPromotable = true;
  /** In reverse postorder, and within a block in the order in which they run. */
  readonly accesses: Value[] = [];

  constructor(readonly alloca: Value) {}
}

/** In a smaller function, searching costs less than finding the dominators. */
const MIN_BLOCKS_FOR_DOMINATORS = 200;

const variableIndexes = new Table<number>(-1);

function findVariables({ fn, order }: Flow, allocas: readonly Value[]): Variable[] {
  const variables: Variable[] = [];
  variableIndexes.clear();
  for (let index = 0; index < allocas.length; index++) {
    variableIndexes.set(allocas[index], variables.push(new Variable(allocas[index])) - 1);
  }
  let candidates = variables.length;
  for (let position = 0; position < order.length && candidates > 0; position++) {
    let user = variableIndexes.nextUser(fn, fn.first(order[position]));
    for (; user !== NO_VALUE; user = variableIndexes.nextUser(fn, fn.next(user))) {
      candidates -= noteUses(fn, variables, user);
    }
  }
  return variables.filter((variable) => variable.isPromotable);
}

/** Tells how many variables this user rules out. Those are no longer watched. */
function noteUses(fn: IrFunction, variables: readonly Variable[], user: Value): number {
  const op = fn.op(user);
  let ruledOut = 0;
  for (let index = fn.operandCount(user) - 1; index >= 0; index--) {
    const which = variableIndexes.get(fn.operand(user, index));
    if (which < 0) continue;
    const variable = variables[which];
    if (index === 0 && (op === Op.Load || op === Op.Store) && !fn.has(user, Flag.Volatile | Flag.Atomic)) {
      const type = fn.type(op === Op.Load ? user : fn.operand(user, 1));
      variable.accesses.push(user);
      if ((variable.type ??= type) === type) continue;
    }
    variable.isPromotable = false;
    variableIndexes.set(variable.alloca, -1);
    ruledOut++;
  }
  return ruledOut;
}

/** Turns those of the static `allocas` that are only loaded and stored, with one type, into SSA values. */
export function promoteAllocas(flow: Flow, allocas: readonly Value[]): boolean {
  const variables = findVariables(flow, allocas);
  if (variables.length === 0) return false;
  const updater = new SsaUpdater(flow);
  const replacements = new Replacements(flow.fn);
  for (let index = 0; index < variables.length; index++) promote(flow, variables[index], updater, replacements);
  replacements.apply();
  return true;
}

function promote(flow: Flow, variable: Variable, updater: SsaUpdater, replacements: Replacements): void {
  const { fn } = flow;
  const { alloca, accesses, type } = variable;
  fn.remove(alloca);
  if (type === undefined) return;
  updater.begin(type, alloca);
  let exposedLoads = 0;
  let storingBlocks = 0;
  let storedIn = NO_BLOCK;
  let stored = NO_VALUE;
  for (let index = 0; index < accesses.length; index++) {
    const access = accesses[index];
    const block = fn.blockOf(access);
    if (fn.op(access) === Op.Store) {
      if (storedIn !== block) storingBlocks++;
      storedIn = block;
      stored = replacements.resolve(fn.operand(access, 1));
      inheritName(fn, alloca, stored);
      updater.define(block, stored);
      fn.remove(access);
    } else if (block === storedIn) replacements.replace(access, stored);
    else accesses[exposedLoads++] = access;
  }
  // Most variables are assigned once. Where that assignment dominates a load, there is nothing to search for.
  const isSettled = storedIn === ENTRY || (storingBlocks === 1 && flow.order.length > MIN_BLOCKS_FOR_DOMINATORS);
  for (let index = 0; index < exposedLoads; index++) {
    const block = fn.blockOf(accesses[index]);
    const isDominated =
      isSettled && block !== storedIn && (storedIn === ENTRY || flow.dominators.dominates(storedIn, block));
    replacements.replace(accesses[index], isDominated ? stored : updater.valueOnEntry(block));
  }
}

export function hasPromotableAllocas(fn: IrFunction): boolean {
  return findVariables(flowOf(fn), staticAllocasOf(fn)).length > 0;
}
