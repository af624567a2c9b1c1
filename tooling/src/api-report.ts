import { existsSync } from 'node:fs';
import { basename, join } from 'node:path';
import ts from 'typescript';
import { outputOf } from './processes.js';
import { membersOf, root } from './workspace.js';

/** The file in each published member that holds its report. */
export const REPORT_FILE = 'api-report.txt';

const printer = ts.createPrinter({ removeComments: true });

/** The report of each published member, by its path from the root, read from what is built. */
export function apiReports(): Map<string, string> {
  const members = membersOf('packages');
  const reports = packageReports(members.map((member) => join(root, member, 'dist')));
  return new Map([...members.map((member, i): [string, string] => [member, reports[i]]), ['apps/cli', cliReport()]]);
}

/** For each folder, what its `index.d.ts` exports, without comments or private members, and then the types that those name. */
export function packageReports(folders: readonly string[]): string[] {
  const entries = folders.map((folder) => join(folder, 'index.d.ts'));
  const options = { module: ts.ModuleKind.NodeNext, noLib: true, types: [] };
  const program = ts.createProgram(entries, options);
  return entries.map((entry, i) => {
    const source = program.getSourceFile(entry);
    if (source === undefined) throw new Error(`${entry} is missing: run npm run build`);
    return describeModule(program.getTypeChecker(), source, folders[i]);
  });
}

function describeModule(checker: ts.TypeChecker, source: ts.SourceFile, folder: string): string {
  const resolved = (symbol: ts.Symbol): ts.Symbol =>
    symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
  const module = checker.getSymbolAtLocation(source);
  const exported = (module ? checker.getExportsOfModule(module) : []).sort((a, b) => (a.name < b.name ? -1 : 1));
  const headings = new Map<ts.Symbol, string>();
  for (const symbol of exported)
    headings.set(resolved(symbol), `${headings.get(resolved(symbol)) ?? '// exported as'} ${symbol.name}`);

  const noteNamedTypes = (node: ts.Node): void => {
    const named = ts.isIdentifier(node) ? checker.getSymbolAtLocation(node) : undefined;
    const symbol = named && resolved(named);
    const isOwn =
      symbol && statementsOf(symbol).some((statement) => statement.getSourceFile().fileName.startsWith(folder));
    if (isOwn && !headings.has(symbol)) headings.set(symbol, '// not exported, but named above');
    ts.forEachChild(node, noteNamedTypes);
  };

  const sections: string[] = [];
  for (const [symbol, heading] of headings) {
    const statements = statementsOf(symbol);
    const isOwn = statements.every((statement) => statement.getSourceFile().fileName.startsWith(folder));
    if (isOwn) statements.forEach(noteNamedTypes);
    sections.push([heading, ...(isOwn ? statements.map(print) : ['// from another package'])].join('\n'));
  }
  return `${sections.join('\n\n')}\n`;
}

/** The top-level statements that declare a symbol; none for a member or a parameter. */
function statementsOf(symbol: ts.Symbol): ts.Node[] {
  const nodes = (symbol.declarations ?? []).map((node) => (ts.isVariableDeclaration(node) ? node.parent.parent : node));
  return nodes.filter((node) => ts.isSourceFile(node) || ts.isSourceFile(node.parent));
}

function print(statement: ts.Node): string {
  const text = printer.printNode(ts.EmitHint.Unspecified, statement, statement.getSourceFile());
  return text.replace(/^(export )?(declare )?/, '').replace(/^ +(private (?!constructor)|#private).*\n/gm, '');
}

function cliReport(): string {
  const cli = join(root, 'apps/cli/dist/spillway.js');
  if (!existsSync(cli)) throw new Error(`${basename(cli)} is missing: run npm run build`);
  const sections = [[], ['run'], ['compare'], ['explore']].map((command) => {
    const flags = flagsIn(outputOf(process.execPath, [cli, ...command, '--help']));
    return [['spillway', ...command].join(' '), ...flags].join('\n  ');
  });
  return `${sections.join('\n\n')}\n`;
}

/** The flags that a help text lists: those in the first column of each line that starts with one. */
export function flagsIn(help: string): string[] {
  const columns = help
    .split('\n')
    .map((line) => line.trim().split(/ {2,}/)[0])
    .filter((column) => column.startsWith('-'));
  return [...new Set(columns.flatMap((column) => column.match(/(?<=^|[\s,|])--?[A-Za-z][\w-]*/g) ?? []))].sort();
}
