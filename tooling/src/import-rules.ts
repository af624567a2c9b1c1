import { readFileSync } from 'node:fs';
import { basename, dirname, join, relative, resolve, sep } from 'node:path';
import ts from 'typescript';
import { manifestOf, typeScriptFilesIn } from './workspace.js';

const allocatorBase = ['cfg', 'mir', 'dataflow'];

/** Which packages each package may import. It may import nothing else: no library, and none of Node's modules. */
const layers: Record<string, readonly string[]> = {
  cfg: [],
  ir: ['cfg'],
  mir: ['cfg'],
  dataflow: ['cfg', 'mir'],
  'out-of-ssa': allocatorBase,
  interference: allocatorBase,
  'alloc-coloring': [...allocatorBase, 'interference'],
  'alloc-linear': allocatorBase,
  'alloc-distance': [...allocatorBase, 'interference'],
  'alloc-interproc': allocatorBase,
  'alloc-check': ['cfg', 'mir'],
  x64: ['mir'],
  'isel-x64': ['cfg', 'ir', 'mir', 'x64'],
  peephole: ['cfg', 'mir', 'dataflow', 'x64'],
  'emit-nasm': ['mir', 'x64'],
  'emit-elf': ['mir', 'x64'],
  opt: ['cfg', 'ir'],
  'front-llvm': ['ir'],
  'front-tinyc': ['ir'],
  runtime: ['ir', 'mir', 'x64', 'front-llvm', 'front-tinyc'],
};
const mayImport: Record<string, readonly string[]> = { ...layers, compiler: Object.keys(layers) };

/** Every way in which the package in this absolute folder breaks the table, in its manifest or its source. */
export function importViolations(folder: string): string[] {
  const name = basename(folder);
  if (!Object.hasOwn(mayImport, name)) return [`${name}: has no row in tooling/src/import-rules.ts`];
  const allowed = mayImport[name].map((other) => `@spillway/${other}`);
  const manifest = manifestOf(folder);
  const declared = Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies });
  const violations = declared
    .filter((other) => !allowed.includes(other))
    .map((other) => `${name}/package.json: may not depend on ${other}`);

  const sources = join(folder, 'src');
  const faultOf = (file: string, specifier: string): string | undefined => {
    if (specifier.startsWith('.'))
      return resolve(dirname(file), specifier).startsWith(sources + sep)
        ? undefined
        : `${specifier} lies outside the package's src`;
    if (!allowed.includes(specifier)) return `may not import ${specifier}`;
    return declared.includes(specifier) ? undefined : `${specifier} is not in the manifest's dependencies`;
  };
  for (const file of typeScriptFilesIn(sources)) {
    const text = readFileSync(file, 'utf8');
    const { importedFiles, typeReferenceDirectives } = ts.preProcessFile(text, true, true);
    for (const { fileName, pos } of [...typeReferenceDirectives, ...importedFiles]) {
      const fault = faultOf(file, fileName);
      if (fault)
        violations.push(`${relative(dirname(folder), file)}:${text.slice(0, pos).split('\n').length}: ${fault}`);
    }
  }
  return violations;
}
