import { writeFileSync } from 'node:fs';
import { needs } from '@spillway/tooling';
import { describe, expect, test } from 'vitest';
import { countersObject, instrument, llcDialect, measureTraffic, nasmDialect } from '../src/bench/traffic.js';
import { inScratchFolder } from '../src/paths.js';
import { link } from '../src/peers.js';
import { runTool } from '../src/processes.js';

// One program in both syntaxes. Its loop runs ten times, and keeps flags and rax alive across counted instructions.
const att = `\t.globl\tmain
main:
\tpushq\t%rbx
\tmovl\t$10, %eax
\tmovq\t%rax, -8(%rsp) # 8-byte Spill
.again:
\tdecq\t-8(%rsp) # 8-byte Folded Spill
\tmovq\t%rax, %rbx
\tjne\t.again
\taddq\t-8(%rsp), %rax # 8-byte Folded Reload
\tsubl\t$10, %eax
\tpopq\t%rbx
\tretq
\t.section\t.note.GNU-stack,"",@progbits
`;
const nasm = `default rel
global main
main:
        push    rbx
.m1:    mov     eax, 10
        mov     [rsp-8], rax ; spill
.again:
        dec     qword [rsp-8] ; reload, spill
.m2:    mov     rbx, rax
        jne     short .again
        add     rax, [rsp-8] ; reload
        sub     eax, 10
        pop     rbx
        ret
section .note.GNU-stack noalloc noexec nowrite progbits
`;

describe.runIf(needs('gcc', 'nasm'))('counters in assembly text', () => {
  test.each([
    ['llc', instrument(att, llcDialect), ['gcc', '-c']],
    ['NASM', instrument(nasm, nasmDialect), ['nasm', '-felf64']],
  ])('count what runs, in the text of %s', (_, text, assembler) => {
    const traffic = inScratchFolder((folder) => {
      writeFileSync(`${folder}/p.s`, text);
      runTool([...assembler, `${folder}/p.s`, '-o', `${folder}/p.o`]);
      return measureTraffic([link([`${folder}/p.o`, countersObject()], `${folder}/p`)]);
    });
    expect(traffic).toEqual({ stores: 11, reloads: 11, restores: 1, moves: 10, output: '' });
  });
});
