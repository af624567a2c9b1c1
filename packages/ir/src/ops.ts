/**
 * What a value is. Operations mean what their namesakes in LLVM mean, on scalars and lane by lane on vectors;
 * a comment gives the operands and the use of `immediate` where they are not plain. The order matters: see the
 * predicates below.
 */
// prettier-ignore
export enum Op {
  /** The bits of an integer, a float or a pointer. */
  Constant,
  /** The address of a symbol, plus an offset. For a thread-local symbol, the running thread's copy. */
  Global,
  /** `undef` or `poison`. */
  Undef,
  /** A vector, array or struct of zeros. */
  Zero,
  /** A vector, array or struct whose operands are constants. */
  Aggregate,
  /** `immediate` is its position. */
  Parameter,

  Add, Sub, Mul, UDiv, SDiv, URem, SRem, And, Or, Xor, Shl, LShr, AShr,
  SMin, SMax, UMin, UMax, UAddSat, SAddSat, USubSat, SSubSat,
  /** The upper half of the double-width product. */
  UMulHigh, SMulHigh,
  /** These give a struct of the result and an `i1`. */
  UAddOverflow, SAddOverflow, USubOverflow, SSubOverflow, UMulOverflow, SMulOverflow,
  /** (high, low, amount). */
  FunnelShl, FunnelShr,
  /** One operand each. `Ctlz` and `Cttz` of zero give the width, unless flagged `ZeroIsPoison`. */
  Abs, ByteSwap, BitReverse, Ctlz, Cttz, Ctpop,

  FAdd, FSub, FMul, FDiv, FRem, CopySign, FNeg, FAbs, Sqrt,
  /** A pure function of C's maths library; `immediate` indexes `mathFunctions`. */
  Math,
  /** `immediate` is the mask of `llvm.is.fpclass`. */
  IsFpClass,

  /** `immediate` is an `IntegerPredicate`. */
  ICmp,
  /** `immediate` is a `FloatPredicate`. */
  FCmp,
  /** (condition, ifTrue, ifFalse). */
  Select,
  Freeze,

  Trunc, ZExt, SExt, FPTrunc, FPExt, FPToUI, FPToSI, UIToFP, SIToFP, PtrToInt, IntToPtr, Bitcast,

  /** (pointer, i64 index): pointer + index × `immediate`. On vectors, both operands are vectors. */
  PtrAdd,
  /** (aggregate); `immediate` is the member. */
  ExtractValue,
  /** (aggregate, value); `immediate` is the member. */
  InsertValue,
  /** (vector, index). */
  ExtractElement,
  /** (vector, value, index). */
  InsertElement,
  /** (vector, vector), with a `shuffleMask`. */
  Shuffle,
  /** (vector), or (start, vector) in lane order for `FAdd` and `FMul`; `immediate` is the `Op` that joins lanes. */
  Reduce,
  /** `immediate` counts frames upwards. */
  FrameAddress, ReturnAddress,

  /** One operand for each of its `phiBlocks`. */
  Phi,
  /** (i64 bytes). With a constant size in the entry block it is part of the frame. */
  Alloca,
  /** (address). */
  Load,
  /** (address, value). */
  Store,
  /** (destination, source, i64 bytes). */
  MemCopy, MemMove,
  /** (destination, i8 value, i64 bytes). */
  MemSet,
  /** (address, value), giving the old contents; `immediate` is an `AtomicOperation`. */
  AtomicRmw,
  /** (address, expected, replacement), giving a struct of the old contents and whether they matched. */
  CompareExchange,
  Fence,
  StackSave, StackRestore,
  /** (address of a `va_list`). */
  VaStart, VaArg,
  /** (address); `immediate` is the locality, 0 to 3. */
  Prefetch,
  /** Empty inline assembly: may touch any memory, and gives back its first operand, opaquely, if it has a type. */
  Barrier,
  /** `immediate` is 1 for a breakpoint, after which the program may go on. */
  Trap,
  /** (callee, arguments...), with a `callSite`. */
  Call,

  Jump,
  /** (condition); successors are [ifTrue, ifFalse]. */
  Branch,
  /** (key, constants...); successors are [default, one for each constant...]. */
  Switch,
  /** () or (value). Legalised code returns one operand for each register. */
  Return,
  Unreachable,
}

/** Whether values of this kind are fixed before the program runs. They belong to no block. */
export function isConstantOp(op: Op): boolean {
  return op <= Op.Aggregate;
}

/** Whether the result depends on the operands alone. Division is pure, but may trap where it did not run before. */
export function isPure(op: Op): boolean {
  return op < Op.Phi;
}

/** Whether this is a conversion of one operand to another type. */
export function isCast(op: Op): boolean {
  return op >= Op.Trunc && op <= Op.Bitcast;
}

/** Whether this ends a block. */
export function isTerminator(op: Op): boolean {
  return op >= Op.Jump;
}

// prettier-ignore
const commutativeOps = [
  Op.Add, Op.Mul, Op.And, Op.Or, Op.Xor, Op.SMin, Op.SMax, Op.UMin, Op.UMax, Op.UAddSat, Op.SAddSat, Op.UMulHigh,
  Op.SMulHigh, Op.UAddOverflow, Op.SAddOverflow, Op.UMulOverflow, Op.SMulOverflow, Op.FAdd, Op.FMul,
];
const commutative = new Uint8Array(Op.Unreachable + 1);
for (const op of commutativeOps) commutative[op] = 1;

/** Whether the two operands may be swapped. */
export function isCommutative(op: Op): boolean {
  return commutative[op] === 1;
}

/** Facts about one instruction, as bits. Dropping one of the first six never changes what a right program does. */
export enum Flag {
  None = 0,
  NoSignedWrap = 1,
  NoUnsignedWrap = 2,
  /** A division or right shift that drops no bits. */
  Exact = 4,
  /** An `Or` whose operands share no bit, so that it is also an `Add`. */
  Disjoint = 8,
  /** The operand of a `ZExt` or `UIToFP` is not negative. */
  NonNegative = 16,
  ZeroIsPoison = 32,
  Volatile = 64,
  /** An atomic access of any ordering. */
  Atomic = 128,
  /** Set beside `Atomic`, and on a `Fence`, when the ordering is `seq_cst`. */
  Sequential = 256,
}

/** Integer comparisons. Each sits beside its negation. */
// prettier-ignore
export enum IntegerPredicate { Eq, Ne, Slt, Sge, Sgt, Sle, Ult, Uge, Ugt, Ule }

/** The predicate that holds exactly when `predicate` does not. */
export function negatePredicate(predicate: IntegerPredicate): IntegerPredicate {
  return predicate ^ 1;
}

const swappedPredicates: readonly IntegerPredicate[] = [0, 1, 4, 5, 2, 3, 8, 9, 6, 7];

/** The predicate that means the same with the operands swapped. */
export function swapPredicate(predicate: IntegerPredicate): IntegerPredicate {
  return swappedPredicates[predicate];
}

/** Whether the predicate orders its operands as signed numbers. */
export function isSignedPredicate(predicate: IntegerPredicate): boolean {
  return predicate >= IntegerPredicate.Slt && predicate <= IntegerPredicate.Sle;
}

/** Float comparisons. The bits say when one holds: 1 equal, 2 greater, 4 less, 8 unordered. */
// prettier-ignore
export enum FloatPredicate { False, Oeq, Ogt, Oge, Olt, Ole, One, Ord, Uno, Ueq, Ugt, Uge, Ult, Ule, Une, True }

/** What an `AtomicRmw` does. */
// prettier-ignore
export enum AtomicOperation { Xchg, Add, Sub, And, Nand, Or, Xor, Max, Min, UMax, UMin, FAdd, FSub, FMax, FMin }

/** The functions of `Op.Math`, by the names of their `double` versions in C. */
// prettier-ignore
export const mathFunctions: readonly string[] = [
  'floor', 'ceil', 'trunc', 'round', 'roundeven', 'rint', 'nearbyint', 'lround', 'llround', 'lrint', 'llrint',
  'fmin', 'fmax', 'fma', 'pow', 'ldexp', 'exp', 'exp2', 'exp10', 'log', 'log2', 'log10',
  'sin', 'cos', 'tan', 'asin', 'acos', 'atan', 'atan2', 'sinh', 'cosh', 'tanh',
];
