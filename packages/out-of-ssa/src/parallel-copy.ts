import { Scratch } from '@spillway/dataflow';
import { type Instruction, type MachineFunction, NO_REGISTER, type Register } from '@spillway/mir';
import type { Values } from './values.js';

const sourceMemory = new Scratch();
const readerMemory = new Scratch();

/** Copies that all read before any of them writes, as the phis of one edge do. */
export class ParallelCopy {
  readonly destinations: Register[] = [];
  /** By register: what it is to receive, or `NO_REGISTER`. */
  private readonly sources: Int32Array;
  /** By register: how many of the copies that are left read it. */
  private readonly readers: Int32Array;
  private readonly registerCount: number;

  constructor(
    private readonly fn: MachineFunction,
    private readonly values: Values,
  ) {
    this.registerCount = fn.registerCount;
    this.sources = sourceMemory.filled(fn.registerCount, NO_REGISTER);
    this.readers = readerMemory.filled(fn.registerCount, 0);
  }

  add(to: Register, from: Register): void {
    if (to === from) return;
    this.destinations.push(to);
    this.sources[to] = from;
    this.readers[from]++;
  }

  writes(register: Register): boolean {
    return register < this.registerCount && this.sources[register] !== NO_REGISTER;
  }

  /** Whether an instruction reads or writes one of the destinations. */
  disturbs(instruction: Instruction): boolean {
    const { fn } = this;
    for (let operand = fn.firstOperand(instruction); operand < fn.endOperand(instruction); operand++) {
      if (this.writes(fn.register(operand))) return true;
    }
    return false;
  }

  discard(): void {
    for (let i = 0; i < this.destinations.length; i++) this.take(this.destinations[i]);
    this.destinations.length = 0;
  }

  /** Inserts the copies one after another, and is empty again. */
  emitAhead(point: Instruction): void {
    const { fn, destinations, sources, values } = this;
    // Constants come last: they read nothing, and so hold a register for the shortest time.
    for (let i = 0; i < destinations.length; i++) this.emitChain(destinations[i], point);
    for (let i = 0; i < destinations.length; i++) {
      const to = destinations[i];
      if (this.writes(to) && !values.isRemade(sources[to] as Register)) this.emitCycle(to, point);
    }
    for (let i = 0; i < destinations.length; i++) {
      const to = destinations[i];
      if (this.writes(to)) fn.insertAhead(values.transfer(to, this.take(to)), point);
    }
    destinations.length = 0;
  }

  /** Writes a register that nothing reads any more, then the one that this frees, and so on. */
  private emitChain(to: Register, point: Instruction): void {
    while (this.writes(to) && this.readers[to] === 0 && !this.values.isRemade(this.sources[to] as Register)) {
      const from = this.take(to);
      this.fn.insertAhead(this.fn.createCopy(to, from), point);
      to = from;
    }
  }

  private emitCycle(start: Register, point: Instruction): void {
    const { fn } = this;
    const saved = fn.addRegister(fn.classOf(start), fn.sizeOf(start));
    fn.insertAhead(fn.createCopy(saved, start), point);
    for (let to = start; this.writes(to);) {
      const from = this.take(to);
      fn.insertAhead(fn.createCopy(to, from === start ? saved : from), point);
      to = from;
    }
  }

  private take(to: Register): Register {
    const from = this.sources[to] as Register;
    this.sources[to] = NO_REGISTER;
    this.readers[from]--;
    return from;
  }
}
