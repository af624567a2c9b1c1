/**
 * Moving an argument or a result to another register, after selection. Its register is live for a short run of
 * instructions beside the call, entry or return. Where that run names no other physical register, any one will do.
 */
import {
  ENTRY,
  FIRST_VIRTUAL,
  NO_INSTRUCTION,
  Role,
  Trait,
  type Instruction,
  type MachineFunction,
  type Register,
} from '@spillway/mir';
import type { Node } from './call-graph.js';

/** The physical registers that an instruction has in a role, in order. */
function fixedRegisters(fn: MachineFunction, at: Instruction, role: Role): Register[] {
  const registers: Register[] = [];
  for (let operand = fn.firstOperand(at); operand < fn.endOperand(at); operand++) {
    if (fn.register(operand) < FIRST_VIRTUAL && (fn.role(operand) & role) !== 0) registers.push(fn.register(operand));
  }
  return registers;
}

export function argumentsOf({ fn }: Node): Register[] {
  return fixedRegisters(fn, fn.first(ENTRY), Role.Def);
}

/** None for a function that leaves only by tail calls, or never. */
export function resultsOf({ fn, exits }: Node): Register[] {
  const exit = exits.find((at) => !fn.has(at, Trait.Call));
  return exit === undefined ? [] : fixedRegisters(fn, exit, Role.Use);
}

/** The start of the run that sets what `reader` reads, or `NO_INSTRUCTION` if other registers are mixed up in it. */
function startOfRun(fn: MachineFunction, reader: Instruction): Instruction {
  let at = reader;
  for (let live = fn.physicalRegisters(reader, Role.Use); live !== 0;) {
    at = fn.previous(at);
    if (at === NO_INSTRUCTION || at === fn.first(ENTRY) || fn.has(at, Trait.Call)) return NO_INSTRUCTION;
    const read = fn.physicalRegisters(at, Role.Use);
    const written = fn.physicalRegisters(at, Role.Def);
    if (fn.clobbers(at) !== 0 || read !== 0 || (written & ~live) !== 0) return NO_INSTRUCTION;
    live &= ~written;
  }
  return at;
}

/** The end of the run of copies that takes what `writer` defines, or `NO_INSTRUCTION` likewise. */
function endOfRun(fn: MachineFunction, writer: Instruction): Instruction {
  let last = writer;
  let isMixed = false;
  let live = fn.physicalRegisters(writer, Role.Def);
  for (let at = fn.next(writer); at !== NO_INSTRUCTION && live !== 0; at = fn.next(at)) {
    const read = fn.physicalRegisters(at, Role.Use);
    const written = fn.physicalRegisters(at, Role.Def) | fn.clobbers(at);
    if (written !== 0 || (read & ~live) !== 0) isMixed = true;
    if ((read & live) !== 0) {
      if (isMixed || !fn.isCopy(at)) return NO_INSTRUCTION;
      last = at;
    }
    live &= ~written;
  }
  return last;
}

/** Finds the runs at both ends of every call of a private function, and so whether its registers can be moved. */
export function findRuns(node: Node): void {
  const { fn, exits, callers } = node;
  const incoming = fn.physicalRegisters(fn.first(ENTRY), Role.Def);
  const results = resultsOf(node);
  node.lastOfEntry = endOfRun(fn, fn.first(ENTRY));
  node.mayMoveArguments = incoming !== 0 && node.lastOfEntry !== NO_INSTRUCTION;
  // Both ends of a tail call must return alike, so they stay as they are.
  node.mayMoveResult = results.length === 1;
  for (let index = 0; index < exits.length && node.mayMoveResult; index++) {
    const isAlike =
      !fn.has(exits[index], Trait.Call) && fn.physicalRegisters(exits[index], Role.Use) === 1 << results[0];
    node.firstOfExits.push(isAlike ? startOfRun(fn, exits[index]) : NO_INSTRUCTION);
    node.mayMoveResult = node.firstOfExits[index] !== NO_INSTRUCTION;
  }
  for (let index = 0; index < callers.length; index++) {
    const site = callers[index];
    const { call, caller } = site;
    if (node.mayMoveArguments) {
      site.first = startOfRun(caller.fn, call);
      node.mayMoveArguments = site.first !== NO_INSTRUCTION && caller.fn.physicalRegisters(call, Role.Use) === incoming;
    }
    if (node.mayMoveResult) {
      site.last = endOfRun(caller.fn, call);
      const isAlike = (caller.fn.physicalRegisters(call, Role.Def) & ~(1 << results[0])) === 0;
      node.mayMoveResult = isAlike && site.last !== NO_INSTRUCTION && !site.isTail;
    }
  }
}

/** By physical register, the one that takes its place. */
type Renaming = readonly Register[];

function rename(fn: MachineFunction, at: Instruction, role: Role, renaming: Renaming): void {
  for (let operand = fn.firstOperand(at); operand < fn.endOperand(at); operand++) {
    const register = fn.register(operand);
    if (register < FIRST_VIRTUAL && (fn.role(operand) & role) !== 0) fn.setRegister(operand, renaming[register]);
  }
}

/** Renames the values that pass from a definition at `first` or later to a use at `last` or earlier. */
function renameRun(fn: MachineFunction, first: Instruction, last: Instruction, renaming: Renaming): void {
  for (let at = first; at !== last; at = fn.next(at)) {
    rename(fn, at, Role.Def, renaming);
    rename(fn, fn.next(at), Role.Use, renaming);
  }
}

function renamingOf(from: readonly Register[], to: readonly Register[]): Renaming {
  const renaming: Register[] = [];
  for (let register = 0 as Register; register < FIRST_VIRTUAL; register++) renaming.push(register);
  for (let index = 0; index < from.length; index++) renaming[from[index]] = to[index];
  return renaming;
}

/** Makes a function's arguments arrive in other registers, and all its callers send them there. */
export function moveArguments(node: Node, registers: readonly Register[]): void {
  const { fn, lastOfEntry } = node;
  const renaming = renamingOf(argumentsOf(node), registers);
  if (lastOfEntry === fn.first(ENTRY)) rename(fn, lastOfEntry, Role.Def, renaming);
  renameRun(fn, fn.first(ENTRY), lastOfEntry, renaming);
  for (const { caller, first, call } of node.callers) renameRun(caller.fn, first, call, renaming);
}

/** Makes a function return its one result in another register, and all its callers look for it there. */
export function moveResult(node: Node, register: Register): void {
  const renaming = renamingOf(resultsOf(node), [register]);
  node.exits.forEach((exit, index) => renameRun(node.fn, node.firstOfExits[index], exit, renaming));
  for (const { caller, call, last } of node.callers) {
    if (last === call) rename(caller.fn, call, Role.Def, renaming);
    renameRun(caller.fn, call, last, renaming);
  }
}
