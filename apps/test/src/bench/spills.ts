// Executed spill code and data references, beside llc's. These are counts, so a busy machine does not change them.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { inScratchFolder } from '../paths.js';
import { link, llc, translate } from '../peers.js';
import { messageOf, runTool } from '../processes.js';
import { writeObject } from '../subject.js';
import { type Benchmark, benchmarks, type IrForm, irOf } from './benchmarks.js';
import type { Bench } from './race.js';
import type { Table } from './table.js';
import {
  countersObject,
  instrument,
  llcDialect,
  measureTotals,
  measureTraffic,
  nasmDialect,
  type Totals,
  type Traffic,
} from './traffic.js';

/** Short enough for cachegrind, and never the input that a profile is trained on. */
const inputs: Record<string, string> = {
  fib: '30',
  ackermann: '3 8 2',
  factor32: '1000000000 1000',
  factor64: '1000000000000 50',
  sieven: '100000 30',
  subset: '19 1',
  sha256: '100000 16',
  fannkuch: '8 3',
  duktape: '4 1',
  'stb-image': '176 1',
  xxhash: '50000 150',
  'stb-resize': '240 3',
  'stb-sprintf': '12000 1',
  'stb-dxt': '256 3',
  'stb-lexer': '4000 3',
  'calls-raytrace': '160 1',
  'calls-routes': '140 2',
};

/** A program counts as one that spills if this share of its data references is spill code, in every variant. */
const SPILLING_SHARE = 0.001;

interface Variant {
  name: string;
  /** The IR to compile, if not `scalar`. */
  form?: IrForm;
  /** Builds the program twice, as it is and with counters, as objects whose paths start with `stem`. */
  build(benchmark: Benchmark, ir: string, stem: string): { plain: string; counting: string };
}

export type Result = Traffic & Totals;

export function peer(name: string, ...flags: string[]): Variant {
  return {
    name,
    build(_, ir, stem) {
      const text = readFileSync(translate([...llc(2), ...flags, '-filetype=asm'], ir, '.s'), 'latin1');
      writeFileSync(`${stem}.s`, instrument(text, llcDialect), 'latin1');
      const counting = `${stem}.counting.o`;
      runTool(['clang-19', '-c', `${stem}.s`, '-o', counting]);
      return { plain: translate([...llc(2), ...flags], ir, '.o'), counting };
    },
  };
}

export function ours(bench: Bench, name: string, flags: readonly string[], isTrained: boolean = false): Variant {
  return {
    name,
    build(benchmark, ir, stem) {
      const compile = [...bench.spillway, ...flags, ir];
      if (isTrained) {
        runTool([...compile, `-fprofile-generate=${stem}.profile`, '-o', `${stem}.training`, '-lm']);
        runTool([`${stem}.training`, ...benchmark.inputs.train]);
        compile.push(`-fprofile-use=${stem}.profile`);
      }
      runTool([...compile, '-c', '-o', `${stem}.o`]);
      const text = Buffer.from(instrument(runTool([...compile, '-S', '-o', '-']), nasmDialect));
      return { plain: `${stem}.o`, counting: writeObject(text, { assembler: 'nasm' }, `${stem}.counting.o`) };
    },
  };
}

/** The first variant is the peer, and the others' programs must print what its does. */
export function measure(bench: Bench, benchmark: Benchmark, variants: readonly Variant[]): (Result | undefined)[] {
  const words = inputs[benchmark.name].split(' ');
  let expected: string | undefined;
  return inScratchFolder((folder) =>
    variants.map((variant, index) => {
      bench.progress(`Counting: ${benchmark.name}, ${variant.name}`);
      try {
        const stem = join(folder, `${index}`);
        const { plain, counting } = variant.build(benchmark, irOf(benchmark, variant.form ?? 'scalar'), stem);
        const { output, ...traffic } = measureTraffic([link([counting, countersObject()], stem), ...words]);
        if (index === 0) expected = output;
        if (output !== expected) throw new Error(`printed ${JSON.stringify(output)}, not ${JSON.stringify(expected)}`);
        return { ...traffic, ...measureTotals([link([plain], stem), ...words], folder) };
      } catch (error) {
        bench.fail(`${benchmark.name}, ${variant.name}: ${messageOf(error)}`);
        return undefined;
      }
    }),
  );
}

/** Rounded up and never 0, so that every ratio exists. */
export function inThousands(count: number): number {
  return Math.max(1, Math.ceil(count / 1000));
}

function spillCode({ stores, reloads }: Result): number {
  return stores + reloads;
}

function compare(bench: Bench, variants: readonly Variant[]): Table[] {
  const all = benchmarks
    .filter(({ name }) => name in inputs && bench.wants(name))
    .map((benchmark) => ({ name: benchmark.name, results: measure(bench, benchmark, variants) }));
  // A ratio to or of next to nothing would decide a geometric mean alone.
  const spilling = all.filter(({ results }) =>
    results.every((result) => result === undefined || spillCode(result) >= SPILLING_SHARE * result.references),
  );
  const others = all.filter((program) => !spilling.includes(program));
  const table = (title: string, programs: typeof all, style: Table['style'], count: (of: Result) => number): Table => ({
    title,
    unit: 'k',
    columns: variants.map(({ name }) => name),
    rows: programs.map(({ name, results }) => ({
      name,
      values: results.map((result) => result && inThousands(count(result))),
    })),
    style,
  });
  return [
    table('Executed spill stores plus reloads, in the programs that spill', spilling, 'totals', spillCode),
    table('Of those, stores', spilling, 'totals', ({ stores }) => stores),
    table('Of those, reloads', spilling, 'totals', ({ reloads }) => reloads),
    table('Executed spill stores plus reloads, in the other programs', others, 'figures', spillCode),
    table('Executed pushes and pops of callee-saved registers', all, 'totals', ({ restores }) => 2 * restores),
    table('Executed moves between registers', all, 'totals', ({ moves }) => moves),
    table('All data references', all, 'ratios', ({ references }) => references),
    table('All instructions', all, 'ratios', ({ instructions }) => instructions),
  ];
}

/**
 * The allocators that evict by distance and the best of the other families. Each function is allocated alone, and is
 * the one that llc has: given a profile, the optimiser would inline more.
 */
export function spills(bench: Bench): Table[] {
  const variant = (
    allocator: string,
    label: string = '',
    flags: string[] = [],
    isTrained: boolean = false,
  ): Variant[] =>
    bench.allocators.includes(allocator)
      ? [ours(bench, allocator + label, ['-fno-ipa-ra', '--disable=opt', `--alloc=${allocator}`, ...flags], isTrained)]
      : [];
  return compare(bench, [
    peer('llc -O2'),
    ...variant('distance'),
    ...variant('distance', ', profile', [], true),
    ...variant('nearest'),
    ...variant('irc'),
    ...variant('linear'),
    ...variant('distance', ', 8 registers', ['--regs=8']),
  ]);
}
