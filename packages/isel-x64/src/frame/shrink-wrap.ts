/**
 * Shrink-wrapping: the paths that return early run with no frame, and a prologue stands on each edge that leaves them.
 *
 * Two things would tie most such paths to the frame. They end in a block that other paths share: they get a copy of it.
 * And they start by putting values in callee-saved registers, for the sake of calls that they never reach: there
 * another register stands in, and the value moves over after the prologue.
 */
import {
  ENTRY,
  Generic,
  lowestRegister,
  NO_INSTRUCTION,
  registersOf,
  Role,
  Trait,
  type Block,
  type Instruction,
  type MachineFunction,
  type Register,
} from '@spillway/mir';
import { CALLER_SAVED, isXmm } from '@spillway/x64';
import { findBareRegion, lengthOf, type BareRegion } from './bare-region.js';
import { savedIfWritten, savedRegisters, usesStack, writtenIn } from './frame-needs.js';

/** Where a function has its frame. */
export interface Wrapping {
  /** The blocks that start with a prologue. */
  readonly prologues: readonly Block[];
  /** The blocks that run with no frame. */
  readonly bare: ReadonlySet<Block>;
}

/** The least share of calls that must be spared the frame. */
const LEAST_GAIN = 0.1;
/** The most instructions to add, in copies of blocks and in further prologues. */
const MOST_COPIED = 16;
const MOST_IN_PROLOGUES = 24;
const MOST_ATTEMPTS = 4;

type StandIns = ReadonlyMap<Register, Register>;

/** Reshapes an allocated function so that its early exits need no frame. `layOutFrame` takes the answer. */
export function shrinkWrap(fn: MachineFunction): Wrapping | undefined {
  if (fn.blockCount === 1 || fn.frame.hasPointer) return undefined;
  const barred = new Set<Block>();
  for (let attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
    const region = findBareRegion(fn, (block) => !barred.has(block) && !usesStack(fn, block));
    if (region === undefined || region.gain < LEAST_GAIN) return undefined;
    // Where all of it runs bare, there is no frame to spare.
    if (region.exits.size === 0 && savedRegisters(fn) === 0) return undefined;
    const standIns = chooseStandIns(fn, region);
    const obstacles = standIns === undefined ? writersOfSaved(fn, region) : tooLarge(fn, region, standIns);
    if (standIns !== undefined && obstacles.length === 0) return wrap(fn, region, standIns);
    for (const block of obstacles) barred.add(block);
  }
  return undefined;
}

/** The entry is given up last, for nothing is left without it. */
function writersOfSaved(fn: MachineFunction, { flows }: BareRegion): Block[] {
  const writers = [...flows.keys()].filter((block) => (writtenIn(fn, block) & savedIfWritten(fn)) !== 0);
  const inner = writers.filter((block) => block !== ENTRY && !fn.has(fn.last(block), Trait.Return));
  return inner.length > 0 ? inner : writers;
}

/** The blocks to leave out of a region that would cost too much code. */
function tooLarge(fn: MachineFunction, { flows, shared, exits }: BareRegion, standIns: StandIns): Block[] {
  const copied = [...shared];
  const hasTable = fn.jumpTables.some(({ block }) => shared.has(block));
  if (hasTable || copied.reduce((sum, block) => sum + lengthOf(fn, block), 0) > MOST_COPIED) {
    const branching = copied.filter((block) => fn.successors[block].length > 1);
    return branching.length > 0 ? branching : copied;
  }
  if (exits.size < 2) return [];
  const prologue = 1 + registersOf(savedRegisters(fn)).length + standIns.size;
  if ((exits.size - 1) * prologue <= MOST_IN_PROLOGUES) return [];
  const leaving = [...flows.keys()].filter((block) => fn.successors[block].some((next) => exits.has(next)));
  return leaving.slice(leaving.length >> 1);
}

/** For each register that the region writes and would have to save, another to use there; if there are enough. */
function chooseStandIns(fn: MachineFunction, { flows }: BareRegion): StandIns | undefined {
  let named = 0;
  let written = 0;
  let rewritten = 0;
  for (const block of flows.keys()) {
    for (let at = fn.first(block); at !== NO_INSTRUCTION; at = fn.next(at)) {
      const writes = fn.physicalRegisters(at, Role.Def) | (fn.has(at, Trait.Return) ? 0 : fn.clobbers(at));
      named |= writes | fn.physicalRegisters(at, Role.Use);
      if (at === fn.first(ENTRY)) continue;
      rewritten |= written & writes;
      written |= writes;
    }
  }
  const standIns = new Map<Register, Register>();
  // A copy of an argument that stays put needs no register of its own.
  for (let at = fn.first(ENTRY); at !== NO_INSTRUCTION; at = fn.next(at)) {
    if (!fn.isCopy(at)) continue;
    const [to, from] = [fn.registerAt(at, 0), fn.registerAt(at, 1)];
    if ((savedIfWritten(fn) & ~rewritten & (1 << to)) !== 0 && (written & (1 << from)) === 0) standIns.set(to, from);
  }
  let free = CALLER_SAVED & ~fn.preserved & ~named;
  for (const register of registersOf(written & savedIfWritten(fn))) {
    if (standIns.has(register)) continue;
    if (free === 0 || isXmm(lowestRegister(free))) return undefined;
    standIns.set(register, lowestRegister(free));
    free &= free - 1;
  }
  return standIns;
}

function copyOf(fn: MachineFunction, block: Block, frequency: number): Block {
  const copy = fn.addBlock(frequency);
  fn.frequencies[block] = Math.max(fn.frequencies[block] - frequency, 0);
  for (let at = fn.first(block); at !== NO_INSTRUCTION; at = fn.next(at)) fn.insert(fn.clone(at), copy);
  fn.successors[block].forEach((next, index) => fn.addEdge(copy, next, fn.probabilities[block][index]));
  return copy;
}

/** A block for a prologue, after which the values move from their stand-ins. */
function prologueBlock(fn: MachineFunction, exit: Block, standIns: StandIns): Block {
  const block = fn.addBlock(0);
  const jump = fn.create(Generic.Jump, Trait.Terminator);
  fn.setLocation(jump, fn.location(fn.first(exit)));
  fn.insert(jump, block);
  fn.addEdge(block, exit);
  for (const [register, standIn] of standIns) fn.insertAhead(fn.createCopy(register, standIn), jump);
  return block;
}

function useStandIns(fn: MachineFunction, at: Instruction, standIns: StandIns): void {
  for (let operand = fn.firstOperand(at); operand < fn.endOperand(at); operand++) {
    fn.setRegister(operand, standIns.get(fn.register(operand)) ?? fn.register(operand));
  }
  if (fn.isCopy(at) && fn.registerAt(at, 0) === fn.registerAt(at, 1)) fn.remove(at);
}

function wrap(fn: MachineFunction, { flows, shared, exits }: BareRegion, standIns: StandIns): Wrapping {
  // Where an edge from a bare block is to lead.
  const targets = new Map<Block, Block>();
  for (const [block, flow] of flows) targets.set(block, shared.has(block) ? copyOf(fn, block, flow) : block);
  const bare = new Set(targets.values());
  const prologues = [...exits].map((exit) => {
    const block = prologueBlock(fn, exit, standIns);
    targets.set(exit, block);
    return block;
  });
  for (const block of bare) {
    for (let at = fn.first(block); at !== NO_INSTRUCTION; at = fn.next(at)) useStandIns(fn, at, standIns);
    fn.successors[block].forEach((next, index) => {
      const target = targets.get(next) ?? next;
      if (target !== next) fn.predecessors[target].push(block);
      fn.successors[block][index] = target;
      if (exits.has(next)) fn.frequencies[target] += fn.frequencies[block] * fn.probabilities[block][index];
    });
  }
  for (const [block, target] of targets) {
    if (target !== block) fn.predecessors[block] = fn.predecessors[block].filter((from) => !bare.has(from));
  }
  return { prologues, bare };
}
