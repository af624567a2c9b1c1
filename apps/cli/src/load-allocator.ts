import { existsSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { allocatorNames } from '@spillway/compiler';
import type { Allocator } from '@spillway/mir';
import { causeOf, Failure, usageError } from './errors.js';
import { notAmong } from './options/suggest.js';

/** `import()`, which the launcher lends to the command. */
export type ImportModule = (url: string) => Promise<{ default?: unknown }>;

/** The file that an `exports` field gives to `import`. */
function importTarget(exports: unknown): string | undefined {
  if (typeof exports === 'string') return exports;
  if (typeof exports !== 'object' || exports === null) return undefined;
  const conditions = Object.entries(exports).filter(([key]) => ['.', 'node', 'import', 'default', '0'].includes(key));
  return conditions.map(([, target]) => importTarget(target)).find(Boolean);
}

/** Finds a package from the current folder, which `import` by itself would not look in. */
function resolvePackage(name: string): string | undefined {
  const modules: typeof import('node:module') = require('node:module');
  const local = modules.createRequire(join(process.cwd(), 'index.js'));
  try {
    return local.resolve(name);
  } catch {
    // A package that can only be imported is hidden from `require`.
    const folder = local.resolve
      .paths(name)
      ?.map((path) => join(path, name))
      .find((path) => existsSync(join(path, 'package.json')));
    if (folder === undefined) return undefined;
    const manifest: { exports?: unknown } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
    return join(folder, importTarget(manifest.exports) ?? 'index.js');
  }
}

function isAllocator(value: unknown): value is Allocator {
  if (typeof value !== 'object' || value === null || !('name' in value && 'input' in value && 'allocate' in value))
    return false;
  return (
    typeof value.name === 'string' &&
    (value.input === 'copies' || value.input === 'coalesced') &&
    typeof value.allocate === 'function'
  );
}

/** A built-in allocator's name as it is, or the default export of the module or package that `name` means. */
export async function loadAllocator(name: string, importModule: ImportModule): Promise<string | Allocator> {
  if (allocatorNames.includes(name)) return name;
  const isPath = /^[./]|^\w:\\|\.[cm]?js$/.test(name);
  const file = isPath ? resolve(name) : resolvePackage(name);
  if (file === undefined)
    throw usageError(`${notAmong('allocator', name, allocatorNames)} (no installed package has that name either)`);
  if (!existsSync(file)) throw new Failure(`cannot load the allocator ${name}: there is no such file`);
  const exported = await importModule(pathToFileURL(file).href).catch((error: unknown) => {
    throw new Failure(`cannot load the allocator ${name}: ${causeOf(error)}`);
  });
  const allocator = exported.default;
  if (!isAllocator(allocator)) {
    throw new Failure(
      `the default export of ${name} is not an allocator: it needs a name, an input of 'copies' or 'coalesced', and an allocate function`,
    );
  }
  return {
    name: allocator.name,
    input: allocator.input,
    allocate(fn, registers, trace) {
      try {
        return allocator.allocate(fn, registers, trace);
      } catch (error) {
        throw new Failure(
          `the allocator ${allocator.name} threw on ${fn.name}: ${error instanceof Error ? error.stack : causeOf(error)}`,
        );
      }
    },
  };
}
