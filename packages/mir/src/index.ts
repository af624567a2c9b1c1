export {
  isSlot,
  NO_EDGE,
  NOWHERE,
  slotIndex,
  slotPlace,
  type Allocation,
  type Allocator,
  type Edit,
  type Place,
  type TraceEvent,
  type Tracer,
} from './allocator.js';
export { MachineFunction, type Frame, type Slot } from './function.js';
export {
  Anchor,
  ENTRY,
  Generic,
  NO_BLOCK,
  NO_INSTRUCTION,
  Role,
  Trait,
  type Block,
  type Instruction,
  type Operand,
} from './instructions.js';
export {
  Binding,
  MachineModule,
  SymbolKind,
  type Contents,
  type MachineSymbol,
  type Reference,
  type SourceLocations,
  type StartupFunction,
} from './module.js';
export {
  FIRST_VIRTUAL,
  isVirtual,
  lowestRegister,
  maskOf,
  NO_REGISTER,
  registersOf,
  sizeOfMask,
  type Register,
  type RegisterClass,
  type RegisterFile,
  type RegisterMask,
} from './registers.js';
export { applyAllocation } from './apply.js';
export { countAllocation, type AllocationCounts, type Costs } from './count.js';
export { allocationFromHomes, SPILLED } from './homes.js';
export { completeAllocation } from './on-the-spot.js';
export { orderParallelMoves, type Move, type MoveScratch } from './parallel-moves.js';
export { rematerializableDefinitions } from './rematerialization.js';
export { SpillSlots } from './spill-slots.js';
export { parseFunction } from './text/parse-function.js';
export { parseModule } from './text/parse-module.js';
export { printBlockLabel, printFunction, printInstruction, printRegister } from './text/print-function.js';
export { printModule } from './text/print-module.js';
export { ParseError } from './text/scanner.js';
export { opcodeNamed, type Syntax } from './text/syntax.js';
export { VerificationError, verifyFunction, type VerifyOptions } from './verify.js';
