import type { Allocation, Allocator, MachineFunction, RegisterFile, Syntax, Tracer } from '@spillway/mir';
import { Reporter } from './error.js';
import { fingerprint } from './fingerprint.js';
import { FlowChecker } from './flow.js';
import { FormChecker } from './form.js';

/**
 * Proves that an allocation keeps every rule of the contract, and that on every path each use reads the value that
 * the function meant it to. Otherwise it throws an `AllocationError`. Call it before `applyAllocation`.
 */
export function checkAllocation(
  fn: MachineFunction,
  registers: RegisterFile,
  allocation: Allocation,
  syntax: Syntax = {},
): void {
  const report = new Reporter(fn, { registerNames: registers.names, ...syntax });
  const form = new FormChecker(fn, registers, allocation, report);
  form.check();
  new FlowChecker(fn, registers, allocation, form.definitions, report).check();
}

/** Runs an allocator, and checks both its answer and that it left its input as it was. */
export function allocateChecked(
  allocator: Allocator,
  fn: MachineFunction,
  registers: RegisterFile,
  syntax: Syntax = {},
  trace?: Tracer,
): Allocation {
  const report = new Reporter(fn, syntax);
  const before = fingerprint(fn);
  const registersBefore = JSON.stringify(registers);
  const allocation = allocator.allocate(fn, registers, trace);
  const after = fingerprint(fn);
  if (before.length !== after.length || before.some((word, index) => !Object.is(word, after[index]))) {
    report.failWhole(`${allocator.name} changed the function that it was given`);
  }
  if (JSON.stringify(registers) !== registersBefore) {
    report.failWhole(`${allocator.name} changed the register file that it was given`);
  }
  checkAllocation(fn, registers, allocation, syntax);
  return allocation;
}
