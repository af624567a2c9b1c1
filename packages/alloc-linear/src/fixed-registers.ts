import { Scratch, type LiveIntervals } from '@spillway/dataflow';
import { FIRST_VIRTUAL, lowestRegister, type Register, type RegisterMask } from '@spillway/mir';

/** Finds where a value first meets the function's own use of each physical register: arguments, results, clobbers. */
export class FixedRegisters {
  private readonly memory: Scratch = new Scratch();
  /** By position: the next at which a register is fixed that is not fixed here. A run of like calls is one step. */
  private nextNew: Int32Array = new Int32Array(0);
  private everFixed: RegisterMask = 0;
  private readonly firstMeetings: Int32Array = new Int32Array(FIRST_VIRTUAL);

  reset(intervals: LiveIntervals): void {
    const count = intervals.positionCount;
    const nextNew = (this.nextNew = this.memory.take(count));
    let everFixed = 0;
    let following = 0;
    let next = count;
    for (let position = count - 1; position >= 0; position--) {
      const fixed = intervals.fixedAt(position);
      if (fixed !== following) {
        next = position + 1;
        while (next < count && (intervals.fixedAt(next) & ~fixed) === 0) next = nextNew[next];
        everFixed |= fixed;
        following = fixed;
      }
      nextNew[position] = next;
    }
    this.everFixed = everFixed;
  }

  /** Those of `wanted` that are fixed somewhere in a value's ranges, from `range` on, between two positions. */
  meet(
    intervals: LiveIntervals,
    value: Register,
    range: number,
    start: number,
    end: number,
    wanted: RegisterMask,
  ): RegisterMask {
    const { nextNew, firstMeetings } = this;
    const endRange = intervals.endRange(value);
    const possible = wanted & this.everFixed;
    let unmet = possible;
    for (let index = range; index < endRange && unmet !== 0 && intervals.from(index) < end; index++) {
      const to = Math.min(end, intervals.to(index));
      for (let position = Math.max(start, intervals.from(index)); position < to; position = nextNew[position]) {
        const met = intervals.fixedAt(position) & unmet;
        if (met === 0) continue;
        for (let rest = met; rest !== 0; rest &= rest - 1) firstMeetings[lowestRegister(rest)] = position;
        unmet &= ~met;
        if (unmet === 0) break;
      }
    }
    return possible & ~unmet;
  }

  /** Where the latest `meet` first met one of the registers that it returned. */
  firstMeeting(register: Register): number {
    return this.firstMeetings[register];
  }
}
