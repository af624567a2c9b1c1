import { SparseSet } from '@spillway/dataflow';
import { type Instruction, type MachineFunction, type Move, orderParallelMoves, type Register } from '@spillway/mir';
import type { Values } from './values.js';

let destinationMemory: SparseSet<Register> | undefined;

/** Copies that all read before any of them writes, as the phis of one edge do. */
export class ParallelCopy {
  private readonly destinations: SparseSet<Register> = (destinationMemory ??= new SparseSet());
  private moves: Move[] = [];
  private constants: Move[] = [];

  constructor(
    private readonly fn: MachineFunction,
    private readonly values: Values,
  ) {
    this.destinations.reset(fn.registerCount);
  }

  get size(): number {
    return this.destinations.size;
  }

  destination(index: number): Register {
    return this.destinations.at(index);
  }

  add(to: Register, from: Register): void {
    if (to === from) return;
    this.destinations.add(to);
    (this.values.isRemade(from) ? this.constants : this.moves).push({ value: from, from, to });
  }

  writes(register: Register): boolean {
    return this.destinations.has(register);
  }

  /** Whether an instruction reads or writes one of the destinations. */
  disturbs(instruction: Instruction): boolean {
    const { fn } = this;
    for (let operand = fn.firstOperand(instruction); operand < fn.endOperand(instruction); operand++) {
      if (this.writes(fn.register(operand))) return true;
    }
    return false;
  }

  clear(): void {
    this.destinations.clear();
    if (this.moves.length > 0) this.moves = [];
    if (this.constants.length > 0) this.constants = [];
  }

  /** Inserts the copies one after another, and is empty again. Constants read nothing, so they can come last. */
  emitAhead(point: Instruction): void {
    this.insert(this.moves.length < 2 ? this.moves : this.orderedMoves(), point);
    this.insert(this.constants, point);
    this.clear();
  }

  private orderedMoves(): readonly Move[] {
    const { fn } = this;
    return orderParallelMoves(this.moves, (value) => fn.addRegister(fn.classOf(value), fn.sizeOf(value)));
  }

  private insert(moves: readonly Move[], point: Instruction): void {
    for (let i = 0; i < moves.length; i++) {
      this.fn.insertAhead(this.values.transfer(moves[i].to as Register, moves[i].from as Register), point);
    }
  }
}
