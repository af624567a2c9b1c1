/**
 * Follows values into code that has only physical registers. An instruction that the allocator saw is remembered with
 * the value in each of its places. Spills, reloads and moves get theirs from the instructions that feed or read them.
 */
import { reversePostorder } from '@spillway/cfg';
import { isVirtual, type Allocation, type Block, type Instruction, type MachineFunction } from '@spillway/mir';
import { Operation, operationOf, Shape, shapeOf } from '@spillway/x64';
import type { Holdings } from '../model.js';
import { instructionsOf, operandsOf, valueName } from './machine-code.js';
import { operandPlace, placeName } from './places.js';

/** What an instruction reads and what it writes, by place. */
export interface Accesses {
  readonly reads: Holdings;
  readonly writes: Holdings;
}

/** What a place holds. Its name may become known only when a later instruction reads it. */
interface Content {
  value: string | undefined;
}

type Contents = Map<string, Content>;

function isMove(fn: MachineFunction, at: Instruction): boolean {
  return fn.isCopy(at) || (operationOf(fn.opcode(at)) === Operation.Mov && shapeOf(fn.opcode(at)) === Shape.RR);
}

function named(contents: Contents): Holdings {
  return Object.fromEntries(
    [...contents].flatMap(([place, { value }]) => (value === undefined ? [] : [[place, value]])),
  );
}

export class PlacedValues {
  private readonly known = new Map<Instruction, Accesses>();

  constructor(fn: MachineFunction, { places }: Allocation) {
    for (const at of reversePostorder(fn).flatMap((block) => instructionsOf(fn, block))) {
      const accesses: Accesses = { reads: {}, writes: {} };
      for (const operand of operandsOf(fn, at).filter((each) => isVirtual(fn.register(each)))) {
        const [place, value] = [placeName(fn, places[operand]), valueName(fn, fn.register(operand))];
        if (fn.isUse(operand)) accesses.reads[place] = value;
        if (fn.isDef(operand)) accesses.writes[place] = value;
      }
      this.known.set(at, accesses);
    }
  }

  /** The values that each instruction of the allocated function reads and writes. */
  follow(fn: MachineFunction): Map<Instruction, Accesses> {
    const atExit = new Map<Block, Contents>();
    const found = new Map<Instruction, [Contents, Contents]>();
    for (const block of reversePostorder(fn)) {
      // What is read from a place is there on every path, so any one predecessor will do.
      const held: Contents = new Map(fn.predecessors[block].map((from) => atExit.get(from)).find(Boolean));
      for (const at of instructionsOf(fn, block)) found.set(at, this.step(fn, at, held));
      atExit.set(block, held);
    }
    return new Map([...found].map(([at, [reads, writes]]) => [at, { reads: named(reads), writes: named(writes) }]));
  }

  private step(fn: MachineFunction, at: Instruction, held: Contents): [Contents, Contents] {
    const known = this.known.get(at);
    const operands = operandsOf(fn, at);
    const reads: Contents = new Map();
    const writes: Contents = new Map();
    for (const place of operands.filter((each) => fn.isUse(each)).map((each) => operandPlace(fn, each))) {
      const value = known?.reads[place];
      const content = held.get(place) ?? { value };
      content.value ??= value;
      reads.set(place, value === undefined || value === content.value ? content : { value });
    }
    for (const place of operands.filter((each) => fn.isDef(each)).map((each) => operandPlace(fn, each))) {
      const value = known?.writes[place];
      const moved = value === undefined && isMove(fn, at) ? [...reads.values()].at(0) : undefined;
      writes.set(place, moved ?? { value });
    }
    for (const [place, content] of [...reads, ...writes]) held.set(place, content);
    return [reads, writes];
  }
}
