import { DominatorTree, graphOf } from '@spillway/cfg';
import { BitSet, Scratch, solveDataflow, SparseSet } from '@spillway/dataflow';
import fc from 'fast-check';
import { expect, test } from 'vitest';

const sorted = (members: Iterable<number>) => [...new Set(members)].sort((a, b) => a - b);
const members = fc.array(fc.nat(99), { maxLength: 60 });
const seeded = { seed: 1 };

function bitSetOf(list: number[]) {
  const set = new BitSet(100);
  for (const member of list) set.add(member);
  return set;
}

test('both sets add and delete as Set does', () => {
  const property = fc.property(fc.array(fc.tuple(fc.boolean(), fc.nat(39)), { size: 'medium' }), (steps) => {
    const [model, bits, sparse] = [new Set<number>(), new BitSet(40), new SparseSet(40)];
    for (const [isAdded, member] of steps) {
      const method = isAdded ? 'add' : 'delete';
      expect(bits.has(member)).toBe(model.has(member));
      expect(sparse[method](member)).toBe(model.has(member) !== isAdded);
      bits[method](member);
      model[method](member);
    }
    expect(bits.toArray()).toEqual(sorted(model));
    expect(sorted(sparse.toArray())).toEqual(sorted(model));
  });
  fc.assert(property, seeded);
});

test('bit sets unite, intersect and subtract', () => {
  const property = fc.property(members, members, (a, b) => {
    const [union, common, rest] = [bitSetOf(a), bitSetOf(a), bitSetOf(a)];
    expect(union.unionWith(bitSetOf(b))).toBe(b.some((member) => !a.includes(member)));
    expect(common.intersectWith(bitSetOf(b))).toBe(a.some((member) => !b.includes(member)));
    rest.subtract(bitSetOf(b));
    expect(union.toArray()).toEqual(sorted([...a, ...b]));
    expect(common.toArray()).toEqual(sorted(a.filter((member) => b.includes(member))));
    expect(rest.toArray()).toEqual(sorted(a.filter((member) => !b.includes(member))));
  });
  fc.assert(property, seeded);
});

test('a sparse set and a scratch table can be used again, larger', () => {
  const set = new SparseSet(4);
  set.add(3);
  set.reset(5000);
  set.assign([4999, 7]);
  expect([3, 7, 4999].map((member) => set.has(member))).toEqual([false, true, true]);
  const scratch = new Scratch();
  scratch.filled(4, 1);
  expect(scratch.filled(5000, -1)[4999]).toBe(-1);
});

test('a forward problem finds the dominators', () => {
  const graphs = fc.array(fc.array(fc.nat(7), { maxLength: 3 }), { minLength: 8, maxLength: 8 }).map(graphOf);
  const property = fc.property(graphs, (graph) => {
    const { after } = solveDataflow(graph, {
      direction: 'forward',
      boundary: 0,
      initial: 0xff,
      join: (a, b) => a & b,
      transfer: (node, dominators) => dominators | (1 << node),
      equals: (a, b) => a === b,
    });
    const tree = new DominatorTree(graph);
    for (const node of tree.preorder) {
      for (let other = 0; other < 8; other++)
        expect(Boolean(after[node] & (1 << other))).toBe(tree.dominates(other, node));
    }
  });
  fc.assert(property, seeded);
});
