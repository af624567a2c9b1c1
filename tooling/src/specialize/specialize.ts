/**
 * Most compilations end before V8 has optimised the compiler, and until then it makes every call and looks up every
 * method just as written. So a few of its optimisations are made here, ahead of time, and the source stays plain.
 */
import { build, type BuildOptions, type Metafile, type Plugin } from 'esbuild';
import { resolve } from 'node:path';
import ts from 'typescript';
import { directCalls, planCalls } from './direct-calls.js';
import { indexArrays } from './index-arrays.js';
import { inlineOneLiners } from './inline.js';
import { liftTwins } from './lift-twins.js';
import { isVariable, nodesOf, rewrite } from './syntax.js';

function loadProgram(entry: string, tsconfig: string): ts.Program {
  const onUnRecoverableConfigFileDiagnostic = ({ messageText }: ts.Diagnostic): never => {
    throw new Error(ts.flattenDiagnosticMessageText(messageText, '\n'));
  };
  const config = ts.getParsedCommandLineOfConfigFile(tsconfig, {}, { ...ts.sys, onUnRecoverableConfigFileDiagnostic });
  return ts.createProgram([entry], config?.options ?? {});
}

/** The variables and functions that the rewriting adds to a module have a `$`, so that none hides, or is hidden. */
function refuseReservedNames(file: ts.SourceFile): void {
  const taken = nodesOf(file)
    .filter(isVariable)
    .find(({ text }) => text.includes('$'));
  if (taken !== undefined)
    throw new Error(`${file.fileName}: rename ${taken.text}, since $ is kept for the bundle's own names`);
}

function parseScript(code: string): ts.SourceFile {
  return ts.createSourceFile('bundle.js', code, ts.ScriptTarget.Latest, true);
}

/** Bundles a whole program, whose types `tsconfig` gives, into a script that does the same and gets going sooner. */
export async function specialize(
  entry: string,
  tsconfig: string,
  options: BuildOptions,
): Promise<{ code: string; metafile: Metafile }> {
  const program = loadProgram(entry, tsconfig);
  const checker = program.getTypeChecker();
  const files = program.getSourceFiles().filter((file) => !file.isDeclarationFile && file.fileName.endsWith('.ts'));
  files.forEach(refuseReservedNames);
  const plan = planCalls(files, checker);
  const byPath = new Map(files.map((file) => [resolve(file.fileName), file]));
  const typed: Plugin = {
    name: 'specialize',
    setup: (bundler) =>
      bundler.onLoad({ filter: /\.ts$/ }, ({ path }) => {
        const file = byPath.get(path);
        return file && { contents: rewrite(file, directCalls(plan), indexArrays(checker)), loader: 'ts' };
      }),
  };
  const { outputFiles, metafile } = await build({
    ...options,
    entryPoints: [entry],
    plugins: [typed],
    write: false,
    metafile: true,
  });
  const lifted = rewrite(parseScript(outputFiles[0].text), liftTwins(new Set(plan.twins.values())));
  return { code: rewrite(parseScript(lifted), inlineOneLiners), metafile };
}
