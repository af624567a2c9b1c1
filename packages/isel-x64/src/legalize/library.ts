import { Attribute, declareLibraryFunction, f32, f80, mathFunctions, signature } from '@spillway/ir';
import type { Type, Value } from '@spillway/ir';
import type { Rewriter } from './rewriter.js';

/** Whether legalised code may call a function of this name. An internal symbol must not keep such a name. */
export function isLibraryName(name: string): boolean {
  if (name.startsWith('__')) return /^__(u?(div|mod)ti3|float(un)?ti[sdx]f|atomic_\w+_16)$/.test(name);
  const stems = /[fl]$/.test(name) ? [name, name.slice(0, -1)] : [name];
  return stems.some((stem) => stem === 'fmod' || mathFunctions.includes(stem));
}

/** Calls a function of libm, libgcc or libatomic. */
export function callLibrary(r: Rewriter, name: string, result: Type, args: readonly Value[]): Value {
  const { fn } = r;
  const site = {
    signature: signature(
      result,
      args.map((argument) => fn.type(argument)),
    ),
    fixedCount: args.length,
    attributes: Attribute.None,
  };
  return r.callWith(fn.global(declareLibraryFunction(fn.module, name, site.signature)), args, site);
}

/** Calls the version of a libm function that suits its first argument. */
export function callMath(r: Rewriter, name: string, result: Type, args: readonly Value[]): Value {
  const type = r.fn.type(args[0]);
  return callLibrary(r, name + (type === f32 ? 'f' : type === f80 ? 'l' : ''), result, args);
}
