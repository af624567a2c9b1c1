import { Attribute, Linkage, Op, Visibility } from '@spillway/ir';
import type { GlobalSymbol, IrFunction, Value } from '@spillway/ir';

/** What a pass may assume about how the module will be linked. */
export interface LinkingOptions {
  /** The module may end up in a shared object, where another definition can take the place of an exported one. */
  readonly interposable?: boolean;
}

/** Whether whatever runs or is read under this name means the same as the definition at hand. */
export function hasFinalMeaning(symbol: GlobalSymbol, { interposable = false }: LinkingOptions): boolean {
  if (!symbol.isDefined || symbol.linkage === Linkage.Weak || symbol.linkage === Linkage.Common) return false;
  if (symbol.linkage !== Linkage.External) return true;
  return !interposable || symbol.linkedLocally || symbol.visibility !== Visibility.Default;
}

/** Whether the definition at hand is the very one that runs, and not just its equal, optimised in some other way. */
export function isExactDefinition(symbol: GlobalSymbol, options: LinkingOptions): boolean {
  return hasFinalMeaning(symbol, options) && (symbol.isInternal || symbol.linkage === Linkage.External);
}

/** Whether a call passes what the function takes, and expects what it gives. */
export function callMatches(fn: IrFunction, call: Value, callee: IrFunction): boolean {
  const { parameters, result } = fn.callSite(call).signature;
  const expected = callee.signature;
  if (expected.variadic || expected.result !== result || expected.parameters.length !== parameters.length) return false;
  return parameters.every(
    ({ type, byValue }, index) =>
      type === expected.parameters[index].type && byValue?.size === expected.parameters[index].byValue?.size,
  );
}

/** Whether the function calls `setjmp` or its like, after which control arrives along edges that are not in the graph. */
export function callsReturnsTwice(fn: IrFunction): boolean {
  return fn.findAll(Op.Call).some((call) => fn.callAttributes(call) & Attribute.ReturnsTwice);
}
