import { allocateChecked, checkAllocation } from '@spillway/alloc-check';
import {
  NOWHERE,
  parseFunction,
  slotPlace,
  type Allocation,
  type Instruction,
  type MachineFunction,
  type Operand,
  type Register,
  type RegisterFile,
} from '@spillway/mir';
import { expect, test } from 'vitest';

const registers: RegisterFile = {
  names: ['r0', 'r1', 'r2', 'r3', 'r4'],
  classes: [
    { name: 'general', order: [0, 1, 2] as Register[], spare: [3 as Register] },
    { name: 'float', order: [4 as Register], spare: [] },
  ],
  calleeSaved: 0,
};
const [S0, S1] = [slotPlace(0), slotPlace(1)];
const parse = (lines: string) =>
  parseFunction(`function f {\nb0:\nr0 = entry\n${lines.replaceAll('; ', '\n')}\nret {return}\n}`);

/** `places` are those of the virtual operands in order. An edit is [instruction, from, to], of the first value. */
function check(lines: string, places: number[], edits: number[][] = [], slotSizes = [8, 8]) {
  const fn = parse(lines);
  const rest = [...places];
  const allocation = {
    places: Array.from({ length: fn.operandTotal }, (_, operand) =>
      fn.register(operand as Operand) < 32 ? 0 : (rest.shift() ?? NaN),
    ),
    edits: edits.map(([at, from, to, edge = -1]) => ({ at: at as Instruction, edge, value: 32 as Register, from, to })),
    slotSizes,
  };
  try {
    checkAllocation(fn, registers, allocation);
    return 'right';
  } catch (error) {
    return String(error);
  }
}

const loop = '%a = load; jump -> b1; b1:; add inout %a; branch -> b1, b2; b2:';

test('names the instruction, the value and what the register held', () => {
  expect(check('%a = load; %b = load; store %a', [1, 1, 1])).toBe(
    "AllocationError: wrong allocation of f, block b0, at 'store %a': %a is read from r1, which holds %b",
  );
});

test.each<[string, ...Parameters<typeof check>]>([
  ['right', '%a = load; %b = copy %a; store %a, %b', [1, 1, 1, 1, 1]],
  ['right', '%a = load; %b = copy %a; store %b?', [1, S0, S0, S0], [[2, 1, S0]]],
  ['right', '%a = one {remat}; store %a', [NOWHERE, 3], [[2, NOWHERE, 3]]],
  [
    'right',
    loop,
    [1, 2],
    [
      [3, 1, 2],
      [4, 2, 1, 0],
    ],
  ],
  ['which holds something else on one of the paths', loop, [1, 2], [[3, 1, 2]]],
  ['which holds %b', '%a = load; %b = copy %a; add inout %b; store %a', [1, 1, 1, 1, 1]],
  ['an outdated copy of %a', '%a = load; add inout %a; store %a?', [1, 1, S0], [[2, 1, S0]]],
  ['what a clobber left behind', '%a = load; call {clobbers r1}; store %a', [1, 1]],
  ['r0 is read from r0, which holds %a', '%a = load; %b = copy r0', [0, 1]],
  ['which holds r1', '%a = load; r1 = load; store %a', [1, 1]],
  ['it is an early clobber', '%a = load; early %b = op %a', [1, 1, 1]],
  ['then clobbers that register', 'early %a = op {clobbers r1}', [1]],
  ['where %b is written too', '%a, %b = op', [1, 1]],
  ['not on offer in its class, float', '%a@1 = load', [1]],
  ['this operand needs a register', '%a = load', [S0]],
  ['another operand is already in memory', '%a? = load; %b = copy %a', [S0, S1, S0]],
  ['has 4 bytes of the 8 needed', '%a? = load', [S0], [], [4]],
  [
    'holds only 4 of its bytes',
    '%a:4 = copy r0; %b = copy r0; store %b',
    [0, 0, 0, 0].slice(1),
    [
      [3, 0, S0],
      [3, S0, 0],
    ],
    [4],
  ],
  [
    'holds only 8 of its bytes',
    '%a = load; %v:16@1? = load; store %v?',
    [1, S0, S1],
    [
      [3, S0, 1],
      [3, 1, S1],
    ],
    [16, 16],
  ],
  ['one side must be a register', '%a? = load', [S0], [[2, S0, S1]]],
  ['no single definition', '%a = one {remat}; add inout %a; store %a', [1, 1, 2], [[3, NOWHERE, 2]]],
  ['which holds no live value', '%a = one {remat}; store %a', [NOWHERE, 1]],
  ['put in NOWHERE', '%a = load', [NOWHERE]],
  ['is spare', '%a = load; store %a', [3, 3]],
  ['kept in a spare register', '%a = load; nop; store %a', [3, 1], [[3, 3, 1]]],
  ['neither a register nor one of the 2 slots', '%a? = load', [slotPlace(2)]],
  ['put in NaN', '%a = load', []],
  ['stands ahead of the entry', '%a = load', [1], [[0, 1, 2]]],
  ['has no such edge', '%a = load', [1], [[1, 1, 2, 0]]],
  ['not an instruction of the function', '%a = load', [1], [[9, 1, 2]]],
  ['not a power of two', '%a = load', [1], [], [12]],
  ['some path leaves undefined', 'branch -> b1, b2; b1:; %a = load; jump -> b2; b2:; store %a', [1, 1]],
])('%s: %s', (verdict, ...input) => {
  expect(check(...input)).toContain(verdict);
});

test('refuses a malformed result, and an allocator that changes its input', () => {
  const run = (allocate: (fn: MachineFunction) => unknown) => () =>
    allocateChecked(
      { name: 'mine', input: 'copies', allocate: allocate as () => Allocation },
      parse('%a = load'),
      registers,
    );
  const good = { places: [0, 1], edits: [], slotSizes: [] };
  expect(run(() => good)).not.toThrow();
  expect(run(() => undefined)).toThrow('should be an object with the arrays');
  expect(run(() => ({ ...good, places: [1] }))).toThrow('1 places for 2 operands');
  expect(run(() => ({ ...good, edits: [null] }))).toThrow('edit 0 is at undefined');
  expect(run((fn) => (fn.setImmediate(1 as Instruction, 5), good))).toThrow('mine changed the function');
});
