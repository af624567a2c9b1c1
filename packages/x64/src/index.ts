export { Assembler } from './assembly/assembler.js';
export { alignUp, ByteBuffer } from './assembly/byte-buffer.js';
export { DebugTables, type LineRow } from './assembly/debug-tables.js';
export type { EmitOptions } from './assembly/options.js';
export { isCommon, mayBeReplaced, resolveAlias, SectionChooser, type Section } from './assembly/sections.js';
export type { Hole, SideTable } from './assembly/side-table.js';
export { UnwindTable } from './assembly/unwind.js';
export {
  allForms,
  describe,
  describeForm,
  hasAddress,
  hasImmediate,
  memoryBytes,
  memoryFormOf,
  registerCountOf,
  type OperationInfo,
} from './describe.js';
export { Immediate, Layout, type Encoding } from './encoding.js';
export { Flags, flagsReadBy } from './flags.js';
export { opcodeName, opcodeNamed } from './names.js';
export {
  Condition,
  negateCondition,
  opcode,
  Operation,
  operationOf,
  Shape,
  shapeOf,
  Width,
  widthOf,
} from './opcodes.js';
export {
  Bank,
  CALLER_SAVED,
  isXmm,
  R10,
  R11,
  R12,
  R13,
  R14,
  R15,
  R8,
  R9,
  RAX,
  RBP,
  RBX,
  RCX,
  RDI,
  RDX,
  registerFile,
  registerNames,
  RSI,
  RSP,
  systemV,
  xmm,
  type Convention,
} from './registers.js';
