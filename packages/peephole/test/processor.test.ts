import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ElfWriter } from '@spillway/emit-elf';
import { layOutBlocks } from '@spillway/isel-x64';
import { MachineModule, SymbolKind } from '@spillway/mir';
import { optimizeAfterAllocation } from '@spillway/peephole';
import { needs } from '@spillway/tooling';
import { describe, expect, it, onTestFinished } from 'vitest';
import { randomCode } from './random-code.js';
import { parse } from './text.js';

const SEEDS = Array.from({ length: 1000 }, (_, seed) => seed);

/** Prints the seed of each pair of functions that leave different memory behind. */
const driver = `
#include <stdio.h>
#include <string.h>
typedef unsigned long word;
${SEEDS.map((seed) => `void plain${seed}(word *), optimized${seed}(word *);`).join('\n')}
void (*pairs[][2])(word *) = {${SEEDS.map((seed) => `{plain${seed}, optimized${seed}}`).join()}};
int main(void) {
  word edges[] = {0, 1, -1, 0x7fffffff, 0x80000000, 0xffffffff, 1ul << 32, 1ul << 63}, state = 1, a[32], b[32];
  for (int seed = 0; seed < ${SEEDS.length}; seed++)
    for (int run = 0; run < 64; run++) {
      for (int i = 0; i < 32; i++) {
        state = state * 6364136223846793005 + 1442695040888963407;
        a[i] = b[i] = state >> 63 ? edges[state >> 60 & 7] : state ^ state >> 32;
      }
      pairs[seed][0](a);
      pairs[seed][1](b);
      if (memcmp(a, b, sizeof a)) { printf("%d ", seed); break; }
    }
}`;

describe.runIf(needs('gcc'))('on the processor', () => {
  it('random code gives the same results with and without the rules', { timeout: 120_000 }, () => {
    const module = new MachineModule('random');
    const writer = new ElfWriter(module, {});
    const fired = new Set<string>();
    for (const seed of SEEDS) {
      for (const kind of ['plain', 'optimized']) {
        const fn = parse(randomCode(seed), module.addSymbol(kind + seed, SymbolKind.Code).id);
        if (kind === 'optimized') optimizeAfterAllocation(fn, (rule) => fired.add(rule));
        layOutBlocks(fn);
        writer.addFunction(fn);
      }
    }
    const folder = mkdtempSync(join(tmpdir(), 'peephole-'));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    writeFileSync(join(folder, 'random.o'), writer.finish());
    writeFileSync(join(folder, 'driver.c'), driver);
    execFileSync('gcc', ['driver.c', 'random.o', '-o', 'driver'], { cwd: folder });
    expect(execFileSync(join(folder, 'driver'), { encoding: 'utf8', timeout: 30_000 })).toBe('');
    expect(fired.size).toBeGreaterThanOrEqual(28);
  });
});
