import { allocatorNames } from '@spillway/compiler';
import { Status } from '../errors.js';
import { writeOutput } from '../files.js';
import { loadAllocator, type ImportModule } from '../load-allocator.js';
import type { Invocation } from '../options/invocation.js';
import type { Program } from '../program.js';
import { renderTable } from '../show/table.js';
import { requireLinux } from '../toolchain/linker.js';
import { outputPath } from './build.js';
import { Contest, type Row } from './contest.js';

function tabulate(rows: readonly Row[]): Promise<string> {
  const kinds = ['spills', 'reloads', 'moves'] as const;
  const head = [
    'allocator',
    'regs',
    'alloc ms',
    'bytes',
    ...kinds,
    ...kinds.map((kind) => `run ${kind}`),
    'run ms',
    'output',
  ];
  return renderTable(
    head,
    rows.map((row) => [
      row.allocator,
      row.registers ?? 'all',
      row.allocationMilliseconds.toFixed(1),
      row.codeBytes,
      ...kinds.map((kind) => row.written[kind]),
      ...kinds.map((kind) => row.executed?.[kind] ?? '-'),
      row.runMilliseconds.toFixed(1),
      row.agrees ? 'agrees' : 'DIFFERS',
    ]),
  );
}

/** Builds and runs the program under each allocator. It fails if their outputs differ. */
export async function compare(program: Program, invocation: Invocation, importModule: ImportModule): Promise<number> {
  requireLinux();
  const output = outputPath(invocation, '-');
  const named = await Promise.all(invocation.allocators.map((name) => loadAllocator(name, importModule)));
  // An allocator from outside is there to be set beside all of ours.
  const allocators = named.some((each) => typeof each === 'string') ? named : [...allocatorNames, ...named];
  const limits = invocation.registers.length > 0 ? invocation.registers : [undefined];
  const entries = limits.flatMap((registers) => allocators.map((allocator) => ({ allocator, registers })));
  const rows = new Contest(program, invocation).run(entries);
  writeOutput(output, invocation.format === 'json' ? `${JSON.stringify(rows, undefined, 2)}\n` : await tabulate(rows));
  return rows.every(({ agrees }) => agrees) ? Status.Success : Status.BadInput;
}
