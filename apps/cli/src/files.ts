import { mkdtempSync, readFileSync, realpathSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { causeOf, Failure, Reported } from './errors.js';
import { operatingSystem } from './node-modules.js';
import { print } from './terminal.js';

/** Reads a file, or standard input for `-`. */
export function readInput(path: string): Uint8Array {
  try {
    const { buffer, byteOffset, length } = readFileSync(path === '-' ? 0 : path);
    // A plain view, so that the lexers see one kind of array.
    return new Uint8Array(buffer, byteOffset, length);
  } catch (error) {
    throw new Failure(`cannot read ${path}: ${causeOf(error)}`);
  }
}

/** Whether two paths lead to one file that exists. */
export function isSameFile(first: string, second: string): boolean {
  const [a, b] = [first, second].map((path) => statSync(path, { throwIfNoEntry: false }));
  return a !== undefined && b !== undefined && a.isFile() && a.dev === b.dev && a.ino === b.ino;
}

/** Has `write` make a file beside `path`, which takes its place only once it is whole. A device is written directly. */
export function replaceFile(path: string, write: (draft: string) => void): void {
  let draft: string | undefined;
  try {
    const existing = statSync(path, { throwIfNoEntry: false });
    if (existing?.isFile() === false) return write(path);
    const target = existing === undefined ? path : realpathSync(path);
    draft = join(dirname(target), `.${basename(target).slice(0, 100)}.${process.pid}.tmp`);
    write(draft);
    renameSync(draft, target);
  } catch (error) {
    if (draft !== undefined) rmSync(draft, { force: true });
    if (error instanceof Failure || error instanceof Reported) throw error;
    throw new Failure(`cannot write ${path}: ${causeOf(error)}`);
  }
}

/** Writes a whole file or none, or standard output for `-`. */
export function writeOutput(path: string, data: string | Uint8Array, executable: boolean = false): void {
  if (path === '-') print(data);
  else replaceFile(path, (draft) => writeFileSync(draft, data, { mode: executable ? 0o777 : 0o666 }));
}

let scratchFolder: string | undefined;
let scratchCount = 0;

/** A new path in a folder that goes when the process ends. */
export function scratchPath(name: string): string {
  if (scratchFolder === undefined) {
    const folder = (scratchFolder = mkdtempSync(join(operatingSystem().tmpdir(), 'spillway-')));
    process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
  }
  return join(scratchFolder, `${scratchCount++}-${name}`);
}

/** Writes a temporary file, and gives its path. */
export function writeScratch(name: string, data: Uint8Array): string {
  const path = scratchPath(name);
  writeFileSync(path, data);
  return path;
}
