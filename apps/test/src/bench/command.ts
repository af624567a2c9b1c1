import { existsSync, writeFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { resolve } from 'node:path';
import { Argument, Command } from 'commander';
import { listOf, oneOf, wholeNumber } from '../arguments.js';
import { builtCompiler } from '../paths.js';
import { showFailure, showProgress, showResult } from '../terminal.js';
import { benchmarks } from './benchmarks.js';
import { drawChart } from './chart.js';
import type { Bench } from './race.js';
import { shapes } from './shapes.js';
import { suites } from './suites.js';
import { meansOf, type Table, toMarkdown } from './table.js';

interface Options {
  only?: string[];
  runs: number;
  alloc?: string[];
  compiler: string;
  flags?: string;
  json?: string;
  chart?: string;
}

export function benchCommand(allocators: readonly string[]): Command {
  const names = [...benchmarks, ...shapes].map(({ name }) => name);
  return new Command('bench')
    .summary('time Spillway beside its peers')
    .description('Times Spillway and its code beside the peers, and prints Markdown tables.')
    .addArgument(new Argument('[suite...]', 'all of them if none is named').choices(Object.keys(suites)))
    .option('--only <list>', 'these programs or shapes only', listOf(oneOf(names)))
    .option('--runs <n>', 'keep the least time of this many', (text) => wholeNumber(text, 1), 3)
    .option('--alloc <list>', 'the allocators of the allocators suite', listOf(String))
    .option('--compiler <file>', 'the spillway to run', builtCompiler)
    .option('--flags <flags>', 'more flags for every run of it, such as "--regs=8"')
    .option('--json <file>', 'also write the figures as JSON')
    .option('--chart <file>', 'draw the default, profile and vector suites as SVG')
    .action((chosen: string[], options: Options) => {
      const bench = setUp(options, allocators);
      const machine = `${cpus()[0].model}, ${cpus().length} cores, Node ${process.versions.node}`;
      showResult(`${machine}. Least time of ${options.runs} runs, taken in turn with the peer.\n`);
      const tables: Table[] = [];
      for (const name of chosen.length > 0 ? chosen : Object.keys(suites)) {
        for (const table of suites[name](bench).filter(({ rows }) => rows.length > 0)) {
          showResult(toMarkdown(table));
          tables.push(table);
        }
      }
      if (options.json !== undefined) {
        const figures = tables.map((table) => ({ ...table, geometricMeans: meansOf(table) }));
        writeFileSync(options.json, `${JSON.stringify({ machine, runs: options.runs, tables: figures }, null, 2)}\n`);
      }
      if (options.chart !== undefined) {
        const charted = tables.filter((table) => table.charted);
        if (charted.length === 0) throw new Error('the chart needs the default, profile or vector suite');
        writeFileSync(options.chart, drawChart(charted));
      }
    });
}

function setUp({ compiler, flags, only, runs, alloc }: Options, allocators: readonly string[]): Bench {
  if (!existsSync(compiler)) throw new Error(`${compiler} is missing: build it with "pnpm -w bundle cli"`);
  const launch = /\.m?js$/.test(compiler) ? [process.execPath, resolve(compiler)] : [resolve(compiler)];
  return {
    spillway: [...launch, ...(flags?.split(' ') ?? [])],
    allocators: alloc ?? allocators,
    runs,
    wants: (name) => only?.includes(name) ?? true,
    progress: showProgress,
    fail: showFailure,
  };
}
