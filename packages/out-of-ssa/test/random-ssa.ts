import { blockFrequencies, DominatorTree } from '@spillway/cfg';
import { type Block, Generic, MachineFunction, NO_INSTRUCTION, type Register, Role, Trait } from '@spillway/mir';

enum Op {
  Constant = 64,
  Mix,
  Add,
  Output,
  Branch,
}

function generator(seed: number) {
  let state = Math.imul(seed + 1, 0x9e3779b1);
  return (bound: number) => ((state = (Math.imul(state, 1664525) + 1013904223) | 0) >>> 8) % bound;
}

/** A function in SSA form on a tangled graph, full of phis that name one another, tied operands and copies. */
export function randomSsa(seed: number): MachineFunction {
  const below = generator(seed);
  const fn = new MachineFunction(`ssa${seed}`);
  const count = 2 + below(9);
  for (let block = 0; block < count; block++) fn.addBlock();
  const connect = (from: number, to: number) => {
    if (!fn.successors[from].includes(to as Block)) fn.addEdge(from as Block, to as Block);
  };
  for (let block = 1; block < count; block++) connect(Math.max(0, block - 1 - below(2)), block);
  for (let extra = below(2 * count); extra > 0; extra--) connect(below(count), 1 + below(count - 1));
  for (const probabilities of fn.probabilities) probabilities.fill(1 / probabilities.length);
  blockFrequencies(fn, fn.probabilities).forEach((frequency, block) => (fn.frequencies[block] = frequency));

  const emit = (block: Block, opcode: number, traits: Trait, ...operands: [Register, Role][]) => {
    const instruction = fn.create(opcode, traits);
    for (const [register, role] of operands) fn.addOperand(instruction, register, role);
    fn.insert(instruction, block);
    return instruction;
  };
  const tree = new DominatorTree(fn);
  const available: Register[][] = [];
  const pick = (block: Block) => available[block].at(-1 - below(Math.min(6, available[block].length)))!;
  for (const block of tree.preorder) {
    available[block] = block === 0 ? [] : [...available[tree.immediateDominator(block)]];
    const define = (opcode: number, traits: Trait, role: Role, ...uses: [Register, Role][]) => {
      const result = fn.addRegister();
      fn.setImmediate(emit(block, opcode, traits, [result, role], ...uses), result);
      available[block].push(result);
    };
    const use = (role = Role.Use): [Register, Role] => [pick(block), role];
    if (block === 0) {
      emit(block, Generic.Entry, Trait.None);
      define(Op.Mix, Trait.None, Role.Def);
    } else for (let phis = below(5); phis > 0; phis--) define(Generic.Phi, Trait.None, Role.Def);
    for (let length = below(6); length > 0; length--) {
      const kind = below(8);
      const tied = use(Role.Use | Role.Tied);
      if (kind === 0) define(Op.Constant, Trait.Rematerializable, Role.Def);
      else if (kind === 1) define(Generic.Copy, Trait.None, Role.Def, use());
      else if (kind === 2) define(Op.Mix, Trait.None, Role.Def, use(), use());
      else if (kind === 3) define(Op.Mix, Trait.None, Role.Def, use(), tied);
      else if (kind === 4) define(Op.Add, Trait.Commutative, Role.Def, use(), tied);
      else if (kind === 5) define(Op.Mix, Trait.None, Role.Def | Role.EarlyClobber, use());
      else emit(block, Op.Output, Trait.None, use());
    }
    const leaves = fn.successors[block].length === 0 ? Trait.Return : Trait.None;
    emit(block, Op.Branch, Trait.Terminator | leaves, ...(below(2) === 0 ? [use()] : []));
  }
  for (const block of tree.preorder) {
    for (let phi = fn.first(block); fn.opcode(phi) === Generic.Phi; phi = fn.next(phi)) {
      for (const from of fn.predecessors[block]) fn.addOperand(phi, pick(from), Role.Use);
    }
  }
  return fn;
}

/** Runs such a function, in SSA form or not, along a path that the seed decides, and lists what it outputs. */
export function run(fn: MachineFunction, seed: number): number[] {
  const below = generator(seed);
  const values = new Map<Register, number>();
  const outputs: number[] = [];
  let block = 0 as Block;
  let from = block;
  for (let branches = 0; branches < 40;) {
    const before = new Map(values);
    for (let at = fn.first(block); at !== NO_INSTRUCTION; at = fn.next(at)) {
      const operands = Array.from({ length: fn.operandCount(at) }, (_, index) => fn.operandAt(at, index));
      const uses = operands.filter((operand) => fn.isUse(operand));
      // A tied operand is the first input, as it will be once it is untied.
      if (uses.some((operand) => fn.role(operand) & Role.Tied)) uses.unshift(uses.pop()!);
      const isPhi = fn.opcode(at) === Generic.Phi;
      const inputs = uses.map((operand) => (isPhi ? before : values).get(fn.register(operand)) ?? NaN);
      let result = inputs.reduce((hash, input) => (31 * hash + input) % 1000003, fn.immediate(at));
      if (isPhi) result = inputs[fn.predecessors[block].indexOf(from)];
      else if (fn.isCopy(at)) result = inputs[0];
      else if (fn.opcode(at) === Op.Add) result = (inputs[0] + inputs[1] + 1) % 1000003;
      if (operands.length > 0 && fn.isDef(operands[0])) values.set(fn.register(operands[0]), result);
      else outputs.push(...inputs);
    }
    const successors = fn.successors[block];
    if (successors.length === 0) break;
    const isOriginal = fn.opcode(fn.last(block)) === Op.Branch;
    if (isOriginal) branches++;
    [from, block] = [block, successors[isOriginal ? below(successors.length) : 0]];
  }
  return outputs;
}
