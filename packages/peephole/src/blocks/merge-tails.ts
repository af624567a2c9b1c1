// a: x; call f; jmp s … b: y; call f; jmp s  →  a: x; t: call f; jmp s … b: y; jmp t
import { ENTRY, NO_INSTRUCTION, Trait, type Block, type Instruction, type MachineFunction } from '@spillway/mir';
import { Operation, operationOf } from '@spillway/x64';
import type { RuleListener } from '../rule-table.js';
import { copyEdges, endsInJump, isEmpty, jumpInstead, WARM } from './edges.js';

/** A block is compared with at most this many others that end like it. */
const MOST_RIVALS = 12;
/** Rough sizes, in bytes. */
const INSTRUCTION_BYTES = 4;
const CALL_BYTES = 6;
const FRAME_BYTES = 2;
const JUMP_BYTES = 4;
/** The least that a merge must save. */
const LEAST_SAVING = 4;

/** Merges the equal ends of blocks that go on to the same places, where the jump that this adds is rare or is beside a call. */
export function mergeTails(fn: MachineFunction, listener: RuleListener | undefined): void {
  new TailMerger(fn, listener).run();
}

class TailMerger {
  /** The blocks seen so far, by a hash of how they end. */
  private readonly groups: Map<number, Block[]> = new Map();
  private readonly pending: Block[] = [];
  /** What `compare` found: the first instructions of the common tail, in each block. */
  private start: Instruction = NO_INSTRUCTION;
  private rivalStart: Instruction = NO_INSTRUCTION;

  constructor(
    private readonly fn: MachineFunction,
    private readonly listener: RuleListener | undefined,
  ) {}

  run(): void {
    const { fn, pending } = this;
    for (let block = (fn.blockCount - 1) as Block; block > ENTRY; block--) this.visit(block);
    for (let block = pending.pop(); block !== undefined; block = pending.pop()) this.visit(block);
  }

  /** Where an edge leads once layout has skipped an empty block. */
  private target(block: Block, index: number): Block {
    const to = this.fn.successors[block][index];
    return isEmpty(this.fn, to) ? this.fn.successors[to][0] : to;
  }

  private visit(block: Block): void {
    const { fn } = this;
    const terminator = fn.last(block);
    const last = fn.previous(terminator);
    if (last === NO_INSTRUCTION) return;
    const { length } = fn.successors[block];
    if (length > 0 && operationOf(fn.opcode(terminator)) === Operation.Jmp) return;
    let key = Math.imul(fn.opcode(last) ^ fn.displacement(last), 8191) ^ fn.anchorId(last) ^ fn.immediate(last);
    for (let index = 0; index < length; index++) key = Math.imul(key, 8191) ^ this.target(block, index);
    key &= 0x3fff_ffff;
    const group = this.groups.get(key);
    if (group === undefined) this.groups.set(key, [block]);
    else if (!this.mergeInto(group, block)) group.push(block);
  }

  private mergeInto(group: Block[], block: Block): boolean {
    let best = -1;
    let most = LEAST_SAVING - 1;
    for (let index = Math.max(group.length - MOST_RIVALS, 0); index < group.length; index++) {
      const saving = this.compare(block, group[index]);
      if (saving <= most) continue;
      best = index;
      most = saving;
    }
    if (best < 0) return false;
    const rival = group[best];
    this.compare(block, rival);
    const tail = this.rivalStart === this.fn.first(rival) ? rival : this.split(rival, this.rivalStart);
    group[best] = tail;
    this.replaceTail(block, this.start, tail);
    // What is left of the two now ends alike, and may end like a third.
    this.pending.push(block);
    if (tail !== rival) this.pending.push(rival);
    this.listener?.('merge-tails');
    return true;
  }

  private haveSameTargets(block: Block, rival: Block): boolean {
    const { successors } = this.fn;
    if (successors[block].length !== successors[rival].length) return false;
    for (let index = 0; index < successors[block].length; index++) {
      if (this.target(block, index) !== this.target(rival, index)) return false;
    }
    return true;
  }

  /** Finds the common tail of two blocks, and gives the bytes that merging it would save; 0 if it would cost time. */
  private compare(block: Block, rival: Block): number {
    const { fn } = this;
    if (!this.haveSameTargets(block, rival)) return 0;
    let saving = -JUMP_BYTES;
    let calls = false;
    let ours = fn.last(block);
    let theirs = fn.last(rival);
    while (ours !== NO_INSTRUCTION && theirs !== NO_INSTRUCTION && fn.areAlike(ours, theirs)) {
      const isCall = fn.has(ours, Trait.Call);
      calls ||= isCall;
      saving += isCall ? CALL_BYTES : fn.has(ours, Trait.Frame | Trait.Return) ? FRAME_BYTES : INSTRUCTION_BYTES;
      this.start = ours;
      this.rivalStart = theirs;
      ours = fn.previous(ours);
      theirs = fn.previous(theirs);
    }
    // A compare stays beside its branch.
    if (!endsInJump(fn, block) && this.start === fn.last(block)) return 0;
    return calls || Math.min(fn.frequencies[block], fn.frequencies[rival]) < WARM ? saving : 0;
  }

  /** Moves the instructions from `start` on into a new block. */
  private split(block: Block, start: Instruction): Block {
    const { fn } = this;
    const tail = fn.addBlock(fn.frequencies[block]);
    for (let at = start; at !== NO_INSTRUCTION;) {
      const next = fn.next(at);
      fn.remove(at);
      fn.insert(at, tail);
      at = next;
    }
    copyEdges(fn, tail, block);
    jumpInstead(fn, block, tail, fn.location(start));
    return tail;
  }

  private replaceTail(block: Block, start: Instruction, tail: Block): void {
    const { fn } = this;
    for (let at = start, kept = fn.first(tail); at !== NO_INSTRUCTION; at = fn.next(at), kept = fn.next(kept)) {
      fn.remove(at);
      // Code that serves two lines of the source belongs to neither.
      if (fn.location(at) !== fn.location(kept)) fn.setLocation(kept, 0);
    }
    jumpInstead(fn, block, tail, fn.location(start));
    fn.frequencies[tail] += fn.frequencies[block];
  }
}
