import { LoopForest } from '@spillway/cfg';
import { computeLiveness, Scratch, type Liveness } from '@spillway/dataflow';
import { NO_INSTRUCTION, type Block, type Instruction, type MachineFunction } from '@spillway/mir';

/** An edge of the control flow graph. */
export class Edge {
  constructor(
    readonly from: Block,
    readonly to: Block,
    /** Its place among the successors of `from`. */
    readonly index: number,
    readonly frequency: number,
  ) {}
}

/** The point at which the instruction at a position reads. */
export function readPoint(position: number): number {
  return 2 * position;
}

/** The point at which it clobbers and writes. */
export function writePoint(position: number): number {
  return 2 * position + 1;
}

/** The position that a point belongs to. */
export function positionOf(point: number): number {
  return point >> 1;
}

const memory = [new Scratch(), new Scratch(), new Scratch()];

/** A function's instructions in one line, each at a *position*: in reverse postorder, with every loop contiguous. */
export class Layout {
  readonly loops: LoopForest<Block>;
  readonly blocks: readonly Block[];
  readonly liveness: Liveness;
  /** By block: the edges into it, its first position, and the position after its last. */
  readonly incoming: Edge[][] = [];
  readonly starts: number[] = [];
  readonly ends: number[] = [];
  readonly length: number;
  edgeCount: number = 0;
  /** By point and by block: the registers that the function itself uses or clobbers. `findGaps` fills them in. */
  readonly fixed: Int32Array;
  readonly fixedIn: Int32Array;
  private readonly instructions: Int32Array;

  constructor(readonly fn: MachineFunction) {
    this.loops = new LoopForest(fn);
    this.blocks = this.loops.order;
    this.liveness = computeLiveness(fn);
    this.instructions = memory[0].take(fn.instructionCount);
    for (let block = 0; block < fn.blockCount; block++) {
      this.incoming.push([]);
      this.starts.push(0);
      this.ends.push(0);
    }
    let position = 0;
    for (let i = 0; i < this.blocks.length; i++) position = this.place(this.blocks[i], position);
    this.length = position;
    this.fixed = memory[1].take(2 * position);
    this.fixedIn = memory[2].take(fn.blockCount);
  }

  instructionAt(position: number): Instruction {
    return this.instructions[position] as Instruction;
  }

  blockAt(position: number): Block {
    return this.fn.blockOf(this.instructionAt(position));
  }

  private place(block: Block, start: number): number {
    const { fn, instructions } = this;
    let position = start;
    for (let at = fn.first(block); at !== NO_INSTRUCTION; at = fn.next(at)) instructions[position++] = at;
    this.starts[block] = start;
    this.ends[block] = position;
    const successors = fn.successors[block];
    this.edgeCount += successors.length;
    for (let index = 0; index < successors.length; index++) {
      const frequency = fn.frequencies[block] * fn.probabilities[block][index];
      this.incoming[successors[index]].push(new Edge(block, successors[index], index, frequency));
    }
    return position;
  }
}
