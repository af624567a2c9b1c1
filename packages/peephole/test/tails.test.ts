import { describe } from 'vitest';
import { afterAllocation } from './text.js';
import { checker } from './checker.js';

const { rewrites, leaves } = checker(afterAllocation);

describe('duplicate-return', () => {
  rewrites(
    'duplicate-return',
    `test.rr64 rdi, rdi; branch {if E} -> b1, b2
     b1: frequency 0.5; not.r64 inout rax; jump -> b3
     b2: frequency 0.5; neg.r64 inout rax; jump -> b3
     b3:; rbx = pop.r64 {frame}; ret rax {return}`,
    `test.rr64 rdi, rdi; branch {if E} -> b1, b2
     b1: frequency 0.5; not.r64 inout rax; jump -> b3
     b2: frequency 0.5; neg.r64 inout rax; rbx = pop.r64 {frame}; ret rax {return}
     b3: frequency 0.5; rbx = pop.r64 {frame}; ret rax {return}`,
  );
  leaves(
    'a cold jump',
    `test.rr64 rdi, rdi; branch {if E} -> b1, b2
     b1: frequency 0.9; not.r64 inout rax; jump -> b3
     b2: frequency 0.1; neg.r64 inout rax; jump -> b3
     b3:; ret rax {return}`,
  );
});

describe('duplicate-loop-test', () => {
  rewrites(
    'duplicate-loop-test',
    `jump -> b1
     b1: frequency 10; test.rr64 rdi, rdi; branch {if E} -> b2, b3
     b2: frequency 5; not.r64 inout rax; jump -> b4
     b3: frequency 5; neg.r64 inout rax; jump -> b4
     b4: frequency 10; cmp.rr64 rax, rsi; branch {if L} -> b1, b5
     b5:; ret rax {return}`,
    `jump -> b1
     b1: from b0, b4, b3 frequency 10; test.rr64 rdi, rdi; branch {if E} -> b2, b3
     b2: frequency 5; not.r64 inout rax; jump -> b4
     b3: frequency 5; neg.r64 inout rax; cmp.rr64 rax, rsi; branch {if L} -> b1, b5
     b4: frequency 5; cmp.rr64 rax, rsi; branch {if L} -> b1, b5
     b5: from b4, b3; ret rax {return}`,
  );
  leaves(
    'a long block',
    `jump -> b1
     b1: frequency 10; test.rr64 rdi, rdi; branch {if E} -> b2, b3
     b2: frequency 5; not.r64 inout rax; jump -> b4
     b3: frequency 5; neg.r64 inout rax; jump -> b4
     b4: frequency 10; not.r64 inout rsi; not.r64 inout rdi; not.r64 inout rax; cmp.rr64 rax, rsi; branch {if L} -> b1, b5
     b5:; ret rax {return}`,
  );
});

describe('duplicate-dispatch', () => {
  rewrites(
    'duplicate-dispatch',
    `jump -> b1
     b1: frequency 9; rcx = movzx8.rm32 base rdi; rcx = mov.rm64 base rsi, index rcx, [*8]; jmp.r64 rcx -> b2, b3
     b2: frequency 5; inc.r64 inout rdi; jump -> b1
     b3: frequency 3; dec.r64 inout rdi; jump -> b1`,
    `jump -> b1
     b1: frequency 6; rcx = movzx8.rm32 base rdi; rcx = mov.rm64 base rsi, index rcx, [*8]; jmp.r64 rcx -> b2, b3
     b2: frequency 5; inc.r64 inout rdi; jump -> b1
     b3: frequency 3; dec.r64 inout rdi; rcx = movzx8.rm32 base rdi; rcx = mov.rm64 base rsi, index rcx, [*8]; jmp.r64 rcx -> b2, b3`,
  );
  leaves(
    'a tail call',
    `test.rr64 rdi, rdi; branch {if E} -> b1, b2
     b1: frequency 0.5; not.r64 inout rdi; jump -> b3
     b2: frequency 0.5; neg.r64 inout rdi; jump -> b3
     b3:; jmp.symbol rdi, [symbol 0] {call, return}`,
  );
});

describe('merge-tails', () => {
  rewrites(
    'merge-tails',
    `test.rr64 rdi, rdi; branch {if E} -> b1, b2
     b1:; rsi = mov.ri32 1; rdx = mov.ri32 7; call.symbol rsi, rdx, [symbol 0] {call}; ud2 {terminator}
     b2:; rsi = mov.ri32 2; rdx = mov.ri32 7; call.symbol rsi, rdx, [symbol 0] {call}; ud2 {terminator}`,
    `test.rr64 rdi, rdi; branch {if E} -> b1, b2
     b1:; rsi = mov.ri32 1; jump -> b3
     b2:; rsi = mov.ri32 2; jump -> b3
     b3: from b2, b1 frequency 2; rdx = mov.ri32 7; call.symbol rsi, rdx, [symbol 0] {call}; ud2 {terminator}`,
  );
  leaves(
    'another callee',
    `test.rr64 rdi, rdi; branch {if E} -> b1, b2
     b1:; rdx = mov.ri32 7; call.symbol rsi, rdx, [symbol 0] {call}; ud2 {terminator}
     b2:; rdx = mov.ri32 7; call.symbol rsi, rdx, [symbol 1] {call}; ud2 {terminator}`,
  );
  leaves(
    'hot code',
    `test.rr64 rdi, rdi; branch {if E} -> b1, b2
     b1:; not.r64 inout rax; not.r64 inout rcx; ret rax, rcx {return}
     b2:; not.r64 inout rax; not.r64 inout rcx; ret rax, rcx {return}`,
  );
});
