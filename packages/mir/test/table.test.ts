import { Anchor, FIRST_VIRTUAL, Generic, MachineFunction, Role, Trait, type Register } from '@spillway/mir';
import { expect, test } from 'vitest';

function add(fn: MachineFunction, seed: number) {
  const at = fn.create(Generic.FirstOfTarget + seed, Trait.Volatile);
  fn.addOperand(at, (FIRST_VIRTUAL + seed) as Register, Role.Def);
  fn.addOperand(at, 3 as Register, Role.Use | Role.Base);
  fn.addOperand(at, 5 as Register, Role.Use | Role.InSlot);
  fn.setImmediate(at, -seed - 1);
  fn.setAddress(at, Anchor.Symbol, seed, 8 * seed, 4);
  fn.setClobbers(at, 1 << 31);
  return at;
}

test('instructions outlast the growth of their table', () => {
  const fn = new MachineFunction('f', -1, 0);
  const block = fn.addBlock();
  const seeds = [...Array(300).keys()];
  for (const seed of seeds) fn.insert(fn.clone(add(fn, seed)), block);
  const listed = [];
  for (let at = fn.first(block); at >= 0; at = fn.next(at)) listed.push(at);
  expect(fn.allWith(Trait.Volatile)).toEqual(listed);
  expect(
    listed.map((at) => [fn.opcode(at), fn.registerAt(at, 0), fn.immediate(at), fn.displacement(at), fn.clobbers(at)]),
  ).toEqual(seeds.map((seed) => [Generic.FirstOfTarget + seed, FIRST_VIRTUAL + seed, -seed - 1, 8 * seed, 1 << 31]));
});

test('neither a virtual register nor a slot is a physical register', () => {
  const fn = new MachineFunction('f');
  expect(fn.physicalRegisters(add(fn, 0), Role.Use | Role.Def)).toBe(1 << 3);
});

test.each([
  [true, 'location', (fn, at) => fn.setLocation(at, 9)],
  [true, 'offer to commute', (fn, at) => fn.setTraits(at, Trait.Volatile | Trait.Commutative)],
  [false, 'opcode', (fn, at) => fn.setOpcode(at, 99)],
  [false, 'trait', (fn, at) => fn.setTraits(at, Trait.None)],
  [false, 'register', (fn, at) => fn.setRegister(fn.operandAt(at, 2), 6)],
  [false, 'role', (fn, at) => fn.setOperand(fn.operandAt(at, 1), 3, Role.Use | Role.Index)],
  [false, 'number of operands', (fn, at) => fn.truncateOperands(at, 2)],
  [false, 'high half', (fn, at) => fn.setImmediate(at, -1, 0)],
  [false, 'scale', (fn, at) => fn.setAddress(at, Anchor.Symbol, 0, 0, 8)],
  [false, 'variant', (fn, at) => fn.setVariant(at, 1)],
  [false, 'clobber', (fn, at) => fn.setClobbers(at, 0)],
])('being alike is %s with another %s', (expected, _, change) => {
  const fn = new MachineFunction('f');
  const [one, other] = [add(fn, 0), add(fn, 0)];
  change(fn, other);
  expect([fn.areAlike(one, other), fn.areAlike(other, one)]).toEqual([expected, expected]);
});
