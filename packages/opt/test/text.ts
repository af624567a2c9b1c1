import { parseLlvm } from '@spillway/front-llvm';
import { printFunction, printModule, verifyFunction, verifyModule } from '@spillway/ir';
import { optimize } from '@spillway/opt';

export const parse = (text, fileName = 'test.ll') => parseLlvm(text, { fileName, keepNames: true });

/** The text of `@f` after some passes, each of which must leave it valid. */
export function after(text, ...passes) {
  const fn = parse(text).find('f').body;
  for (const pass of passes) {
    pass(fn);
    verifyFunction(fn);
  }
  return printFunction(fn);
}

/** Runs the whole optimiser, with the verifier after each pass. */
export function optimizeChecked(module, options = {}) {
  const run = (_name, fn, pass) => {
    const changed = pass();
    if (fn) verifyFunction(fn);
    else verifyModule(module);
    return changed;
  };
  optimize(module, { level: 2, run, ...options });
  return module;
}

export const optimized = (text, options) => printModule(optimizeChecked(parse(text), options));

export const count = (text, word) => text.split(word).length - 1;
