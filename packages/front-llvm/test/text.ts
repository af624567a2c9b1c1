import { parseLlvm } from '@spillway/front-llvm';
import { CompileError, printFunction } from '@spillway/ir';

/** The lines of the first function's body, as they print. */
export function body(text) {
  const lines = printFunction(parseLlvm(text, { keepNames: true }).functions[0]).split('\n');
  return lines.slice(1, -2).map((line) => line.trim());
}

/** `line:column: message` of the error that the text gives. */
export function errorOf(text) {
  try {
    parseLlvm(text);
  } catch (error) {
    if (!(error instanceof CompileError)) throw error;
    const [{ line, column, message }] = error.diagnostics;
    return `${line}:${column}: ${message}`;
  }
  return 'accepted';
}

/** A function whose first instruction is on line 2. */
export function inFunction(lines, rest = '') {
  return `define void @f(i32 %a, ptr %p, i1 %c, double %d) {\n${lines}\nret void\n}\n${rest}`;
}
