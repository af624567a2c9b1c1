import { Scratch } from '@spillway/dataflow';
import { FIRST_VIRTUAL, NO_REGISTER, Role, type Block, type RegisterMask } from '@spillway/mir';
import { DEAD, Gaps, LIVE_OUT, Mention } from './gaps.js';
import { readPoint, type Layout } from './layout.js';

const memory = new Scratch();

/** The gaps of each register class up to the last that has a value, from one walk backwards through the function. */
export function findGaps(layout: Layout): Gaps[] {
  return new Scanner(layout).run();
}

class Scanner {
  private readonly classes: Gaps[] = [];
  /** By value: what `next` would be for a mention here. */
  private readonly upcoming: Int32Array;

  constructor(private readonly layout: Layout) {
    const { fn, blocks, liveness } = layout;
    const { classes } = this;
    this.upcoming = memory.filled(fn.registerCount, DEAD);
    let most = fn.operandTotal;
    for (let i = 0; i < blocks.length; i++) most += liveness.liveIn(blocks[i]).length;
    let present = 0;
    for (let value = FIRST_VIRTUAL, end = fn.registerCount; value < end; value++) present |= 1 << fn.classOf(value);
    for (; present !== 0; present >>>= 1) classes.push(new Gaps(layout, classes.length, most, this.upcoming));
  }

  run(): Gaps[] {
    const { classes } = this;
    const { blocks } = this.layout;
    for (let i = blocks.length - 1; i >= 0; i--) this.scanBlock(blocks[i]);
    for (let index = 0; index < classes.length; index++) classes[index].occupied.reverse();
    return classes;
  }

  private scanBlock(block: Block): void {
    const { layout, upcoming, classes } = this;
    const { fn } = layout;
    const liveOut = layout.liveness.liveOut(block);
    for (let i = liveOut.length - 1; i >= 0; i--) upcoming[liveOut[i]] = LIVE_OUT;
    this.scanInstructions(block);
    for (let index = 0; index < classes.length; index++) classes[index].reachTop(block);
    const liveIn = layout.liveness.liveIn(block);
    const position = layout.starts[block] - 1;
    for (let i = liveIn.length - 1; i >= 0; i--) {
      const value = liveIn[i];
      classes[fn.classOf(value)].add(value, Mention.Top, block, position, NO_REGISTER);
    }
    for (let index = 0; index < classes.length; index++) classes[index].leave(block);
  }

  private scanInstructions(block: Block): void {
    const { layout, classes } = this;
    const { fn, fixed } = layout;
    let fixedIn: RegisterMask = 0;
    // The physical registers that are live after the instruction.
    let live: RegisterMask = 0;
    for (let position = layout.ends[block] - 1, start = layout.starts[block]; position >= start; position--) {
      const at = layout.instructionAt(position);
      const end = fn.endOperand(at);
      let firstUse = end;
      let read = 0;
      let written = 0;
      let early = 0;
      for (let operand = fn.firstOperand(at); operand < end; operand++) {
        const role = fn.role(operand);
        if ((role & Role.Def) === 0) {
          if (firstUse === end) firstUse = operand;
          continue;
        }
        const register = fn.register(operand);
        if (register >= FIRST_VIRTUAL)
          classes[fn.classOf(register)].addResult(register, role, block, position, operand);
        else {
          written |= 1 << register;
          if ((role & Role.Use) !== 0) read |= 1 << register;
          if ((role & Role.EarlyClobber) !== 0) early |= 1 << register;
        }
      }
      for (let operand = firstUse; operand < end; operand++) {
        const role = fn.role(operand);
        if ((role & Role.Def) !== 0) continue;
        const register = fn.register(operand);
        if (register >= FIRST_VIRTUAL) classes[fn.classOf(register)].addUse(register, role, block, position, operand);
        else read |= 1 << register;
      }
      const point = readPoint(position);
      fixedIn |= fixed[point + 1] = live | written | fn.clobbers(at);
      live = (live & ~written) | read;
      fixedIn |= fixed[point] = live | early;
    }
    layout.fixedIn[block] = fixedIn;
  }
}
