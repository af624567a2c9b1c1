export { bitLength } from './bits.js';
export { Builder } from './builder.js';
export { branchHints, controlFlowGraph, reachableBlocks } from './control-flow.js';
export { CompileError, errorAt, formatDiagnostic, type Diagnostic } from './diagnostic.js';
export { IrFunction } from './function.js';
export { declareLibraryFunction, refuseVariableNamed } from './library.js';
export {
  GlobalSymbol,
  Linkage,
  Module,
  Visibility,
  type Data,
  type DataReference,
  type Initializer,
} from './module.js';
export {
  AtomicOperation,
  Flag,
  FloatPredicate,
  IntegerPredicate,
  isCast,
  isCommutative,
  isConstantOp,
  isPure,
  isSignedPredicate,
  isTerminator,
  mathFunctions,
  negatePredicate,
  Op,
  swapPredicate,
} from './ops.js';
export { printFunction, printModule, type LineListener } from './printer.js';
export {
  Attribute,
  Extension,
  parameter,
  signature,
  type CallSite,
  type Parameter,
  type Signature,
} from './signature.js';
export { Locations, NO_LOCATION, sourceBytes, type Location } from './source.js';
export {
  alignUp,
  arrayType,
  f32,
  f64,
  f80,
  i1,
  i16,
  i32,
  i64,
  i8,
  integerType,
  ptr,
  structType,
  TypeKind,
  vectorType,
  voidType,
  withShapeOf,
  type Type,
} from './types.js';
export { instructionProblem } from './typing.js';
export { ENTRY, NO_BLOCK, NO_VALUE, type Block, type Value } from './values.js';
export { verifyFunction, verifyModule } from './verifier.js';
