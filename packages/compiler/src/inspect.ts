/** What happens between passes: verification, and showing the function to an observer. */
import { verifyFunction as verifyIr, type IrFunction } from '@spillway/ir';
import { verifyFunction as verifyMir } from '@spillway/mir';
import type { Job, Unit } from './job.js';
import { Form, type FunctionPass } from './passes.js';
import { x64Syntax } from './syntax.js';

/** The input has been verified by now, so whatever a verifier finds is the fault of the pass. */
function blame(pass: string, name: string, verify: () => void): void {
  try {
    verify();
  } catch (error) {
    const detail = error instanceof Error ? error.message : String(error);
    throw new Error(`the ${pass} pass left ${name} malformed: ${detail}`, { cause: error });
  }
}

/** Verifies a function's IR and shows it to the observer, as far as the options ask. */
export function inspectIr(pass: string, ir: IrFunction, { options }: Job): void {
  if (options.check === true) blame(pass, ir.symbol.name, () => verifyIr(ir));
  options.observe?.({ pass, ir, mir: undefined, allocation: undefined, registers: undefined, syntax: x64Syntax() });
}

/** The same for whatever a pass has left. */
export function inspect({ name: pass, leaves }: FunctionPass, unit: Unit): void {
  const { job, ir } = unit;
  if (leaves === Form.Ir) return inspectIr(pass, ir, job);
  const { mir } = unit;
  if (job.options.check === true && leaves !== Form.PhysicalRegisters) {
    blame(pass, mir.name, () => verifyMir(mir, { ssa: leaves === Form.MachineSsa }));
  }
  job.options.observe?.({
    pass,
    ir,
    mir,
    allocation: unit.allocated,
    registers: unit.registers,
    syntax: x64Syntax(unit.symbols.machine),
  });
}
