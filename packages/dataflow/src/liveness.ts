// Liveness by path exploration (Brandner and others): from each use that its own block does not satisfy, walk up the
// graph until a definition. Every step adds a member to the answer, so there is no fixed point to iterate to and no
// matrix of blocks by registers. Registers are taken in increasing order, which leaves every list sorted.

import {
  type Block,
  FIRST_VIRTUAL,
  Generic,
  type Instruction,
  type MachineFunction,
  NO_INSTRUCTION,
  type Register,
} from '@spillway/mir';
import { Scratch } from './scratch.js';

/**
 * The virtual registers that are live at the edges of each block, in increasing order. A phi reads each source at the
 * end of its predecessor and defines its result inside its own block, so it makes neither live-in. Physical registers
 * never cross an edge and are left out.
 */
export class Liveness {
  constructor(
    private readonly ins: readonly (readonly Register[])[],
    private readonly outs: readonly (readonly Register[])[],
  ) {}

  liveIn(block: Block): readonly Register[] {
    return this.ins[block];
  }

  liveOut(block: Block): readonly Register[] {
    return this.outs[block];
  }

  /** Takes logarithmic time. */
  isLiveIn(block: Block, register: Register): boolean {
    return includes(this.ins[block], register);
  }

  /** Takes logarithmic time. */
  isLiveOut(block: Block, register: Register): boolean {
    return includes(this.outs[block], register);
  }
}

function includes(sorted: readonly Register[], register: Register): boolean {
  let low = 0;
  let high = sorted.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (sorted[middle] === register) return true;
    if (sorted[middle] < register) low = middle + 1;
    else high = middle;
  }
  return false;
}

const NONE = -1;

/** For each register, a list of blocks. */
class BlockLists {
  private readonly memory = [new Scratch(), new Scratch()];
  private heads: Int32Array = new Int32Array(0);
  /** Pairs of a block and the next cell. */
  private cells: Int32Array = this.heads;
  private used: number = 0;

  reset(fn: MachineFunction): void {
    this.heads = this.memory[0].filled(fn.registerCount, NONE);
    this.cells = this.memory[1].take(2 * fn.operandTotal);
    this.used = 0;
  }

  /** Puts a block at the front, unless it is there already. */
  add(register: Register, block: Block): void {
    const { heads, cells, used } = this;
    const head = heads[register];
    if (head !== NONE && cells[head] === block) return;
    cells[used] = block;
    cells[used + 1] = head;
    heads[register] = used;
    this.used = used + 2;
  }

  first(register: Register): number {
    return this.heads[register];
  }

  next(cell: number): number {
    return this.cells[cell + 1];
  }

  block(cell: number): Block {
    return this.cells[cell] as Block;
  }
}

class PathExplorer {
  private readonly definitions = new BlockLists();
  private readonly exposedUses = new BlockLists();
  private readonly phiUses = new BlockLists();
  private readonly memory = [new Scratch(), new Scratch(), new Scratch(), new Scratch()];
  /** By register: when it is first written in the latest block that writes it. Each instruction is a tick of `clock`. */
  private writtenAt: Int32Array = new Int32Array(0);
  private clock: number = 0;
  /** By block: the latest register whose walk is to go no further up, and the latest that is live-out. */
  private latestIn: Int32Array = this.writtenAt;
  private latestOut: Int32Array = this.writtenAt;
  /** The blocks whose predecessors have yet to hear that the register is live. */
  private pending: Int32Array = this.writtenAt;
  private pendingCount: number = 0;
  private ins: Register[][] = [];
  private outs: Register[][] = [];

  run(fn: MachineFunction): Liveness {
    const { blockCount, registerCount } = fn;
    this.definitions.reset(fn);
    this.exposedUses.reset(fn);
    this.phiUses.reset(fn);
    this.writtenAt = this.memory[0].filled(registerCount, NONE);
    this.clock = 0;
    this.latestIn = this.memory[1].filled(blockCount, NONE);
    this.latestOut = this.memory[2].filled(blockCount, NONE);
    this.pending = this.memory[3].take(blockCount);
    this.ins = [];
    this.outs = [];
    for (let block = 0 as Block; block < blockCount; block++) {
      this.ins.push([]);
      this.outs.push([]);
      this.scan(fn, block);
    }
    for (let register = FIRST_VIRTUAL; register < registerCount; register++) {
      if (this.exposedUses.first(register) !== NONE || this.phiUses.first(register) !== NONE)
        this.explore(fn, register);
    }
    return new Liveness(this.ins, this.outs);
  }

  private scan(fn: MachineFunction, block: Block): void {
    const { exposedUses, writtenAt } = this;
    const top = this.clock;
    let now = top;
    for (let at = fn.first(block); at !== NO_INSTRUCTION; at = fn.next(at), now++) {
      const isPhi = fn.opcode(at) === Generic.Phi;
      if (isPhi) this.scanSources(fn, block, at);
      for (let operand = fn.firstOperand(at), end = fn.endOperand(at); operand < end; operand++) {
        const register = fn.register(operand);
        if (register < FIRST_VIRTUAL) continue;
        const written = writtenAt[register];
        // An instruction reads before it writes, whatever the order of its operands.
        if (written >= top && written < now) continue;
        if (!isPhi && fn.isUse(operand)) exposedUses.add(register, block);
        if (!fn.isDef(operand)) continue;
        writtenAt[register] = now;
        this.definitions.add(register, block);
      }
    }
    this.clock = now;
  }

  private scanSources(fn: MachineFunction, block: Block, phi: Instruction): void {
    const predecessors = fn.predecessors[block];
    for (let i = 0; i < predecessors.length; i++) this.phiUses.add(fn.registerAt(phi, i + 1), predecessors[i]);
  }

  private explore(fn: MachineFunction, register: Register): void {
    const { definitions, exposedUses, phiUses } = this;
    for (let cell = exposedUses.first(register); cell !== NONE; cell = exposedUses.next(cell)) {
      this.markLiveIn(exposedUses.block(cell), register);
    }
    // A block that defines it has it live-in only for a use of its own, and those have all been marked.
    for (let cell = definitions.first(register); cell !== NONE; cell = definitions.next(cell)) {
      this.latestIn[definitions.block(cell)] = register;
    }
    for (let cell = phiUses.first(register); cell !== NONE; cell = phiUses.next(cell)) {
      this.markLiveOut(phiUses.block(cell), register);
    }
    while (this.pendingCount > 0) {
      const predecessors = fn.predecessors[this.pending[--this.pendingCount]];
      for (let i = 0; i < predecessors.length; i++) this.markLiveOut(predecessors[i], register);
    }
  }

  private markLiveIn(block: Block, register: Register): void {
    if (this.latestIn[block] === register) return;
    this.latestIn[block] = register;
    this.ins[block].push(register);
    this.pending[this.pendingCount++] = block;
  }

  private markLiveOut(block: Block, register: Register): void {
    if (this.latestOut[block] === register) return;
    this.latestOut[block] = register;
    this.outs[block].push(register);
    this.markLiveIn(block, register);
  }
}

let explorer: PathExplorer | undefined;

/** Finds what is live between the blocks of a function, in SSA form or not, in time linear in the answer's size. */
export function computeLiveness(fn: MachineFunction): Liveness {
  explorer ??= new PathExplorer();
  return explorer.run(fn);
}
