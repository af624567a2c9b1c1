import { Attribute, f32, f80, signature, type Type, type Value } from '@spillway/ir';
import type { Rewriter } from './rewriter.js';

/** Calls a function of libm, libgcc or libatomic. An internal symbol of the program that has its name gives it up. */
export function callLibrary(r: Rewriter, name: string, result: Type, args: readonly Value[]): Value {
  const { fn } = r;
  const { module } = fn;
  const namesake = module.find(name);
  if (namesake?.isInternal) module.rename(namesake, module.freshName(name));
  const site = {
    signature: signature(
      result,
      args.map((argument) => fn.type(argument)),
    ),
    fixedCount: args.length,
    attributes: Attribute.None,
  };
  return r.callWith(fn.global(module.declareFunction(name, site.signature)), args, site);
}

/** Calls the version of a libm function that suits its first argument. */
export function callMath(r: Rewriter, name: string, result: Type, args: readonly Value[]): Value {
  const type = r.fn.type(args[0]);
  return callLibrary(r, name + (type === f32 ? 'f' : type === f80 ? 'l' : ''), result, args);
}
