// Counts what a program executes, by adding counters to its final assembly text. Both compilers get the same treatment.
import { join } from 'node:path';
import { supportFolder } from '../paths.js';
import { translate } from '../peers.js';
import { type Command, execute, quote, success } from '../processes.js';

/** In the order of the counters in support/traffic.c. */
const kinds = ['stores', 'reloads', 'restores', 'moves'] as const;

/** `restores` are pops of callee-saved registers, and `moves` copies from one register to another. */
export type Traffic = Record<(typeof kinds)[number], number>;

/** How one assembler's text marks each kind, and how it adds 1 to a counter and disturbs no register or flag. */
export interface Dialect {
  marks: Record<keyof Traffic, RegExp>;
  count(offset: number): string;
  prepare(text: string): string;
}

const scratch = 8 * kinds.length;

/** llc's AT&T text. It marks a slot that is read and written as a folded spill alone, so the mnemonic tells. */
export const llcDialect: Dialect = {
  marks: {
    stores: /^\t.*# \d+-byte (Folded )?Spill/,
    reloads: /^\t.*# \d+-byte (Folded )?Reload|^\t(?!mov|set|pextr|extract)\w+\t.*# \d+-byte Folded Spill/,
    restores: /^\tpopq\t%(rbx|rbp|r1[2-5])\b/,
    moves: /^\tmov(l|q|aps|apd|dqa)\t(%[re]\w+, %[re]\w+|%xmm\d+, %xmm\d+)/,
  },
  count: (offset) =>
    `movq %rax, spillway_traffic+${scratch}(%rip); movq spillway_traffic+${offset}(%rip), %rax; leaq 1(%rax), %rax; ` +
    `movq %rax, spillway_traffic+${offset}(%rip); movq spillway_traffic+${scratch}(%rip), %rax\n`,
  prepare: (text) => text,
};

/** Spillway's NASM. Its labels get lines of their own, and its short jumps may no longer reach. */
export const nasmDialect: Dialect = {
  marks: {
    stores: /^\s+\w.*; (reload, )?spill\b/,
    reloads: /^\s+\w.*; reload\b/,
    restores: /^\s+pop\s+(rbx|rbp|r1[2-5])\b/,
    moves: /^\s+mov(aps|apd|dqa)?\s+([re]\w+, [re]\w+|xmm\d+, xmm\d+)\s*(;|$)/,
  },
  count: (offset) =>
    `mov [spillway_traffic+${scratch}], rax\nmov rax, [spillway_traffic+${offset}]\nlea rax, [rax+1]\n` +
    `mov [spillway_traffic+${offset}], rax\nmov rax, [spillway_traffic+${scratch}]\n`,
  prepare: (text) =>
    `extern spillway_traffic\n${text.replace(/^(\.\w+:) /gm, '$1\n ').replace(/^(\s+j\w+\s+)short /gm, '$1near ')}`,
};

/** Puts a counter ahead of each instruction that is marked. */
export function instrument(text: string, dialect: Dialect): string {
  const withCounters = (line: string): string =>
    kinds.map((kind, index) => (dialect.marks[kind].test(line) ? dialect.count(8 * index) : '')).join('') + line;
  return dialect.prepare(text).split('\n').map(withCounters).join('\n');
}

/** The object file to link an instrumented program with. */
export function countersObject(): string {
  return translate(['gcc', '-O2', '-c'], join(supportFolder, 'traffic.c'), '.o');
}

function runToEnd(command: Command): { output: string; errors: string } {
  const outcome = execute(command, 600);
  if (outcome.ending !== success) throw new Error(`${quote(command)}: ${outcome.ending}`);
  return outcome;
}

/** Runs an instrumented program. */
export function measureTraffic(command: Command): Traffic & { output: string } {
  const { output, errors } = runToEnd(command);
  const counts = /^traffic (\d+) (\d+) (\d+) (\d+)$/m.exec(errors);
  if (counts === null) throw new Error(`${quote(command)} did not report its counters`);
  const [stores, reloads, restores, moves] = counts.slice(1).map(Number);
  return { stores, reloads, restores, moves, output };
}

/** All that a program executes, libc included. `references` are reads and writes of data. */
export interface Totals {
  instructions: number;
  references: number;
}

/** Runs a program under cachegrind. */
export function measureTotals(command: Command, folder: string): Totals {
  const cachegrind = ['valgrind', '--tool=cachegrind', '--cache-sim=yes', `--cachegrind-out-file=${folder}/cachegrind`];
  const { errors } = runToEnd([...cachegrind, ...command]);
  const [instructions, references] = [/I\s+refs:\s+([\d,]+)/, /D\s+refs:\s+([\d,]+)/].map((pattern) => {
    const count = pattern.exec(errors);
    if (count === null) throw new Error(`cachegrind gave no counts for ${quote(command)}`);
    return Number(count[1].replaceAll(',', ''));
  });
  return { instructions, references };
}
