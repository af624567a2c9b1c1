import { existsSync } from 'node:fs';
import { readExecutedCounts, type Compiled, type CompileOptions } from '@spillway/compiler';
import type { Costs } from '@spillway/mir';
import { readInput, scratchPath } from '../files.js';
import { childProcesses } from '../node-modules.js';
import type { Invocation } from '../options/invocation.js';
import type { Program } from '../program.js';
import { progress } from '../terminal.js';
import { statusOf } from './run.js';

/** Each time is the least of this many. */
const RUNS = 3;

type Traffic = Pick<Costs, 'spills' | 'reloads' | 'moves'>;

/** How one allocator did with one number of registers. `null` stands for what was not set or could not be measured. */
export interface Row {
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

/** What is known of an entry once it is built. */
interface Build {
  readonly figures: Omit<Row, 'executed' | 'runMilliseconds' | 'exitStatus' | 'agrees'>;
  readonly plain: string;
  /** The instrumented program, and the file that it writes. */
  readonly counted: string;
  readonly counts: string;
}

interface Run {
  readonly milliseconds: number;
  readonly status: number;
  /** The status and a digest of the output, which may be too long to keep for every run. */
  readonly outcome: string;
}

function nameOf({ allocator }: CompileOptions): string {
  return typeof allocator === 'object' ? allocator.name : String(allocator);
}

function allocationTime(results: readonly Compiled[]): number {
  return results.reduce((total, { statistics }) => total + (statistics.times.get('allocate') ?? 0), 0);
}

function withProgress<Item, Result>(
  items: readonly Item[],
  describe: (item: Item) => string,
  work: (item: Item) => Result,
): Result[] {
  return items.map((item, index) => {
    progress(`${index + 1} of ${items.length}: ${describe(item)}`);
    try {
      return work(item);
    } finally {
      progress('');
    }
  });
}

/** Builds one program in several ways, and then runs the builds against one another. */
export class Contest {
  /** Every run reads the same standard input. A terminal gives none. */
  private readonly input = process.stdin.isTTY ? new Uint8Array() : readInput('-');

  constructor(
    private readonly program: Program,
    private readonly invocation: Invocation,
  ) {}

  run(entries: readonly CompileOptions[]): Row[] {
    return this.race(withProgress(entries, nameOf, (options) => this.build(options)));
  }

  private build(options: CompileOptions): Build {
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
    const figures = {
      allocator: nameOf(options),
      registers: options.registers ?? null,
      allocationMilliseconds: Math.min(allocationTime(results), ...recompiled.map(allocationTime)),
      codeBytes: sum(({ statistics }) => statistics.codeBytes),
      written: { spills: written('spills'), reloads: written('reloads'), moves: written('moves') },
    };
    return { figures, plain, counted, counts };
  }

  /** The builds take turns, so that a slow spell hits them all. V8 causes one just after compiling. */
  private race(builds: readonly Build[]): Row[] {
    const runEach = (activity: string, which: 'plain' | 'counted'): Run[] =>
      withProgress(
        builds,
        ({ figures }) => `${activity} ${figures.allocator}`,
        (build) => this.execute(build[which]),
      );
    const countedRuns = runEach('counting', 'counted');
    const rounds = Array.from({ length: RUNS }, () => runEach('timing', 'plain'));
    const expected = rounds[0][0].outcome;
    return builds.map(({ figures, counts }, index) => {
      const runs = rounds.map((round) => round[index]);
      return {
        ...figures,
        // A program that crashes, or leaves by `_exit`, writes no counts.
        executed: existsSync(counts) ? readExecutedCounts(readInput(counts)) : null,
        runMilliseconds: Math.min(...runs.map(({ milliseconds }) => milliseconds)),
        exitStatus: runs[0].status,
        agrees: [...runs, countedRuns[index]].every(({ outcome }) => outcome === expected),
      };
    });
  }

  private recompile(options: CompileOptions): Compiled[] {
    const { program } = this;
    const before = program.results.length;
    for (const sources of program.groups.values()) program.compile(sources, options);
    return program.results.splice(before);
  }

  private execute(executable: string): Run {
    const start = performance.now();
    const result = childProcesses().spawnSync(executable, this.invocation.programArguments, {
      input: this.input,
      argv0: 'program',
      maxBuffer: Infinity,
    });
    const milliseconds = performance.now() - start;
    const status = statusOf(result);
    const { createHash }: typeof import('node:crypto') = require('node:crypto');
    return { milliseconds, status, outcome: `${status} ${createHash('sha256').update(result.stdout).digest('hex')}` };
  }
}
