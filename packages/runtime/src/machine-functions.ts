/** The two functions that no IR can express, as finished machine code. */
import { Anchor, ENTRY, MachineFunction, Role, SymbolKind, Trait } from '@spillway/mir';
import type { Instruction, MachineModule, MachineSymbol, Register } from '@spillway/mir';
import { opcode, Operation, R10, R8, R9, RAX, RBP, RCX, RDI, RDX, RSI, RSP, Shape, Width } from '@spillway/x64';

// These two are linked beside the program's own names, so each has a dot, which no name in C or TinyC has.
/** Takes over from `_start`, with the stack pointer that the kernel gave. */
export const START_PROGRAM = '_start.program';
/** The runtime's name for `syscall`, beside a program that has one of its own. */
export const PRIVATE_SYSCALL = 'syscall.private';

function append(fn: MachineFunction, packed: number, traits: Trait = Trait.None): Instruction {
  const instruction = fn.create(packed, traits);
  fn.insert(instruction, ENTRY);
  return instruction;
}

function move(fn: MachineFunction, to: Register, from: Register): void {
  const instruction = append(fn, opcode(Operation.Mov, Shape.RR, Width.W64));
  fn.addOperand(instruction, to, Role.Def);
  fn.addOperand(instruction, from, Role.Use);
}

/** The kernel leaves the stack aligned to 16 bytes, as a call needs it, with `argc` on top. */
function buildStart(fn: MachineFunction, module: MachineModule): void {
  const program =
    module.symbols.find(({ name }) => name === START_PROGRAM) ?? module.addSymbol(START_PROGRAM, SymbolKind.Code);
  const markOutermostFrame = append(fn, opcode(Operation.Mov, Shape.RI, Width.W32));
  fn.addOperand(markOutermostFrame, RBP, Role.Def);
  move(fn, RDI, RSP);
  fn.setAddress(append(fn, opcode(Operation.Call, Shape.Symbol), Trait.Call), Anchor.Symbol, program.id);
  append(fn, opcode(Operation.Ud2, Shape.None), Trait.Terminator);
}

/** Moves a number and six arguments from where C passes them to where Linux wants them. */
function buildSyscall(fn: MachineFunction): void {
  const inC = [RDI, RSI, RDX, RCX, R8, R9];
  for (const [index, inLinux] of [RAX, RDI, RSI, RDX, R10, R8].entries()) move(fn, inLinux, inC[index]);
  const loadLast = append(fn, opcode(Operation.Mov, Shape.RM, Width.W64));
  fn.addOperand(loadLast, R9, Role.Def);
  fn.addOperand(loadLast, RSP, Role.Use | Role.Base);
  fn.setAddress(loadLast, Anchor.None, 0, 8);
  append(fn, opcode(Operation.Syscall, Shape.None));
  append(fn, opcode(Operation.Ret, Shape.None), Trait.Terminator | Trait.Return);
}

/** The code of `_start` or `syscall`, ready for an emitter; `undefined` for any other symbol. */
export function machineFunctionFor(symbol: MachineSymbol, module: MachineModule): MachineFunction | undefined {
  if (!['_start', 'syscall', PRIVATE_SYSCALL].includes(symbol.name)) return undefined;
  const fn = new MachineFunction(symbol.name, symbol.id);
  fn.layout = [fn.addBlock()];
  if (symbol.name === '_start') buildStart(fn, module);
  else buildSyscall(fn);
  return fn;
}
