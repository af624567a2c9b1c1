import { clang } from '../peers.js';
import { againstLlc } from './against-llc.js';
import type { Generator } from './campaign.js';
import { entryOf } from './workbench.js';

export const csmithHeaders = '/usr/include/csmith';

const batchSize = 10;

/** These bounds give programs of some 400 lines. */
const bounds = '--max-funcs 4 --max-block-depth 3 --max-array-dim 2 --max-array-len-per-dim 5'.split(' ');

/** Gives the program's file-level names a suffix, so that several programs can share a file. */
function keepApart(source: string, seed: number): string {
  return source.replace(/\b(g_\d+|func_\d+|[SU]\d+)\b/g, `$1_${seed}`).replace('int main ', `int ${entryOf(seed)} `);
}

/** Csmith's random C. Batches alternate between clang -O0 and clang -O2 with its vectorisers on. */
export const csmith: Generator = {
  batchSize,
  check(seeds, workbench) {
    const batch = Math.floor(seeds[0] / batchSize);
    const sources = seeds.map((seed) =>
      keepApart(workbench.tool(['csmith', '--seed', `${seed}`, '--no-argc', '--concise', ...bounds]), seed),
    );
    const file = workbench.write('case.c', sources.join('\n'));
    // Without `optnone`, the -O0 programs reach our optimiser too.
    const level = batch % 2 === 0 ? ['-O0', '-Xclang', '-disable-O0-optnone'] : ['-O2'];
    workbench.tool([clang, ...level, '-w', `-I${csmithHeaders}`, '-S', '-emit-llvm', file, '-o', 'case.ll']);
    return againstLlc(workbench, seeds, 'case.ll', [workbench.compile('case.ll', batch)]);
  },
};
