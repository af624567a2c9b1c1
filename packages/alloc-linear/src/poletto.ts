/**
 * Poletto and Sarkar's linear scan. An interval runs from a value's first live position to its last, with no holes,
 * and is in a register for all of that or for none of it.
 */
import { loopAwareOrder } from '@spillway/cfg';
import { computeIntervals, type LiveIntervals } from '@spillway/dataflow';
import {
  allocationFromHomes,
  FIRST_VIRTUAL,
  maskOf,
  NO_INSTRUCTION,
  NO_REGISTER,
  NOWHERE,
  rematerializableDefinitions,
  type Allocation,
  type Allocator,
  type MachineFunction,
  type Register,
  type RegisterClass,
  type RegisterFile,
  type RegisterMask,
  type TraceEvent,
  type Tracer,
} from '@spillway/mir';
import { FixedRegisters } from './fixed-registers.js';
import { copyPartner } from './occupancy.js';
import { shareSlots } from './slots.js';

/** How many registers of a crowded class are kept for the operands of spilled values. */
const SCRATCH_REGISTERS = 2;

class WholeIntervalScan {
  /** By value: a register, or `NOWHERE` if it is spilled. */
  readonly homes: Int32Array;
  private readonly fixed: FixedRegisters = new FixedRegisters();

  constructor(
    private readonly fn: MachineFunction,
    private readonly intervals: LiveIntervals,
  ) {
    this.homes = new Int32Array(fn.registerCount).fill(NOWHERE);
    this.fixed.reset(intervals);
  }

  /** Allocates the values of one class, and says whether they all got a register. */
  run(values: readonly Register[], order: readonly Register[], trace: Tracer | undefined): boolean {
    const { intervals, homes } = this;
    const offered = maskOf(order);
    // By register: the latest value to get it, which is active unless it has ended.
    const holders: Register[] = Array.from({ length: FIRST_VIRTUAL }, () => NO_REGISTER);
    const busyUntil = (register: Register): number =>
      holders[register] === NO_REGISTER ? 0 : intervals.end(holders[register]);
    const event = (step: string, value: Register, current: Register): TraceEvent => ({
      step,
      registers: value === current ? [value] : [value, current],
      place: homes[value],
      candidates: order
        .filter((place) => busyUntil(place) > intervals.start(current))
        .map((place) => ({ register: holders[place], place, score: busyUntil(place) })),
    });
    let allFit = true;
    for (const value of values) {
      const start = intervals.start(value);
      const end = intervals.end(value);
      const allowed = offered & ~this.fixed.meet(intervals, value, intervals.firstRange(value), start, end, offered);
      let free = 0;
      let chosen = NO_REGISTER;
      for (const register of order) {
        if ((allowed & (1 << register)) === 0) continue;
        if (busyUntil(register) <= start) free |= 1 << register;
        else if (busyUntil(register) > (chosen === NO_REGISTER ? end : busyUntil(chosen))) chosen = register;
      }
      if (free !== 0) chosen = this.preferred(value, order, free);
      else {
        const spilled = chosen === NO_REGISTER ? value : holders[chosen];
        homes[spilled] = NOWHERE;
        allFit = false;
        trace?.(event('spill', spilled, value));
      }
      if (chosen === NO_REGISTER) continue;
      homes[value] = chosen;
      trace?.(event('assign', value, value));
      holders[chosen] = value;
    }
    return allFit;
  }

  /** The register that a copy takes the value from or to, if that is free; or else the first free one. */
  private preferred(value: Register, order: readonly Register[], free: RegisterMask): Register {
    const { fn, intervals, homes } = this;
    for (const use of [intervals.firstUse(value), intervals.endUse(value) - 1]) {
      const at = intervals.instructionAt(intervals.usePosition(use));
      if (!fn.isCopy(at)) continue;
      const partner = copyPartner(fn, at, value);
      const hint = partner < FIRST_VIRTUAL ? partner : (homes[partner] as Register);
      if (hint !== NOWHERE && (free & (1 << hint)) !== 0) return hint;
    }
    return order.find((register) => (free & (1 << register)) !== 0) ?? NO_REGISTER;
  }
}

/** The class's order less the scratch registers that it lacks. A small class keeps them all, and borrows instead. */
function withoutScratch({ order, spare }: RegisterClass, calleeSaved: RegisterMask): readonly Register[] {
  const lacking = SCRATCH_REGISTERS - spare.length;
  if (lacking <= 0 || order.length <= 2 * SCRATCH_REGISTERS) return order;
  const scratch = order.filter((register) => (calleeSaved & (1 << register)) === 0).slice(-lacking);
  return order.filter((register) => !scratch.includes(register));
}

function allocate(fn: MachineFunction, registers: RegisterFile, trace?: Tracer): Allocation {
  const intervals = computeIntervals(fn, undefined, loopAwareOrder(fn));
  const scan = new WholeIntervalScan(fn, intervals);
  const { homes } = scan;
  registers.classes.forEach((registerClass, index) => {
    const values = intervals.byStart.filter((value) => fn.classOf(value) === index);
    if (values.length === 0) return;
    const allFit = scan.run(values, registerClass.order, undefined);
    if (allFit && trace === undefined) return;
    for (const value of values) homes[value] = NOWHERE;
    scan.run(values, allFit ? registerClass.order : withoutScratch(registerClass, registers.calleeSaved), trace);
  });
  const constants = rematerializableDefinitions(fn);
  const spilled = intervals.byStart.filter((value) => homes[value] === NOWHERE && constants[value] === NO_INSTRUCTION);
  shareSlots(fn, intervals, spilled, homes);
  return allocationFromHomes(fn, registers, homes);
}

/**
 * Poletto and Sarkar's linear scan: whole intervals, and the one that ends last is spilled. Its trace has the steps
 * `assign` and `spill`; the candidates are the active set, scored by the position where each ends.
 */
export const poletto: Allocator = { name: 'poletto', input: 'coalesced', allocate };
