import { allocateChecked, randomFunction, randomRegisterFile } from '@spillway/alloc-check';
import { briggs, chaitin, dsatur, irc, naive } from '@spillway/alloc-coloring';
import { isVirtual, type TraceEvent } from '@spillway/mir';
import { describe, expect, test } from 'vitest';

describe.each([naive, chaitin, briggs, irc, dsatur])('$name', (allocator) => {
  test('passes the checker on random functions', () => {
    for (let seed = 0; seed < Number(process.env.SEEDS ?? 250); seed++) {
      const fn = randomFunction(seed);
      expect(() => allocateChecked(allocator, fn, randomRegisterFile(seed)), `seed ${seed}`).not.toThrow();
    }
  });

  test.each([
    { blocks: 3, instructions: 3000, pressure: 1000 },
    { blocks: 1500, instructions: 6000, pressure: 12 },
  ])('copes with $blocks blocks and $pressure values live', (shape) => {
    const { slotSizes } = allocateChecked(allocator, randomFunction(1, shape), randomRegisterFile(1));
    expect(slotSizes.length).toBeGreaterThan(0);
  });

  test('accounts for every value in its trace, which changes nothing', () => {
    for (let seed = 0; seed < 20; seed++) {
      const [fn, registers] = [randomFunction(seed), randomRegisterFile(seed)];
      const events: TraceEvent[] = [];
      expect(allocator.allocate(fn, registers, (event) => events.push(event))).toEqual(
        allocator.allocate(fn, registers),
      );
      const decisions = events.filter(({ step }) => ['select', 'spill', 'rematerialize', 'coalesce'].includes(step));
      const decided = new Set(decisions.flatMap((event) => event.registers).filter(isVirtual));
      const mentioned = Array.from({ length: fn.operandTotal }, (_, operand) => fn.register(operand as never));
      expect(decided).toEqual(new Set(mentioned.filter(isVirtual)));
    }
  });
});
