import {
  ENTRY,
  Generic,
  maskOf,
  opcodeNamed,
  Role,
  Trait,
  type Block,
  type Instruction,
  type MachineFunction,
  type Register,
  type RegisterFile,
} from '@spillway/mir';
import type { Random } from './random.js';

type Mention = readonly [register: Register, role: Role];

/** Fills the blocks of a random function. No instruction asks for more registers than the machine has. */
export class BlockWriter {
  /** By class. */
  private readonly members: Register[][];
  /** Values that any block may assign, as the variables of a source program. */
  private readonly variables: Register[] = [];
  private readonly constants: Set<Register> = new Set();
  private block: Block = ENTRY;
  /** The values that may be read here. */
  private defined: Register[] = [];
  /** The physical registers that hold a value now. */
  private held: Register[] = [];

  constructor(
    private readonly fn: MachineFunction,
    private readonly registers: RegisterFile,
    private readonly random: Random,
    private readonly pressure: number,
  ) {
    this.members = registers.classes.map(({ order, spare }) => [...order, ...spare].toSorted((a, b) => a - b));
    while (this.variables.length < pressure / 2) this.variables.push(this.newValue(this.someClass()));
  }

  /** Writes a block of about `length` instructions, and returns the values that may be read after it. */
  write(block: Block, defined: Register[], length: number): Register[] {
    const { fn, random } = this;
    this.block = block;
    this.defined = defined;
    if (block === ENTRY) {
      this.receive('entry', [], Trait.None);
      while (this.defined.length < this.pressure) this.emit('load', [[this.result(this.someClass()), Role.Def]]);
    }
    for (const end = fn.instructionCount + length; fn.instructionCount < end;) {
      const choice = random.below(100);
      if (choice < 8) this.call();
      else if (choice < 14) this.fixed();
      else if (choice < 26) this.constant();
      else if (choice < 42) this.copy();
      else this.compute();
    }
    this.terminate();
    return this.defined;
  }

  private emit(name: string, operands: readonly Mention[], traits: Trait = Trait.None): Instruction {
    const { fn } = this;
    const at = fn.create(opcodeNamed(name) ?? Generic.FirstOfTarget, traits);
    for (const [register, role] of operands) fn.addOperand(at, register, role);
    fn.insert(at, this.block);
    return at;
  }

  private someClass(): number {
    return this.random.percent(60) ? 0 : this.random.below(this.members.length);
  }

  private newValue(registerClass: number, size: number = this.random.pick([4, 8, 8, 8 << registerClass])): Register {
    return this.fn.addRegister(registerClass, size);
  }

  private remember(value: Register): Register {
    const { defined } = this;
    if (defined.includes(value)) return value;
    if (defined.length < this.pressure) defined.push(value);
    else defined[this.random.below(defined.length)] = value;
    return value;
  }

  /** A register to define: a variable, or a new one. */
  private result(registerClass: number, size?: number): Register {
    const { fn, random } = this;
    const variable = random.pick(this.variables);
    const fits = fn.classOf(variable) === registerClass && fn.sizeOf(variable) === (size ?? fn.sizeOf(variable));
    return this.remember(fits && random.percent(70) ? variable : this.newValue(registerClass, size));
  }

  /** A value of a class that may be read here. It may have to be loaded first. */
  private source(registerClass: number): Register {
    const candidates = this.defined.filter((value) => this.fn.classOf(value) === registerClass);
    if (candidates.length > 0) return this.random.pick(candidates);
    const value = this.result(registerClass);
    this.emit('load', [[value, Role.Def]]);
    return value;
  }

  private maybeMemory(role: Role): Role {
    return this.random.percent(40) ? role | Role.MayBeMemory : role;
  }

  /** How many registers of a class one instruction may ask for. */
  private room(registerClass: number): number {
    return this.members[registerClass].filter((register) => !this.held.includes(register)).length;
  }

  private uses(registerClass: number, most: number): Mention[] {
    const count = this.random.below(Math.min(3, most) + 1);
    return Array.from({ length: count }, () => [this.source(registerClass), this.maybeMemory(Role.Use)]);
  }

  private constant(): void {
    const { random } = this;
    const isShared = random.percent(15);
    const value = isShared ? this.result(this.someClass()) : this.remember(this.newValue(this.someClass()));
    if (!isShared) this.constants.add(value);
    this.fn.setImmediate(this.emit('constant', [[value, Role.Def]], Trait.Rematerializable), 1 + random.below(1000));
  }

  private emitCopy(to: Register, from: Register): void {
    this.fn.insert(this.fn.createCopy(to, from), this.block);
  }

  private copy(): void {
    const from = this.source(this.someClass());
    this.emitCopy(this.result(this.fn.classOf(from), this.fn.sizeOf(from)), from);
  }

  private compute(): void {
    const { fn, random } = this;
    const registerClass = this.someClass();
    const room = this.room(registerClass);
    if (room === 0) return;
    const choice = random.below(100);
    if (choice < 35) {
      const target = this.source(registerClass);
      const role = this.constants.has(target) ? Role.Use : Role.Use | Role.Def;
      this.emit('update', [[target, this.maybeMemory(role)], ...this.uses(registerClass, room - 1)]);
    } else if (choice < 47) {
      const uses = this.uses(registerClass, room - 1);
      const early = this.remember(this.newValue(registerClass));
      this.emit('spread', [[early, this.maybeMemory(Role.Def | Role.EarlyClobber)], ...uses]);
    } else if (choice < 60) this.emit('store', this.uses(registerClass, room));
    else {
      const sourceClass = random.percent(80) ? registerClass : this.someClass();
      const uses = this.uses(sourceClass, this.room(sourceClass));
      const results: Mention[] = [[this.result(registerClass), this.maybeMemory(Role.Def)]];
      if (room > 1 && random.percent(10)) results.push([this.remember(this.newValue(registerClass)), Role.Def]);
      const at = this.emit('compute', [...results, ...uses]);
      if (random.percent(8)) fn.setClobbers(at, maskOf(this.somePhysical(2)) & ~maskOf(this.held));
    }
  }

  /** Up to `most` physical registers, and at most half of any class. */
  private somePhysical(most: number): Register[] {
    const { random } = this;
    const halves = this.members.flatMap((members) => random.shuffled(members).slice(0, members.length >> 1));
    return random.shuffled(halves).slice(0, random.below(most + 1));
  }

  private classOfPhysical(register: Register): number {
    return this.members.findIndex((members) => members.includes(register));
  }

  /** Copies values to physical registers, at times with other work in between. */
  private pass(most: number): Mention[] {
    for (const register of this.somePhysical(most)) {
      this.emitCopy(register, this.source(this.classOfPhysical(register)));
      this.held.push(register);
      if (this.random.percent(15)) this.compute();
    }
    return this.held.map((register) => [register, Role.Use]);
  }

  /** Writes an instruction that defines physical registers, and the copies from them. */
  private receive(name: string, uses: readonly Mention[], traits: Trait): Instruction {
    const { random } = this;
    const results = this.somePhysical(name === 'entry' ? 4 : 2);
    const at = this.emit(name, [...results.map((register): Mention => [register, Role.Def]), ...uses], traits);
    this.held = results;
    for (const register of results) {
      if (random.percent(10)) this.compute();
      if (random.percent(90)) this.emitCopy(this.result(this.classOfPhysical(register)), register);
      this.held = this.held.filter((other) => other !== register);
    }
    return at;
  }

  private call(): void {
    const uses = this.pass(4);
    if (this.random.percent(25)) uses.unshift([this.source(0), this.maybeMemory(Role.Use)]);
    const at = this.receive('call', uses, Trait.Call);
    this.fn.setClobbers(at, maskOf(this.members.flat()) & ~this.registers.calleeSaved);
  }

  /** As a division is, on many machines. */
  private fixed(): void {
    const uses = this.pass(2);
    this.receive('fixed', [...this.uses(0, this.room(0)), ...uses], Trait.None);
  }

  private terminate(): void {
    const successors = this.fn.successors[this.block].length;
    if (successors === 0) {
      for (const value of this.defined)
        if (this.random.percent(80)) this.emit('store', [[value, this.maybeMemory(Role.Use)]]);
      this.emit('return', this.pass(2), Trait.Terminator | Trait.Return);
      this.held = [];
    } else if (successors === 1 && this.random.percent(90)) this.emit('jump', [], Trait.Terminator);
    else this.emit('branch', this.uses(0, 2), Trait.Terminator);
  }
}
