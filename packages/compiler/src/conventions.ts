/** A calling convention per function: what `@spillway/alloc-interproc` needs to be told of x86-64 and of linking. */
import { allocateProgram, Boundary, checkPreserved, type Allocated } from '@spillway/alloc-interproc';
import type { GlobalSymbol, Module } from '@spillway/ir';
import { privateConvention, privateFunctions, selectInstructions } from '@spillway/isel-x64';
import { Binding, Generic, registersOf, type Register, type RegisterMask } from '@spillway/mir';
import {
  CALLER_SAVED,
  describeForm,
  RAX,
  registerNames,
  Shape,
  shapeOf,
  systemV,
  type Convention,
} from '@spillway/x64';
import { runAllocator } from './allocation.js';
import type { Job, Unit } from './job.js';
import { x64Syntax } from './syntax.js';

/** Notes which functions are private. It must follow every pass that adds a call or takes an address. */
export function findPrivateFunctions(modules: Module[], job: Job): Module[] {
  job.privateFunctions = privateFunctions(modules[0]);
  return modules;
}

/** Selects a function's instructions, with more arguments in registers wherever the callee is private. */
export function select(unit: Unit): void {
  const conventionOf = (callee: GlobalSymbol | undefined): Convention =>
    callee !== undefined && unit.job.privateFunctions.has(callee) ? privateConvention : systemV;
  unit.selected = selectInstructions(unit.ir, unit.symbols, { conventionOf });
}

function boundaryOf({ ir, job, symbols }: Unit): Boundary {
  if (job.privateFunctions.has(ir.symbol)) return Boundary.Private;
  const { binding, preemptible, visibility } = symbols.of(ir.symbol);
  // In a shared library the linker sends calls of such a symbol through the PLT, whatever `dso_local` has promised.
  const isLinkedLate = job.options.pic === true && binding === Binding.Global && visibility === 'default';
  return preemptible || isLinkedLate ? Boundary.Replaceable : Boundary.Standard;
}

function list(registers: readonly Register[]): string {
  return registers.length === 0 ? 'none' : registers.map((register) => registerNames[register]).join(', ');
}

function listClobbers(clobbers: RegisterMask): string {
  if ((clobbers & CALLER_SAVED) !== CALLER_SAVED) return list(registersOf(clobbers));
  const more = registersOf(clobbers & ~CALLER_SAVED);
  return `all caller-saved${more.length === 0 ? '' : `, ${list(more)}`}`;
}

function describeConvention(boundary: Boundary, allocated: Allocated): string {
  const parts = [boundary === Boundary.Private ? 'private convention' : 'System V'];
  if (allocated.arguments.length > 0) parts.push(`takes ${list(allocated.arguments)}`);
  if (allocated.results.length > 0) parts.push(`returns ${list(allocated.results)}`);
  return [...parts, `clobbers ${listClobbers(allocated.clobbers)}`].join('; ');
}

/** Allocates all the functions, callees first. Each unit keeps its answer for the `allocate` pass. */
export function allocateAcrossCalls(units: readonly Unit[], job: Job): void {
  const procedures = units.map((unit) => ({ fn: unit.mir, registers: unit.registers, boundary: boundaryOf(unit) }));
  const answers = allocateProgram(procedures, {
    allocate: (fn, registers) => job.statistics.timed('allocate', () => runAllocator(fn, registers, units[0])),
    isDirect: (opcode) => shapeOf(opcode) === Shape.Symbol,
    standIns: 2,
  });
  units.forEach((unit, index) => {
    unit.allocated = answers[index].allocation;
    unit.steered = answers[index].registers;
    if (job.keepsNames) unit.mir.notes.push(describeConvention(procedures[index].boundary, answers[index]));
  });
}

/** Proves that a finished function keeps the promise on which its callers were allocated. */
export function checkConvention({ mir, job, symbols }: Unit): void {
  checkPreserved(mir, {
    syntax: x64Syntax(symbols.machine),
    implicitWrites: (opcode) => (opcode < Generic.FirstOfTarget ? 0 : describeForm(opcode).writes),
    // The counting code borrows this one, and puts it back.
    ignored: job.counters === undefined ? 0 : 1 << RAX,
  });
}
