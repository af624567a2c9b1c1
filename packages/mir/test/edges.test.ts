import { Generic, MachineFunction, Trait } from '@spillway/mir';
import { expect, test } from 'vitest';

test.each([3, 200])('the positions of %d edges stay right as the lists change', (count) => {
  const fn = new MachineFunction('f');
  const [top, bottom] = [fn.addBlock(), fn.addBlock()];
  const cases = Array.from({ length: count }, () => fn.addBlock());
  for (const block of cases) {
    fn.insert(fn.create(Generic.Jump, Trait.Terminator), block);
    fn.addEdge(top, block, 1 / count);
    fn.addEdge(block, bottom);
  }
  expect(cases.map((block) => fn.successorIndex(top, block))).toEqual([...cases.keys()]);
  fn.successors[top].reverse();
  expect(cases.map((block) => fn.successorIndex(top, block))).toEqual([...cases.keys()].toReversed());

  const middles = cases.map((block) => fn.splitEdge(block, 0));
  expect(fn.predecessors[bottom]).toEqual(middles);
  expect(fn.predecessorIndex(cases[1], bottom)).toBe(-1);
  expect(fn.predecessorIndex(middles[1], bottom)).toBe(1);
});
