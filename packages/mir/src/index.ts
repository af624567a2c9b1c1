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
  type Register,
  type RegisterClass,
  type RegisterFile,
  type RegisterMask,
} from './registers.js';
