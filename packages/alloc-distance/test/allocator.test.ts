import { distanceAllocator, nearest } from '@spillway/alloc-distance';
import { isSlot, slotPlace } from '@spillway/mir';
import { describe, expect, test } from 'vitest';
import { machine, run } from './machine.js';

describe('eviction', () => {
  test('takes the value whose next use is furthest, and shows the candidates', () => {
    const { evictions, evicted, spills, reloads } = run(
      `b0:
        entry
        %far = load
        %near = load
        %c = load
        store %c
        store %near
        work
        store %far
        ret {return}`,
      machine(2),
    );
    expect([evicted, spills, reloads]).toEqual([['far'], 1, 1]);
    // Each would need a store as well as a reload, which halves its distance.
    expect(evictions[0].candidates?.map(({ score }) => score)).toEqual([4 / 2, 2 / 2]);
  });

  test('prefers a constant, which is made where it is used', () => {
    const { evicted, spills, reloads, rematerializations } = run(
      `b0:
        entry
        %far = load
        %k = const 5 {remat}
        %c = load
        store %c
        store %k
        work
        store %far
        ret {return}`,
      machine(2),
    );
    expect([evicted, spills, reloads, rematerializations]).toEqual([['k'], 0, 0, 1]);
  });

  const fork = (rarePath: string) => `
    b0:
      entry
      %rare = load
      %usual = load
      %c = load
      store %c
      branch -> b1 0.01, b2 0.99
    b1: frequency 0.01
      store %rare
      store %usual
      ret {return}
    b2: frequency 0.99
      work
      work
      store %usual
      ${rarePath}
      ret {return}`;

  test('weighs each path by its probability, where nearest does not', () => {
    const body = fork(`${'work\n'.repeat(20)}store %rare`);
    expect(run(body, machine(2)).evicted).toEqual(['rare']);
    expect(run(body, machine(2), nearest).evicted).toEqual(['usual']);
  });

  test('with deadEdges, takes a value that will probably not be used', () => {
    expect(run(fork(''), machine(2), distanceAllocator({ deadEdges: true })).evicted).toEqual(['rare']);
    expect(run(fork(''), machine(2), distanceAllocator({ deadEdges: false })).evicted).toEqual(['usual']);
  });

  test('counts the trips of a loop apart for a value that it uses and for those that only pass through', () => {
    const { evictions } = run(
      `b0:
        entry
        %before = load
        %inside = load
        %after = load
        %c = load
        store %c
        jump -> b1
      b1:
        branch -> b2 0.5, b3 0.5
      b2:
        store %inside
        jump -> b3
      b3:
        branch -> b1 0.99, b4 0.01
      b4:
        store %before
        store %after
        ret {return}`,
      machine(3),
    );
    const [before, inside, after] = (evictions[0].candidates ?? []).map(({ score }) => 2 * score);
    // The loop runs 100 times, for 3 instructions on average.
    expect(before).toBeCloseTo(2 + 300 + 1, 2);
    expect(after).toBeCloseTo(2 + 300 + 2, 2);
    // Each trip that misses the use takes 2 instructions, and has a chance of 0.495 to be followed by another.
    expect(inside).toBeCloseTo(2 + 2 / (1 - 0.495), 2);
  });

  test('leaves the furthest value out of a loop that more values pass through than there are registers', () => {
    const { evicted, spills, reloads } = run(
      `b0:
        entry
        %a = load
        %b = load
        %c = load
        jump -> b1
      b1:
        work
        branch -> b1 0.9, b2 0.1
      b2:
        store %c
        store %b
        store %a
        ret {return}`,
      machine(2),
    );
    expect([evicted, spills, reloads]).toEqual([['a'], 1, 1]);
  });
});

describe('placement', () => {
  test('keeps the store and the reload of a value that a loop does not use outside it', () => {
    const { weighted } = run(
      `b0:
        entry
        %idle = load
        %i = load
        jump -> b1
      b1: frequency 100
        %t = load
        add inout %i, %t
        branch %i -> b1 0.99, b2 0.01
      b2:
        store %idle
        ret {return}`,
      machine(2),
    );
    expect(weighted).toEqual({ spills: 1, reloads: 1, moves: 0, rematerializations: 0 });
  });

  const calls = (share: number, clobbers: string) => `
    b0:
      entry
      %v = load
      branch -> b1 ${share}, b2 ${1 - share}
    b1: frequency ${share}
      call {call, clobbers ${clobbers}}
      jump -> b2
    b2:
      store %v
      ret {return}`;

  test('a value that crosses a call only on a cold path is spilled there, and costs no callee-saved register', () => {
    const { weighted, used } = run(calls(0.01, 'r0 to r1'), machine(3, 0b100));
    expect([weighted.spills, weighted.reloads, used.has(2)]).toEqual([0.01, 0.01, false]);
  });

  test('on a hot path it gets one', () => {
    const { spills, moves, used } = run(calls(0.9, 'r0 to r1'), machine(3, 0b100));
    expect([spills, moves, used.has(2)]).toEqual([0, 0, true]);
  });

  test('any register that the call leaves alone will do', () => {
    const { spills, moves, used } = run(calls(0.9, 'r0'), machine(3, 0b100));
    expect([spills, moves, used.has(1), used.has(2)]).toEqual([0, 0, true, false]);
  });

  test('a reload folds into its user', () => {
    const { allocation, reloads } = run(
      `b0:
        entry
        %v = load
        call {call, clobbers r0 to r1}
        %a = load
        add inout %a, %v?
        store %a
        ret {return}`,
      machine(2),
    );
    expect(reloads).toBe(1);
    expect(allocation.edits.filter(({ from }) => isSlot(from))).toEqual([]);
  });

  test('a value that is further away but always reloaded trades places with one that is nearer but seldom used', () => {
    const { evicted, weighted } = run(
      `b0:
        entry
        jump -> b1
      b1: frequency 100
        %seldom = load
        %always = load
        call {call, clobbers r0}
        branch -> b2 0.25, b3 0.75
      b2: frequency 25
        store %seldom
        jump -> b3
      b3: frequency 100
        work
        store %always
        branch -> b1 0.99, b4 0.01
      b4:
        ret {return}`,
      machine(2),
    );
    expect([evicted, weighted.spills, weighted.reloads]).toEqual([['always'], 100, 25]);
  });
});

describe('assignment', () => {
  test('drops the copies from and to fixed registers', () => {
    const { moves } = run(
      `b0:
        r2, r1 = entry
        %a = copy r2
        %b = copy r1
        %t = load
        add inout %a, %b
        add inout %a, %t
        r2 = copy %a
        ret r2 {return}`,
      machine(3),
    );
    expect(moves).toBe(0);
  });

  test('a value may stay in a fixed register that holds a copy of it', () => {
    const { moves } = run(
      `b0:
        entry
        %count = load
        %a = load
        r1 = copy %count
        shift inout %a, r1
        store %a, %count
        ret {return}`,
      machine(3),
    );
    expect(moves).toBe(0);
  });

  test('moves a value that no one register can keep on the coldest edge', () => {
    const { weighted } = run(
      `b0:
        entry
        %v = load
        jump -> b1
      b1: frequency 10
        call {call, clobbers r0}
        branch %v -> b1 0.9, b2 0.1
      b2: frequency 10
        call {call, clobbers r1}
        branch %v -> b2 0.9, b3 0.1
      b3:
        ret {return}`,
      machine(2),
    );
    expect(weighted).toEqual({ spills: 0, reloads: 0, moves: 1, rematerializations: 0 });
  });

  test('shares slots, and puts the hottest first', () => {
    const { fn, allocation } = run(
      `b0:
        entry
        %first = load
        call {call, clobbers r0}
        store %first
        %cold = load
        %hot:4 = load
        jump -> b1
      b1: frequency 10
        call {call, clobbers r0}
        branch %hot -> b1 0.9, b2 0.1
      b2:
        store %cold
        ret {return}`,
      machine(1),
    );
    const stores = allocation.edits.filter(({ to }) => isSlot(to));
    expect(Object.fromEntries(stores.map(({ value, to }) => [fn.registerNames.get(value), to]))).toEqual({
      hot: slotPlace(0),
      first: slotPlace(1),
      cold: slotPlace(1),
    });
    expect(allocation.slotSizes).toEqual([4, 8]);
  });
});
