import { existsSync } from 'node:fs';
import { allocatorNames, readExecutedCounts, type Compiled, type CompileOptions } from '@spillway/compiler';
import type { Costs } from '@spillway/mir';
import { Status } from '../errors.js';
import { readInput, scratchPath, writeOutput } from '../files.js';
import { loadAllocator, type ImportModule } from '../load-allocator.js';
import type { Invocation } from '../options/invocation.js';
import type { Program } from '../program.js';
import { renderTable } from '../show/table.js';
import { progress } from '../terminal.js';
import { requireLinux } from '../toolchain/linker.js';
import { childProcesses } from '../toolchain/tools.js';
import { outputPath } from './build.js';
import { statusOf } from './run.js';

/** Each time is the least of this many. */
const RUNS = 3;

type Traffic = Pick<Costs, 'spills' | 'reloads' | 'moves'>;

/** How one allocator did with one number of registers. `null` stands for what was not set or could not be measured. */
interface Row {
  readonly allocator: string;
  readonly registers: number | null;
  readonly allocationMilliseconds: number;
  readonly codeBytes: number;
  readonly written: Traffic;
  readonly executed: Traffic | null;
  readonly runMilliseconds: number;
  readonly exitStatus: number;
  /** Its output and exit status are those of the first row. */
  readonly agrees: boolean;
}

function allocationTime(results: readonly Compiled[]): number {
  return results.reduce((total, { statistics }) => total + (statistics.times.get('allocate') ?? 0), 0);
}

class Contest {
  private expected: string | undefined;
  /** Every run reads the same standard input. A terminal gives none. */
  private readonly input = process.stdin.isTTY ? new Uint8Array() : readInput('-');

  constructor(
    private readonly program: Program,
    private readonly invocation: Invocation,
  ) {}

  measure(options: CompileOptions): Row {
    const { program } = this;
    const [counted, counts, plain] = [scratchPath('counted'), scratchPath('counts'), scratchPath('plain')];
    // This build also warms the allocator up, so that later ones time the algorithm and not its first run.
    program.link(counted, { ...options, countExecution: counts, check: true });
    const before = program.results.length;
    program.link(plain, { ...options, statistics: true });
    const results = program.results.slice(before);
    const sum = (figure: (result: Compiled) => number): number =>
      results.reduce((total, result) => total + figure(result), 0);
    const written = (kind: keyof Traffic): number =>
      sum(({ statistics }) => statistics.functions.reduce((total, fn) => total + fn[kind], 0));

    const recompiled = Array.from({ length: RUNS - 1 }, () => this.recompile(options));
    const runs = Array.from({ length: RUNS }, () => this.execute(plain));
    const countedRun = this.execute(counted);
    this.expected ??= runs[0].outcome;
    return {
      allocator: typeof options.allocator === 'object' ? options.allocator.name : String(options.allocator),
      registers: options.registers ?? null,
      allocationMilliseconds: Math.min(allocationTime(results), ...recompiled.map(allocationTime)),
      codeBytes: sum(({ statistics }) => statistics.codeBytes),
      written: { spills: written('spills'), reloads: written('reloads'), moves: written('moves') },
      // A program that crashes, or leaves by `_exit`, writes no counts.
      executed: existsSync(counts) ? readExecutedCounts(readInput(counts)) : null,
      runMilliseconds: Math.min(...runs.map(({ milliseconds }) => milliseconds)),
      exitStatus: runs[0].status,
      agrees: [...runs, countedRun].every(({ outcome }) => outcome === this.expected),
    };
  }

  private recompile(options: CompileOptions): Compiled[] {
    const { program } = this;
    const before = program.results.length;
    for (const sources of program.groups.values()) program.compile(sources, options);
    return program.results.splice(before);
  }

  private execute(executable: string): { milliseconds: number; status: number; outcome: string } {
    const start = performance.now();
    const result = childProcesses().spawnSync(executable, this.invocation.programArguments, {
      input: this.input,
      argv0: 'program',
      maxBuffer: Infinity,
    });
    const milliseconds = performance.now() - start;
    const status = statusOf(result);
    return { milliseconds, status, outcome: `${status} ${result.stdout.toString('latin1')}` };
  }
}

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
  const contest = new Contest(program, invocation);
  const rows = entries.map((options, index) => {
    const { allocator } = options;
    progress(`${index + 1} of ${entries.length}: ${typeof allocator === 'string' ? allocator : allocator.name}`);
    try {
      return contest.measure(options);
    } finally {
      progress('');
    }
  });
  writeOutput(output, invocation.format === 'json' ? `${JSON.stringify(rows, undefined, 2)}\n` : await tabulate(rows));
  return rows.every(({ agrees }) => agrees) ? Status.Success : Status.BadInput;
}
