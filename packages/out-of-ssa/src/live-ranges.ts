// In SSA form a value is live on the paths from its definition to its uses, so its range can be found by walking up from
// the uses. Only the values that want to share a register are ever looked at.

import { Scratch } from '@spillway/dataflow';
import type { Block, MachineFunction, Register } from '@spillway/mir';
import { NO_OPERAND, type Values } from './values.js';
import type { Webs } from './webs.js';

/** Sorting by insertion is quicker up to here. */
const MAX_SHORT_LIST = 16;

const endMemory = new Scratch();
const blockMemory = new Scratch();

/** Finds where values are live, one at a time. */
export class LiveRanges {
  /** By block: how far the value lives in it, or 0. */
  private readonly ends: Int32Array;
  /** The blocks in which it is live. */
  private readonly blocks: Int32Array;
  private count: number = 0;

  constructor(
    private readonly fn: MachineFunction,
    private readonly values: Values,
    private readonly webs: Webs,
  ) {
    this.ends = endMemory.filled(fn.blockCount, 0);
    this.blocks = blockMemory.take(fn.blockCount);
  }

  /** Gives a value a web of its own, unless it has one. */
  find(register: Register): void {
    const { values, webs } = this;
    if (webs.has(register)) return;
    const end = values.localEndOf(register);
    if (end === 0) this.walkUp(register);
    else webs.prepend(register, values.startOf(register), end);
  }

  private walkUp(register: Register): void {
    const { fn, values, webs, ends, blocks } = this;
    const home = values.blockOf(values.definition(register));
    const start = values.startOf(register);
    this.count = 0;
    this.extend(home, start + 1);
    for (let use = values.firstUse(register); use !== NO_OPERAND; use = values.nextUse(use)) {
      this.extend(values.blockOf(use), values.positionOf(use));
    }
    for (let i = 1; i < this.count; i++) {
      const predecessors = fn.predecessors[blocks[i]];
      for (let j = 0, { length } = predecessors; j < length; j++) {
        const from = predecessors[j];
        this.extend(from, values.top(from + 1));
      }
    }
    sort(blocks, this.count);
    // Stretches that touch are one, which so far runs from `from` to `to`.
    let to = ends[blocks[this.count - 1]];
    let from = to;
    for (let i = this.count - 1; i >= 0; i--) {
      const block = blocks[i];
      const end = ends[block];
      ends[block] = 0;
      if (end < from) {
        webs.prepend(register, from, to);
        to = end;
      }
      from = block === home ? start : values.top(block);
    }
    webs.prepend(register, from, to);
  }

  private extend(block: Block, end: number): void {
    const known = this.ends[block];
    if (known === 0) this.blocks[this.count++] = block;
    if (known < end) this.ends[block] = end;
  }
}

function sort(list: Int32Array, length: number): void {
  if (length > MAX_SHORT_LIST) {
    list.subarray(0, length).sort();
    return;
  }
  for (let i = 1; i < length; i++) {
    const item = list[i];
    let at = i;
    for (; at > 0 && list[at - 1] > item; at--) list[at] = list[at - 1];
    list[at] = item;
  }
}
