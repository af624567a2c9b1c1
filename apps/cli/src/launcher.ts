/**
 * The `spillway` executable. Parsing and compiling a megabyte of JavaScript would take longer than compiling a small
 * program does, so the command is loaded with the bytecode that the build saved. V8 ignores that under another Node.
 */
import { closeSync, fstatSync, openSync, readSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Script } from 'node:vm';
import type { ImportModule } from './load-allocator.js';

const filename = join(import.meta.dirname, 'command.js');
const bytecode = join(import.meta.dirname, 'command.bytecode');

/** Both files pass through this in turn, since touching fresh memory costs more than reading them does. */
let buffer = Buffer.allocUnsafeSlow(1 << 21);

function read(path: string): Buffer {
  const file = openSync(path, 'r');
  const { size } = fstatSync(file);
  if (size > buffer.length) buffer = Buffer.allocUnsafeSlow(size);
  let length = 0;
  for (let more = 1; more > 0 && length < size; length += more)
    more = readSync(file, buffer, length, size - length, null);
  closeSync(file);
  return buffer.subarray(0, length);
}

function savedBytecode(): Buffer | undefined {
  try {
    return read(bytecode);
  } catch {
    return undefined;
  }
}

const script = new Script(read(filename).toString('latin1'), { filename, cachedData: savedBytecode() });
const load: (
  load: NodeJS.Require,
  folder: string,
) => { main(words: readonly string[], importModule: ImportModule): Promise<number> } = script.runInThisContext();

// A script cannot import by itself. All output is written synchronously, so there is nothing to wait for at the end.
void load(require, import.meta.dirname)
  .main(process.argv.slice(2), (url) => import(url))
  .then((status) => {
    if (process.env.SPILLWAY_SAVE_BYTECODE !== undefined) writeFileSync(bytecode, script.createCachedData());
    return process.exit(status);
  });
