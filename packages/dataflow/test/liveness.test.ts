import { randomFunction } from '@spillway/alloc-check';
import { BitSet, computeLiveness, solveDataflow } from '@spillway/dataflow';
import {
  type Block,
  isVirtual,
  MachineFunction,
  NO_INSTRUCTION,
  parseFunction,
  type Register,
  Role,
} from '@spillway/mir';
import { expect, test } from 'vitest';

test('a phi reads at the end of its predecessor and writes inside its block', () => {
  const fn = parseFunction(`mir 1
    function f {
    b0:
      r0 = entry
      %n = copy r0
      %zero = constant 0
      jump -> b1
    b1:
      %i = phi %zero, %next
      %next = add %i, %n
      branch -> b1, b2
    b2:
      return %i {return}
    }`);
  const liveness = computeLiveness(fn);
  const names = (registers: readonly Register[]) =>
    registers.map((register) => fn.registerNames.get(register)).join(' ');
  const blocks = [0, 1, 2] as Block[];
  expect(blocks.map((block) => names(liveness.liveIn(block)))).toEqual(['', 'n', 'i']);
  expect(blocks.map((block) => names(liveness.liveOut(block)))).toEqual(['n zero', 'n i next', '']);
});

test('an instruction reads before it writes, and a write hides only the reads after it in its block', () => {
  const fn = parseFunction(`mir 1
    function f {
    b0:
      entry
      %a = load
      %b = load
      %c = load
      jump -> b1
    b1:
      %a = add %a
      %b = load
      store %b
      %c = load
      jump -> b2
    b2:
      return %c {return}
    }`);
  const liveness = computeLiveness(fn);
  const liveIn = (block: number) => liveness.liveIn(block as Block).map((register) => fn.registerNames.get(register));
  expect([0, 1, 2].map(liveIn)).toEqual([[], ['a'], ['c']]);
});

test('path exploration agrees with the textbook equations', () => {
  for (let seed = 0; seed < 200; seed++) {
    const fn = randomFunction(seed);
    const empty = new BitSet(fn.registerCount);
    const { before, after } = solveDataflow<BitSet, Block>(fn, {
      direction: 'backward',
      boundary: empty,
      initial: empty,
      join(a, b) {
        const union = a.clone();
        union.unionWith(b);
        return union;
      },
      transfer(block, out) {
        const live = out.clone();
        for (let at = fn.last(block); at !== NO_INSTRUCTION; at = fn.previous(at)) {
          const operands = Array.from({ length: fn.operandCount(at) }, (_, index) => fn.operandAt(at, index));
          for (const operand of operands) if (fn.isDef(operand)) live.delete(fn.register(operand));
          for (const operand of operands) {
            if (fn.isUse(operand) && isVirtual(fn.register(operand))) live.add(fn.register(operand));
          }
        }
        return live;
      },
      equals: (a, b) => a.equals(b),
    });
    const liveness = computeLiveness(fn);
    const all = Array.from({ length: fn.registerCount }, (_, register) => register as Register);
    for (let block = 0 as Block; block < fn.blockCount; block++) {
      expect(liveness.liveIn(block)).toEqual(before[block].toArray());
      expect(liveness.liveOut(block)).toEqual(after[block].toArray());
      expect(all.filter((register) => liveness.isLiveIn(block, register))).toEqual(before[block].toArray());
      expect(all.filter((register) => liveness.isLiveOut(block, register))).toEqual(after[block].toArray());
    }
  }
});

test('a value stays live through 15,000 blocks among 100,000 registers', () => {
  const fn = new MachineFunction('chain');
  const mention = (block: Block, register: Register, role: Role) => {
    const instruction = fn.create(64);
    fn.addOperand(instruction, register, role);
    fn.insert(instruction, block);
  };
  const value = fn.addRegister();
  let block = fn.addBlock();
  mention(block, value, Role.Def);
  for (let i = 0; i < 15000; i++) {
    fn.addEdge(block, (block = fn.addBlock()));
    for (let j = 0; j < 7; j++) mention(block, fn.addRegister(), Role.Def);
  }
  mention(block, value, Role.Use);
  expect(computeLiveness(fn).liveOut(7000 as Block)).toEqual([value]);
});
