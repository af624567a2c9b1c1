// All packages are built in one process, and their declarations by one program: starting tsup and TypeScript anew for
// each takes ten times as long as the work itself.

import { join, relative, sep } from 'node:path';
import { build } from 'tsup';
import ts from 'typescript';
import { manifestOf, membersOf, root } from './workspace.js';

/** Writes each package's `dist`: one ES module, and a declaration file for each source file. */
export async function buildPackages(): Promise<void> {
  const members = membersOf('packages');
  for (const member of members) {
    const { dependencies, peerDependencies } = manifestOf(member);
    await build({
      entry: { index: join(root, member, 'src/index.ts') },
      outDir: join(root, member, 'dist'),
      external: Object.keys({ ...dependencies, ...peerDependencies }),
      tsconfig: join(root, 'tooling/tsconfig.build.json'),
      format: 'esm',
      platform: 'neutral',
      target: 'es2022',
      config: false,
      clean: true,
      silent: true,
    });
  }
  writeDeclarations(members);
}

function writeDeclarations(members: readonly string[]): void {
  const tooling = join(root, 'tooling');
  const { config } = ts.readConfigFile(join(tooling, 'tsconfig.all-packages.json'), (file) => ts.sys.readFile(file));
  const { options } = ts.parseJsonConfigFileContent(config, ts.sys, tooling);
  const entries = [
    join(tooling, 'portable-globals.d.ts'),
    ...members.map((member) => join(root, member, 'src/index.ts')),
  ];
  const program = ts.createProgram(entries, {
    ...options,
    noEmit: false,
    noCheck: true,
    declaration: true,
    emitDeclarationOnly: true,
  });
  const { diagnostics } = program.emit(undefined, (besideSource, text) => {
    const [group, name, , ...path] = relative(root, besideSource).split(sep);
    ts.sys.writeFile(join(root, group, name, 'dist', ...path), withExtensions(text));
  });
  if (diagnostics.length > 0) throw new Error(ts.formatDiagnostics(diagnostics, ts.createCompilerHost(options)));
}

/** Users who resolve modules as Node does need `.js` on relative imports. */
function withExtensions(declarations: string): string {
  return declarations.replace(/((?:from |import\()['"]\.\.?\/[^'"]*?)(?:\.js)?(['"])/g, '$1.js$2');
}
