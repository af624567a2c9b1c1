import { ENTRY, Flag, NO_BLOCK, NO_VALUE, Op, type IrFunction, type Type, type Value } from '@spillway/ir';
import { flowOf, type Flow } from '../analysis/flow.js';
import { Table } from '../analysis/table.js';
import { inheritName, Replacements } from '../edit/replacements.js';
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

function findVariables(fn: IrFunction): Variable[] {
  const variables: Variable[] = [];
  variableIndexes.clear();
  for (let each = fn.first(ENTRY); each !== NO_VALUE; each = fn.next(each)) {
    if (fn.isStaticAlloca(each)) variableIndexes.set(each, variables.push(new Variable(each)) - 1);
  }
  if (variables.length === 0) return variables;
  const { order } = flowOf(fn);
  for (let position = 0; position < order.length; position++) {
    for (let user = fn.first(order[position]); user !== NO_VALUE; user = fn.next(user)) {
      for (let index = fn.operandCount(user) - 1; index >= 0; index--) {
        const variable = variableIndexes.get(fn.operand(user, index));
        if (variable >= 0) noteUse(fn, variables[variable], user, index);
      }
    }
  }
  return variables.filter((variable) => variable.isPromotable);
}

function noteUse(fn: IrFunction, variable: Variable, user: Value, index: number): void {
  const op = fn.op(user);
  if (index === 0 && (op === Op.Load || op === Op.Store) && !fn.has(user, Flag.Volatile | Flag.Atomic)) {
    const type = fn.type(op === Op.Load ? user : fn.operand(user, 1));
    variable.accesses.push(user);
    if ((variable.type ??= type) === type) return;
  }
  variable.isPromotable = false;
}

/** Turns allocas that are only loaded and stored, with one type, into SSA values. */
export function promoteAllocas(fn: IrFunction): boolean {
  const variables = findVariables(fn);
  if (variables.length === 0) return false;
  const flow = flowOf(fn);
  const updater = new SsaUpdater(flow);
  const replacements = new Replacements(fn);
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
    if (fn.op(access) === Op.Store) {
      if (storedIn !== fn.blockOf(access)) storingBlocks++;
      storedIn = fn.blockOf(access);
      stored = replacements.resolve(fn.operand(access, 1));
      inheritName(fn, alloca, stored);
      updater.define(storedIn, stored);
      fn.remove(access);
    } else if (fn.blockOf(access) === storedIn) replacements.replace(access, stored);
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
  return findVariables(fn).length > 0;
}
