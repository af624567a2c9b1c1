import { describe } from 'vitest';
import { afterAllocation } from './text.js';
import { checker } from './checker.js';

const { rewrites, leaves } = checker(afterAllocation);

describe('dead-instruction', () => {
  rewrites(
    'dead-instruction',
    'rcx = mov.rm64 base rdi; add.rr64 inout rcx, rsi; cmp.rr64 rcx, rax; ret rax {return}',
    'ret rax {return}',
  );
  leaves('a volatile load', 'rcx = mov.rm64 base rdi {volatile}; ret rax {return}');
  leaves('a preserved register', '.preserves rbx; rbx = mov.rr64 rdi; ret rax {return}');
  leaves('flags that are read', 'add.rr64 inout rcx, rsi; rdx = setcc.r8 {if O}; ret rax, rdx {return}');
  leaves(
    'a register that the call leaves alone',
    'rdx = mov.ri32 1; call.symbol [symbol 0] {call, clobbers rax rcx}; ret rdx {return}',
  );
  leaves(
    'a register read on the next turn of a loop',
    'jump -> b1; b1:; mov.mr64 rcx, base rdi; rcx = mov.ri32 1; jump -> b1',
  );
  leaves(
    'a register that is written in part',
    'rdx = mov.ri32 256; cmp.rr64 rsi, rdi; setcc.r8 inout rdx {if L}; ret rdx {return}',
  );
});

describe('propagate-copy', () => {
  rewrites(
    'propagate-copy',
    'rcx = mov.rr64 rdi; rax = mov.rm64 base rcx; ret rax {return}',
    'rax = mov.rm64 base rdi; ret rax {return}',
  );
  leaves(
    'a source that has changed',
    'rcx = mov.rr64 rdi; not.r64 inout rdi; rax = lea.rm64 base rcx, index rdi; ret rax {return}',
  );
  leaves('a fixed register', 'rcx = mov.rr64 rdi; shl.r64 inout rax, rcx; ret rax {return}');
  leaves('a 32-bit move', 'rcx = mov.rr32 rdi; rax = mov.rm64 base rcx; ret rax {return}');
  leaves(
    'a copy on one path only',
    `test.rr64 rsi, rsi; branch {if E} -> b1, b2
     b1: frequency 0.1; rcx = mov.rr64 rdi; jump -> b2
     b2:; rax = mov.rm64 base rcx; ret rax {return}`,
  );
});

describe('repeated-copy', () => {
  rewrites(
    'repeated-copy',
    'rcx = mov.rr64 rax; rax = mov.rr64 rcx; ret rax, rcx {return}',
    'rcx = mov.rr64 rax; ret rax, rcx {return}',
  );
  leaves('an extension', 'rax = mov.rr32 rax; ret rax {return}');
});

describe('repeated-extension', () => {
  rewrites(
    'repeated-extension',
    'rax = movzx8.rm32 base rdi; rax = movzx8.rr32 rax; rax = mov.rr32 rax; ret rax {return}',
    'rax = movzx8.rm32 base rdi; ret rax {return}',
  );
  leaves('a wider value', 'rax = movzx16.rm32 base rdi; rcx = movzx8.rr32 rax; ret rax, rcx {return}');
  leaves('a bit scan, which may write nothing', 'rax = bsf.rr32 rdi; rax = mov.rr32 rax; ret rax {return}');
});

describe('repeated-constant', () => {
  rewrites(
    'repeated-constant',
    'rax = mov.ri32 5; mov.mr64 rax, base rdi; rax = mov.ri32 5; ret rax {return}',
    'rax = mov.ri32 5; mov.mr64 rax, base rdi; ret rax {return}',
  );
  leaves(
    'a call in between',
    `rax = mov.ri32 5; mov.mr64 rax, base rdi; call.symbol [symbol 0] {call, clobbers rax rcx}; rax = mov.ri32 5; ret rax {return}`,
  );
});

describe('repeated-address', () => {
  rewrites(
    'repeated-address',
    'rax = lea.rm64 [symbol 1]; mov.mr64 rax, base rdi; rax = lea.rm64 [symbol 1]; ret rax {return}',
    'rax = lea.rm64 [symbol 1]; mov.mr64 rax, base rdi; ret rax {return}',
  );
  leaves(
    'another offset',
    'rax = lea.rm64 [symbol 1]; mov.mr64 rax, base rdi; rax = lea.rm64 [symbol 1 +8]; ret rax {return}',
  );
});

describe('forward-reload', () => {
  rewrites(
    'forward-reload',
    'mov.mr64 rcx, base rsp, [+8] {spill}; rax = mov.rm64 base rsp, [+8] {reload}; ret rax {return}',
    'mov.mr64 rcx, base rsp, [+8] {spill}; rax = mov.rr64 rcx; ret rax {return}',
  );
  leaves(
    'a slot that has been updated',
    `mov.mr64 rcx, base rsp, [+8] {spill}; not.m64 base rsp, [+8] {spill, reload}; rax = mov.rm64 base rsp, [+8] {reload}; ret rax {return}`,
  );
  leaves(
    'a register that has changed',
    `mov.mr64 rcx, base rsp, [+8] {spill}; not.r64 inout rcx; rax = mov.rm64 base rsp, [+8] {reload}; ret rax, rcx {return}`,
  );
  leaves(
    'memory that is no spill slot',
    'mov.mr64 rcx, base rsp; mov.mr64 rdx, base rdi; rax = mov.rm64 base rsp; ret rax {return}',
  );
});

describe('repeated-spill', () => {
  rewrites(
    'repeated-spill',
    'rax = mov.rm64 base rsp, [+8] {reload}; mov.mr64 rax, base rsp, [+8] {spill}; ret rax {return}',
    'rax = mov.rm64 base rsp, [+8] {reload}; ret rax {return}',
  );
  leaves(
    'another slot',
    'rax = mov.rm64 base rsp, [+8] {reload}; mov.mr64 rax, base rsp, [+16] {spill}; ret rax {return}',
  );
});

describe('repeated-compare', () => {
  rewrites(
    'repeated-compare',
    `cmp.rr64 rdi, rsi; branch {if L} -> b1, b2
     b1:; cmp.rr64 rdi, rsi; rdx = setcc.r8 {if E}; ret rax, rdx {return}
     b2:; ret rax {return}`,
    `cmp.rr64 rdi, rsi; branch {if L} -> b1, b2
     b1:; rdx = setcc.r8 {if E}; ret rax, rdx {return}
     b2:; ret rax {return}`,
  );
  leaves(
    'a store in between',
    `cmp.mi32 base rdi, 3; rax = setcc.r8 {if L}; mov.mr64 rcx, base rsi; cmp.mi32 base rdi, 3; rdx = setcc.r8 {if E}; ret rax, rdx {return}`,
  );
  leaves(
    'an operand that has changed',
    'cmp.rr64 rax, rsi; rax = setcc.r8 {if L}; cmp.rr64 rax, rsi; rdx = setcc.r8 {if E}; ret rax, rdx {return}',
  );
});

describe('facts where paths join', () => {
  const diamond = (left: string, right: string, after: string) =>
    `test.rr64 rdi, rdi; branch {if E} -> b1, b2
     b1: frequency 0.1; ${left}; jump -> b3
     b2: frequency 0.1; ${right}; jump -> b3
     b3:; ${after}`;
  const [narrow, wide, back] = ['not.r32 inout rax', 'neg.r64 inout rax', 'ret rax, rcx {return}'];
  const extend = `rcx = mov.rr32 rax; mov.mr64 rdi, base rcx; ${back}`;
  rewrites(
    'repeated-extension',
    diamond(narrow, 'neg.r32 inout rax', `rax = mov.rr32 rax; ${back}`),
    diamond(narrow, 'neg.r32 inout rax', back),
  );
  leaves('an upper half that the first path may set', diamond(wide, narrow, extend));
  leaves('an upper half that the second path may set', diamond(narrow, wide, extend));
  leaves(
    'two constants',
    diamond('rax = mov.ri32 1', 'rax = mov.ri32 2', `mov.mr64 rax, base rdi; rax = mov.ri32 1; ${back}`),
  );
  leaves(
    'copies of two registers',
    diamond('rcx = mov.rr64 rsi', 'rcx = mov.rr64 rdx', `rax = mov.rm64 base rcx; ${back}`),
  );
  leaves(
    'two compares',
    diamond(
      'cmp.rr64 rax, rsi; setcc.m8 base rdi {if L}',
      'cmp.rr64 rax, rdx; setcc.m8 base rdi {if G}',
      `cmp.rr64 rax, rsi; setcc.m8 base rsi {if E}; ${back}`,
    ),
  );
  leaves(
    'a loop that sets the upper half',
    `${narrow}; jump -> b1; b1:; rax = mov.rr32 rax; mov.mr64 rdi, base rax; shl.ri64 inout rax, 9; jump -> b1`,
  );
});
