/** Inputs of at least this many bytes run long enough for the optimising compiler of V8 to matter. */
const LARGE_INPUT = 200_000;

/** Tunes V8 for one long compilation. Changed flags slow the loading of Node's own modules, so small jobs go without. */
export function tuneEngine(inputBytes: number): void {
  if (inputBytes < LARGE_INPUT) return;
  const v8: typeof import('node:v8') = require('node:v8');
  for (const flag of (process.env.V8F ?? '').split(' ').filter(Boolean)) v8.setFlagsFromString(flag);
}
