/** Makes a program count the spills, reloads and moves that it executes. The counters are not safe from threads. */
import { Builder, i64, Linkage, signature, voidType, type Module } from '@spillway/ir';
import {
  Anchor,
  Generic,
  NO_INSTRUCTION,
  Role,
  Trait,
  type Block,
  type Costs,
  type Instruction,
  type MachineFunction,
} from '@spillway/mir';
import { callSystem } from '@spillway/opt';
import { opcode, Operation, RAX, Shape, Width } from '@spillway/x64';
import type { Job, Unit } from './job.js';

const KINDS = ['spills', 'reloads', 'moves'] as const;
const COUNT_BYTES = 8 * KINDS.length;
/** O_WRONLY | O_CREAT | O_APPEND, on Linux. */
const OPEN_FLAGS = 0o2101;

/** Adds the counters, with a word after them to keep a register in, and a destructor that writes them out. */
export function addCounters(modules: Module[], job: Job): Module[] {
  const [module] = modules;
  const path = job.options.countExecution;
  if (path === undefined) return modules;
  job.counters = module.defineVariable(module.freshName('spillway.counts'), COUNT_BYTES + 8, {
    linkage: Linkage.Internal,
  });
  const fn = module.defineFunction(
    module.freshName('spillway.counts.write'),
    signature(voidType, []),
    Linkage.Internal,
  );
  module.destructors.push({ priority: 100, target: fn.symbol });
  const builder = new Builder(fn);
  const mode = [fn.integer(i64, OPEN_FLAGS), fn.integer(i64, 0o666)];
  const file = callSystem(builder, 'open', i64, [fn.global(module.defineString(path)), ...mode]);
  callSystem(builder, 'write', i64, [file, fn.global(job.counters), fn.integer(i64, COUNT_BYTES)]);
  callSystem(builder, 'close', i64, [file]);
  builder.return();
  return modules;
}

function trafficOf(fn: MachineFunction, block: Block): number[] {
  const counts = [0, 0, 0];
  for (let at = fn.first(block); at !== NO_INSTRUCTION; at = fn.next(at)) {
    if (fn.has(at, Trait.Spill)) counts[0]++;
    if (fn.has(at, Trait.Reload)) counts[1]++;
    if (fn.isCopy(at) && !fn.has(at, Trait.Spill | Trait.Reload)) counts[2]++;
  }
  return counts;
}

/** Opens each block of an allocated function with code that adds its share, leaving every register and flag alone. */
export function countBlocks({ mir, job, symbols }: Unit): void {
  if (job.counters === undefined) return;
  const symbol = symbols.of(job.counters).id;
  const add = (operation: Operation, shape: Shape, displacement: number, before: Instruction): void => {
    const instruction = mir.create(opcode(operation, shape, Width.W64), Trait.Volatile);
    mir.addOperand(instruction, RAX, shape === Shape.MR ? Role.Use : Role.Def);
    if (operation === Operation.Lea) mir.addOperand(instruction, RAX, Role.Use | Role.Base);
    mir.setAddress(
      instruction,
      operation === Operation.Lea ? Anchor.None : Anchor.Symbol,
      operation === Operation.Lea ? 0 : symbol,
      displacement,
    );
    mir.insertAhead(instruction, before);
  };
  for (let block = 0 as Block; block < mir.blockCount; block++) {
    const counts = trafficOf(mir, block);
    if (counts.every((count) => count === 0)) continue;
    const first = mir.first(block);
    const start = mir.opcode(first) === Generic.Entry ? mir.next(first) : first;
    add(Operation.Mov, Shape.MR, COUNT_BYTES, start);
    counts.forEach((count, kind) => {
      if (count === 0) return;
      add(Operation.Mov, Shape.RM, 8 * kind, start);
      add(Operation.Lea, Shape.RM, count, start);
      add(Operation.Mov, Shape.MR, 8 * kind, start);
    });
    add(Operation.Mov, Shape.RM, COUNT_BYTES, start);
  }
}

/** Sums what programs built with `countExecution` have written to their file. */
export function readExecutedCounts(bytes: Uint8Array): Pick<Costs, (typeof KINDS)[number]> {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const totals = { spills: 0, reloads: 0, moves: 0 };
  for (let word = 0; 8 * word + 8 <= bytes.length; word++) {
    totals[KINDS[word % KINDS.length]] += Number(view.getBigUint64(8 * word, true));
  }
  return totals;
}
