// Sets compilers side by side: the programs that they make, or the compilers themselves.
import { join } from 'node:path';
import { inScratchFolder } from '../paths.js';
import { link } from '../peers.js';
import { type Command, messageOf } from '../processes.js';
import type { Benchmark } from './benchmarks.js';
import { codeSize, type Measurement, measureInTurn } from './measure.js';
import type { Table } from './table.js';

/** What every suite is given. */
export interface Bench {
  /** The command that starts Spillway. */
  spillway: Command;
  allocators: readonly string[];
  runs: number;
  /** Whether the user asked for the program or shape of this name. */
  wants(name: string): boolean;
  progress(activity: string): void;
  fail(problem: string): void;
}

export interface Contender {
  name: string;
  /** Compiles a benchmark and returns the object file: `object`, or one from the cache. */
  build(benchmark: Benchmark, object: string): string;
}

/** Run time and code size. The first contender is the peer, and the others' programs must print what its does. */
export function racePrograms(
  bench: Bench,
  title: string,
  programs: readonly Benchmark[],
  contenders: readonly Contender[],
  input: keyof Benchmark['inputs'] = 'measure',
): [Table, Table] {
  const columns = contenders.map((contender) => contender.name);
  const time: Table = { title: `${title}: run time`, unit: 'ms', columns, rows: [], style: 'ratios' };
  const size: Table = { title: `${title}: code size`, unit: 'bytes', columns, rows: [], style: 'ratios' };
  for (const benchmark of programs.filter(({ name }) => bench.wants(name))) {
    const { name } = benchmark;
    const report = (index: number, problem: string): void => bench.fail(`${name}, ${columns[index]}: ${problem}`);
    bench.progress(`${title}: ${name}`);
    inScratchFolder((folder) => {
      const builds = contenders.map((contender, index) => {
        try {
          const object = contender.build(benchmark, join(folder, `${index}.o`));
          const executable = link([object], join(folder, `${index}`));
          return { size: codeSize(object), command: [executable, ...benchmark.inputs[input]] };
        } catch (error) {
          report(index, messageOf(error));
          return undefined;
        }
      });
      const commands = builds.map((build) => build?.command);
      const results = measureInTurn(commands, bench.runs, report);
      const expected = results[0]?.output;
      const times = results.map((result, index) => {
        if (result === undefined || expected === undefined) return undefined;
        if (result.output === expected) return result.cpu;
        report(index, `printed ${JSON.stringify(result.output)}, not ${JSON.stringify(expected)}`);
        return undefined;
      });
      time.rows.push({ name, values: times });
      size.rows.push({ name, values: builds.map((build) => build?.size) });
    });
  }
  return [time, size];
}

/** One row of a race between compilers: a command for each column, given a folder to work in. */
export interface Heat {
  name: string;
  commands: (folder: string) => Command[];
}

/** Elapsed time, CPU time and peak memory of whole processes. */
export function raceCommands(
  bench: Bench,
  title: string,
  columns: string[],
  heats: readonly Heat[],
): [Table, Table, Table] {
  const results = heats.map(({ name, commands }) => {
    bench.progress(`${title}: ${name}`);
    const report = (index: number, problem: string): void => bench.fail(`${name}, ${columns[index]}: ${problem}`);
    return inScratchFolder((folder) => measureInTurn(commands(folder), bench.runs, report));
  });
  const table = (what: string, unit: Table['unit'], field: keyof Omit<Measurement, 'output'>): Table => ({
    title: `${title}: ${what}`,
    unit,
    columns,
    rows: heats.map(({ name }, row) => ({ name, values: results[row].map((result) => result?.[field]) })),
    style: 'figures',
  });
  return [table('elapsed time', 'ms', 'wall'), table('CPU time', 'ms', 'cpu'), table('peak memory', 'MB', 'memory')];
}
