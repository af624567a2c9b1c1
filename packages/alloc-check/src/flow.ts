/** Runs an allocated function on tokens instead of numbers, to a fixed point, and checks what each use reads. */
import { reversePostorder } from '@spillway/cfg';
import {
  ENTRY,
  FIRST_VIRTUAL,
  isSlot,
  isVirtual,
  lowestRegister,
  maskOf,
  NO_EDGE,
  NO_INSTRUCTION,
  NOWHERE,
  slotIndex,
  slotPlace,
  type Allocation,
  type Block,
  type Edit,
  type Instruction,
  type MachineFunction,
  type Operand,
  type Place,
  type Register,
  type RegisterFile,
  type RegisterMask,
} from '@spillway/mir';
import type { Reporter } from './error.js';
import { placeOf } from './form.js';
import { liveInLists } from './live-in.js';
import { Origin, State, UNKNOWN, WHOLE, type Snapshot } from './state.js';

const NO_EDITS: readonly Edit[] = [];

function constantToken(value: number): number {
  return -value;
}

function bitOf(place: Place): RegisterMask {
  return place === NOWHERE || isSlot(place) ? 0 : 1 << place;
}

/** Checks that every use of a well-formed allocation reads the right value. */
export class FlowChecker {
  private readonly state: State;
  /** By instruction, and by block and edge. */
  private readonly editsAhead: (Edit[] | undefined)[];
  private readonly editsOnEdges: Map<Block, Edit[][]> = new Map();
  /** By class: the size of its largest value, which is all that one of its registers is known to hold. */
  private readonly capacities: number[];
  private readonly spare: RegisterMask = 0;
  private readonly offered: RegisterMask = 0;
  /** The registers that the last instruction, or the edits since, gave a value. Only these may be spare ones. */
  private justDefined: RegisterMask = 0;
  private justEdited: RegisterMask = 0;

  constructor(
    private readonly fn: MachineFunction,
    registers: RegisterFile,
    private readonly allocation: Allocation,
    private readonly definitions: Int32Array,
    private readonly report: Reporter,
  ) {
    this.state = new State(slotPlace(allocation.slotSizes.length), fn.registerCount);
    for (const { order, spare } of registers.classes) {
      this.spare |= maskOf(spare);
      this.offered |= maskOf(order) | maskOf(spare);
    }
    this.capacities = registers.classes.map(() => 0);
    for (let value = FIRST_VIRTUAL; value < fn.registerCount; value++) {
      this.capacities[fn.classOf(value)] = Math.max(this.capacities[fn.classOf(value)], fn.sizeOf(value));
    }
    this.editsAhead = Array.from({ length: fn.instructionCount });
    for (const edit of allocation.edits) {
      if (edit.edge === NO_EDGE) (this.editsAhead[edit.at] ??= []).push(edit);
      else {
        const byEdge = this.editsOnEdges.get(fn.blockOf(edit.at)) ?? [];
        this.editsOnEdges.set(fn.blockOf(edit.at), byEdge);
        (byEdge[edit.edge] ??= []).push(edit);
      }
    }
  }

  /** Knowledge only shrinks from one round to the next, so a use that fails early would fail at the fixed point too. */
  check(): void {
    const { fn, state } = this;
    const order = reversePostorder(fn);
    const liveIn = liveInLists(fn);
    const entries: (Snapshot | undefined)[] = Array.from({ length: fn.blockCount });
    const isPending = new Uint8Array(fn.blockCount);
    entries[ENTRY] = new Int32Array(0);
    isPending[ENTRY] = 1;
    while (isPending.includes(1)) {
      for (const block of order) {
        const entry = entries[block];
        if (isPending[block] === 0 || entry === undefined) continue;
        isPending[block] = 0;
        if (fn.predecessors[block].length === 1) entries[block] = undefined;
        state.restore(entry);
        this.justDefined = this.justEdited = 0;
        for (let at = fn.first(block); at !== NO_INSTRUCTION; at = fn.next(at)) this.step(at);
        fn.successors[block].forEach((to, edge) => {
          const undo = this.cross(this.editsOnEdges.get(block)?.[edge] ?? NO_EDITS);
          const known = entries[to];
          if (known === undefined) entries[to] = state.snapshot(liveIn[to]);
          if (known === undefined || state.meetInto(known)) isPending[to] = 1;
          for (const [place, token, width, origin] of undo) state.set(place, token, width, origin);
        });
      }
    }
  }

  /** Runs the edits of an edge, and returns what they overwrote. */
  private cross(edits: readonly Edit[]): number[][] {
    const { tokens, widths, origins } = this.state;
    const undo = edits.map(({ to }) => [to, tokens[to], widths[to], origins[to]]);
    this.justDefined = this.justEdited = 0;
    for (const edit of edits) this.runEdit(edit);
    return undo;
  }

  private step(at: Instruction): void {
    const { fn, state } = this;
    const edits = this.editsAhead[at] ?? NO_EDITS;
    for (let index = 0; index < edits.length; index++) this.runEdit(edits[index]);
    const first = fn.firstOperand(at);
    const end = fn.endOperand(at);
    for (let operand = first; operand < end; operand++) if (fn.isUse(operand)) this.read(at, operand);
    this.justDefined = this.justEdited = 0;
    for (let rest = fn.clobbers(at); rest !== 0; rest &= rest - 1) {
      state.set(lowestRegister(rest), UNKNOWN, 0, Origin.Clobbered);
    }
    if (fn.isCopy(at) && this.isTracked(fn.registerAt(at, 1))) return this.copy(first, fn.operandAt(at, 1));
    for (let operand = first; operand < end; operand++) if (fn.isDef(operand)) this.define(at, operand);
  }

  /** Registers that no allocator is offered, such as a stack pointer, are not its concern. */
  private isTracked(register: Register): boolean {
    return isVirtual(register) || (this.offered & (1 << register)) !== 0;
  }

  private runEdit({ value, from, to }: Edit): void {
    const { state } = this;
    if (from === NOWHERE) state.set(to, constantToken(value), WHOLE, value);
    else if (this.hasExpired(from, this.justDefined | this.justEdited)) state.set(to, UNKNOWN, 0, Origin.LeftInSpare);
    else this.move(from, to, state.origins[from], this.capacities[this.fn.classOf(value)]);
    this.justEdited |= bitOf(to);
  }

  /** A spare register that holds its own physical value is kept by the function, not by the allocator. */
  private hasExpired(place: Place, fresh: RegisterMask): boolean {
    if ((bitOf(place) & this.spare & ~fresh) === 0) return false;
    const { state } = this;
    return state.tokens[place] !== UNKNOWN && state.tokens[place] !== state.tokens[state.cellOf(place as Register)];
  }

  private move(from: Place, to: Place, origin: number, capacity: number = WHOLE): void {
    const { state } = this;
    const room = isSlot(to) ? Math.min(this.allocation.slotSizes[slotIndex(to)], capacity) : WHOLE;
    state.set(to, state.tokens[from], Math.min(state.widths[from], room), origin);
  }

  private copy(destination: Operand, source: Operand): void {
    const { fn, state, allocation } = this;
    const value = fn.register(destination);
    const to = placeOf(fn, allocation, destination);
    const original = fn.register(source);
    state.set(state.cellOf(value), state.tokens[state.cellOf(original)], this.widthOf(original), value);
    if (to !== NOWHERE) this.move(placeOf(fn, allocation, source), to, value);
    this.justDefined = bitOf(to);
  }

  private define(at: Instruction, operand: Operand): void {
    const { fn, state } = this;
    const value = fn.register(operand);
    const place = placeOf(fn, this.allocation, operand);
    const token = this.definitions[value] === at ? constantToken(value) : state.newToken();
    state.set(state.cellOf(value), token, WHOLE, value);
    if (place !== NOWHERE) state.set(place, token, isSlot(place) ? fn.sizeOf(value) : WHOLE, value);
    this.justDefined |= bitOf(place);
  }

  /** How many of a register's bytes matter. */
  private widthOf(register: Register): number {
    return isVirtual(register) ? this.fn.sizeOf(register) : this.state.widths[this.state.cellOf(register)];
  }

  private read(at: Instruction, operand: Operand): void {
    const { fn, state, report } = this;
    const value = fn.register(operand);
    if (!this.isTracked(value)) return;
    const place = placeOf(fn, this.allocation, operand);
    const wanted = state.tokens[state.cellOf(value)];
    if (wanted === UNKNOWN) {
      report.fail(at, value, `the function itself reads ${report.value(value)}, which some path leaves undefined`);
    }
    if (place === NOWHERE) return;
    let problem: string;
    if (state.tokens[place] !== wanted) problem = `holds ${this.contents(place, value)}`;
    else if (state.widths[place] < this.widthOf(value)) problem = `holds only ${state.widths[place]} of its bytes`;
    else if (this.hasExpired(place, this.justEdited)) problem = 'is spare, so an edit must fill it on the spot';
    else return;
    report.fail(at, value, `${report.value(value)} is read from ${report.place(place)}, which ${problem}`);
  }

  private contents(place: Place, wanted: Register): string {
    const { state, report } = this;
    const origin = state.origins[place];
    switch (origin) {
      case Origin.Nothing:
        return 'no live value';
      case Origin.Clobbered:
        return 'what a clobber left behind';
      case Origin.Differs:
        return 'something else on one of the paths to here';
      case Origin.LeftInSpare:
        return 'a value that was kept in a spare register for longer than on the spot';
      case wanted:
        return `an outdated copy of ${report.value(wanted)}`;
      default:
        return report.value(origin as Register);
    }
  }
}
