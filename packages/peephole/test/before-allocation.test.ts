import { describe, expect, it } from 'vitest';
import { beforeAllocation } from './text.js';
import { checker } from './checker.js';

const { rewrites, leaves } = checker(beforeAllocation);

describe('reuse-value', () => {
  rewrites(
    'reuse-value',
    `rdi, rsi = entry; %x = copy rdi; %p = copy rsi; %a = imulimmediate.rri64 %x, 9; mov.mr64 %a, base %p; %b = imulimmediate.rri64 %x, 9; rax = copy %b; ret rax {return}`,
    `rdi, rsi = entry; %x = copy rdi; %p = copy rsi; %a = imulimmediate.rri64 %x, 9; mov.mr64 %a, base %p; %b = copy %a; rax = copy %b; ret rax {return}`,
  );
  leaves(
    'a call in between',
    `rdi, rsi = entry; %x = copy rdi; %p = copy rsi; %a = imulimmediate.rri64 %x, 9; mov.mr64 %a, base %p; call.symbol [symbol 0] {call, clobbers rax rcx}; %b = imulimmediate.rri64 %x, 9; rax = copy %b; ret rax {return}`,
  );
  leaves(
    'flags that are read',
    `rdi, rsi = entry; %x = copy rdi; %p = copy rsi; %a = imulimmediate.rri64 %x, 9; test.rr64 %a, %p; %b = imulimmediate.rri64 %x, 9; setcc.m8 base %p {if O}; rax = copy %b; ret rax {return}`,
  );
  leaves(
    'a load',
    `rdi, rsi = entry; %x = copy rdi; %p = copy rsi; %a = mov.rm64 base %x; mov.mr64 %a, base %p; %b = mov.rm64 base %x; rax = copy %b; ret rax {return}`,
  );
  leaves(
    'a block that does not dominate',
    `rdi, rsi = entry; %x = copy rdi; %p = copy rsi; test.rr64 %p, %p; branch {if E} -> b1, b2
     b1: frequency 1; %a = imulimmediate.rri64 %x, 9; rax = copy %a; ret rax {return}
     b2:; %b = imulimmediate.rri64 %x, 9; rax = copy %b; ret rax {return}`,
  );
});

describe('unused-value', () => {
  rewrites(
    'unused-value',
    `rdi, rsi = entry; %x = copy rdi; %p = copy rsi; %a = imulimmediate.rri64 %x, 9; %b = neg.r64 tied %a; rax = copy %p; ret rax {return}`,
    'rdi, rsi = entry; %p = copy rsi; rax = copy %p; ret rax {return}',
  );
  leaves(
    'flags that are read',
    `rdi, rsi = entry; %x = copy rdi; %p = copy rsi; %a = imulimmediate.rri64 %x, 9; setcc.m8 base %p {if O}; rax = copy %p; ret rax {return}`,
  );
});

describe('sink', () => {
  rewrites(
    'sink',
    `rdi, rsi = entry; %x = copy rdi; %p = copy rsi; %a = imulimmediate.rri64 %x, 9; %b = neg.r64 tied %a; test.rr64 %p, %p; branch {if E} -> b1, b2
     b1: frequency 0.1; rax = copy %b; ret rax {return}
     b2:; rax = copy %p; ret rax {return}`,
    `rdi, rsi = entry; %x = copy rdi; %p = copy rsi; test.rr64 %p, %p; branch {if E} -> b1, b2
     b1: frequency 0.1; %a = imulimmediate.rri64 %x, 9; %b = neg.r64 tied %a; rax = copy %b; ret rax {return}
     b2:; rax = copy %p; ret rax {return}`,
  );
  leaves(
    'a block as hot',
    `rdi, rsi = entry; %x = copy rdi; %p = copy rsi; %a = imulimmediate.rri64 %x, 9; test.rr64 %p, %p; branch {if E} -> b1, b2
     b1: frequency 1; rax = copy %a; ret rax {return}
     b2:; rax = copy %p; ret rax {return}`,
  );
  leaves(
    'a load',
    `rdi, rsi = entry; %x = copy rdi; %p = copy rsi; %a = mov.rm64 base %x; test.rr64 %p, %p; branch {if E} -> b1, b2
     b1: frequency 0.1; rax = copy %a; ret rax {return}
     b2:; rax = copy %p; ret rax {return}`,
  );
  leaves(
    'uses in two blocks',
    `rdi, rsi = entry; %x = copy rdi; %p = copy rsi; %a = imulimmediate.rri64 %x, 9; test.rr64 %p, %p; branch {if E} -> b1, b2
     b1: frequency 0.1; rax = copy %a; ret rax {return}
     b2: frequency 0.1; rax = copy %a; ret rax {return}`,
  );
});

describe('fold-offset', () => {
  rewrites(
    'fold-offset',
    `rdi, rsi = entry; %x = copy rdi; %p = copy rsi; %i = add.ri64 tied %x, 3; %a = mov.rm32 base %p, index %i, [+1 *4]; rax = copy %a; ret rax {return}`,
    `rdi, rsi = entry; %x = copy rdi; %p = copy rsi; %a = mov.rm32 base %p, index %x, [+13 *4]; rax = copy %a; ret rax {return}`,
  );
  leaves(
    'a sum that wraps at 32 bits',
    `rdi, rsi = entry; %x = copy rdi; %p = copy rsi; %i = add.ri32 tied %x, 3; %a = mov.rm32 base %p, index %i; rax = copy %a; ret rax {return}`,
  );
  leaves(
    'a sum that is wanted anyway',
    `rdi, rsi = entry; %x = copy rdi; %p = copy rsi; %i = add.ri64 tied %x, 3; mov.mr64 %i, base %p, index %i; rax = copy %p; ret rax {return}`,
  );
  leaves(
    'a large displacement',
    `rdi, rsi = entry; %x = copy rdi; %p = copy rsi; %i = add.ri64 tied %x, 1073741824; %a = mov.rm32 base %p, index %i, [*4]; rax = copy %a; ret rax {return}`,
  );
});

it('spends no time on code that runs once', () => {
  const body = 'entry; %a = mov.ri32 1 {remat}; ret {return}';
  expect(beforeAllocation(body).fired).toEqual(['unused-value']);
  expect(beforeAllocation(body, 1).fired).toEqual([]);
});
