// The table of intrinsics. Most are one `Op`; `expansions.ts` builds the rest.

import {
  Flag,
  i32,
  i64,
  mathFunctions,
  NO_VALUE,
  Op,
  ptr,
  TypeKind,
  voidType,
  type Builder,
  type IrFunction,
  type Type,
  type Value,
} from '@spillway/ir';
import { readArguments } from './arguments.js';
import * as expand from './expansions.js';
import type { Reader } from './reader.js';
import { Token } from './tokens.js';

/** One call of an intrinsic, with arguments that fit its pattern. */
export interface IntrinsicCall {
  readonly reader: Reader;
  readonly build: Builder;
  readonly fn: IrFunction;
  readonly result: Type;
  readonly args: readonly Value[];
  readonly alignments: readonly number[];
}

export interface Intrinsic {
  /**
   * Matches a letter for the result and one for each argument: `v`oid, `i`nteger, `f`loat, `p`ointer (in capitals for a
   * vector of them), `a`ggregate, or `c` for a small constant integer.
   */
  readonly pattern: string;
  /** The pattern, compiled when it is first needed. */
  matcher: RegExp | undefined;
  /** Gives `NO_VALUE` if the types are wrong. Undefined for a hint, which is dropped with its arguments unread. */
  readonly lower: ((call: IntrinsicCall) => Value) | undefined;
}

/** A letter for a type, in capitals if it is a vector. */
function letterOf(type: Type): string {
  if (type.isAggregate) return 'a';
  const letter = 'vipf'[type.element.kind];
  return type.kind === TypeKind.Vector ? letter.toUpperCase() : letter;
}

function entry(pattern: string, lower: (call: IntrinsicCall) => Value): Intrinsic {
  return { pattern, matcher: undefined, lower };
}

const HINT: Intrinsic = { pattern: '', matcher: undefined, lower: undefined };

/** An intrinsic that is one instruction on its first `count` arguments. The verifier checks the types. */
function direct(op: Op, count: number, immediate: number = 0): Intrinsic {
  return entry(`..{${count}}`, ({ build, result, args }) =>
    build.emit(op, result, args[0], args[1], args[2], immediate),
  );
}

/** The second argument says that the result may be poison at the one awkward input. */
function withPoisonFlag(op: Op, flag: Flag): Intrinsic {
  return entry('..c', ({ build, fn, args }) => {
    const value = build.unary(op, args[0]);
    if (fn.low(args[1]) !== 0) fn.setFlags(value, flag);
    return value;
  });
}

function memoryOperation(op: Op): Intrinsic {
  return entry('vp.ic?c', ({ build, fn, args, alignments }) => {
    const value = build.emit(op, voidType, args[0], args[1], build.resize(args[2], i64, Op.ZExt));
    fn.setAlignment(value, op === Op.MemSet ? alignments[0] : Math.min(alignments[0], alignments[1]));
    if (fn.low(args[args.length - 1]) !== 0) fn.setFlags(value, Flag.Volatile);
    return value;
  });
}

function frameWalk(op: Op): Intrinsic {
  return entry('pc', ({ build, fn, args }) => build.emit(op, ptr, NO_VALUE, NO_VALUE, NO_VALUE, fn.low(args[0])));
}

function expect({ reader, fn, args }: IntrinsicCall): Value {
  const isLikely = args.length === 2 || (fn.op(args[2]) === Op.Constant && fn.floatOf(args[2]) > 0.5);
  if (isLikely && fn.op(args[1]) === Op.Constant) reader.expectations.set(args[0], args[1]);
  return args[0];
}

function fence({ build, fn }: IntrinsicCall): Value {
  const value = build.emit(Op.Fence, voidType);
  fn.setFlags(value, Flag.Atomic | Flag.Sequential);
  return value;
}

const VA_LIST_BYTES = 24;

// prettier-ignore
const binaryOps = {
  smin: Op.SMin, smax: Op.SMax, umin: Op.UMin, umax: Op.UMax, copysign: Op.CopySign,
  'uadd.sat': Op.UAddSat, 'sadd.sat': Op.SAddSat, 'usub.sat': Op.USubSat, 'ssub.sat': Op.SSubSat,
  'uadd.with.overflow': Op.UAddOverflow, 'sadd.with.overflow': Op.SAddOverflow, 'usub.with.overflow': Op.USubOverflow,
  'ssub.with.overflow': Op.SSubOverflow, 'umul.with.overflow': Op.UMulOverflow, 'smul.with.overflow': Op.SMulOverflow,
};
const unaryOps = { bswap: Op.ByteSwap, bitreverse: Op.BitReverse, ctpop: Op.Ctpop, fabs: Op.FAbs, sqrt: Op.Sqrt };
// prettier-ignore
const reductions = {
  add: Op.Add, mul: Op.Mul, and: Op.And, or: Op.Or, xor: Op.Xor, smin: Op.SMin, smax: Op.SMax, umin: Op.UMin, umax: Op.UMax,
};
// prettier-ignore
const hints = [
  'lifetime.start', 'lifetime.end', 'assume', 'dbg.declare', 'dbg.value', 'dbg.label', 'dbg.assign', 'dbg.addr', 'va_end',
  'experimental.noalias.scope.decl', 'invariant.start', 'invariant.end', 'var.annotation', 'donothing', 'sideeffect',
  'fake.use', 'pseudoprobe', 'clear_cache',
];
// prettier-ignore
const identities = [
  'threadlocal.address', 'ssa.copy', 'annotation', 'ptr.annotation', 'arithmetic.fence', 'launder.invariant.group',
  'strip.invariant.group',
];

function math(name: string): Intrinsic {
  return entry('.{2,4}', ({ build, result, args }) =>
    build.emit(Op.Math, result, args[0], args[1], args[2], mathFunctions.indexOf(name)),
  );
}

function makeTable(): Map<string, Intrinsic> {
  const table = new Map<string, Intrinsic>(
    Object.entries({
      fshl: direct(Op.FunnelShl, 3),
      fshr: direct(Op.FunnelShr, 3),
      abs: withPoisonFlag(Op.Abs, Flag.None),
      ctlz: withPoisonFlag(Op.Ctlz, Flag.ZeroIsPoison),
      cttz: withPoisonFlag(Op.Cttz, Flag.ZeroIsPoison),
      scmp: entry('iii|III', (call) => expand.threeWayCompare(call, true)),
      ucmp: entry('iii|III', (call) => expand.threeWayCompare(call, false)),

      fmuladd: entry('ffff|FFFF', ({ build, args }) =>
        build.binary(Op.FAdd, build.binary(Op.FMul, args[0], args[1]), args[2]),
      ),
      'is.fpclass': entry('..c', ({ build, fn, result, args }) =>
        build.emit(Op.IsFpClass, result, args[0], NO_VALUE, NO_VALUE, fn.low(args[1])),
      ),
      minnum: math('fmin'),
      maxnum: math('fmax'),
      minimumnum: entry('fff|FFF', (call) => expand.extremeNumber(call, false)),
      maximumnum: entry('fff|FFF', (call) => expand.extremeNumber(call, true)),
      minimum: entry('fff|FFF', ({ build, args }) => expand.extremum(build, args[0], args[1], false)),
      maximum: entry('fff|FFF', ({ build, args }) => expand.extremum(build, args[0], args[1], true)),
      canonicalize: entry('ff|FF', expand.canonicalize),
      'fptosi.sat': entry('if|IF', (call) => expand.saturatingConversion(call, true)),
      'fptoui.sat': entry('if|IF', (call) => expand.saturatingConversion(call, false)),
      powi: entry('ffi|FFi', expand.integerPower),
      frexp: entry('af', (call) => expand.withSecondResult(call, 'frexp', i32)),
      modf: entry('af', (call) => expand.withSecondResult(call, 'modf', call.fn.type(call.args[0]))),
      sincos: entry('af', expand.sineAndCosine),

      'vector.reduce.fadd': direct(Op.Reduce, 2, Op.FAdd),
      'vector.reduce.fmul': direct(Op.Reduce, 2, Op.FMul),
      'vector.reduce.fmin': entry('fF', (call) => expand.reduceByMath(call, 'fmin')),
      'vector.reduce.fmax': entry('fF', (call) => expand.reduceByMath(call, 'fmax')),
      'vector.reduce.fminimum': entry('fF', (call) => expand.reduceByExtremum(call, false)),
      'vector.reduce.fmaximum': entry('fF', (call) => expand.reduceByExtremum(call, true)),
      'masked.load': entry('[IFP]pc?I[IFP]', expand.maskedLoad),
      'masked.gather': entry('[IFP]Pc?I[IFP]', expand.maskedLoad),
      'masked.store': entry('v[IFP]pc?I', expand.maskedStore),
      'masked.scatter': entry('v[IFP]Pc?I', expand.maskedStore),

      memcpy: memoryOperation(Op.MemCopy),
      'memcpy.inline': memoryOperation(Op.MemCopy),
      memmove: memoryOperation(Op.MemMove),
      memset: memoryOperation(Op.MemSet),
      'memset.inline': memoryOperation(Op.MemSet),
      ptrmask: entry('ppi|PPI', expand.pointerMask),
      'load.relative': entry('ppi', expand.loadRelative),
      prefetch: entry('vpccc', ({ build, fn, args }) =>
        build.emit(Op.Prefetch, voidType, args[0], NO_VALUE, NO_VALUE, fn.low(args[2]) & 3),
      ),
      va_start: direct(Op.VaStart, 1),
      va_copy: entry('vpp', ({ build, fn, args }) =>
        build.emit(Op.MemCopy, voidType, args[0], args[1], fn.integer(i64, VA_LIST_BYTES)),
      ),
      stacksave: direct(Op.StackSave, 0),
      stackrestore: direct(Op.StackRestore, 1),
      frameaddress: frameWalk(Op.FrameAddress),
      returnaddress: frameWalk(Op.ReturnAddress),

      expect: entry('iii', expect),
      'expect.with.probability': entry('iiif', expect),
      objectsize: entry('ipc+', ({ fn, result, args }) => fn.integer(result, fn.low(args[1]) === 0 ? -1 : 0)),
      'is.constant': entry('i.', ({ fn, result, args }) => fn.integer(result, fn.op(args[0]) === Op.Constant ? 1 : 0)),
      trap: direct(Op.Trap, 0),
      ubsantrap: entry('vc', ({ build }) => build.emit(Op.Trap, voidType)),
      debugtrap: direct(Op.Trap, 0, 1),
      'x86.sse2.pause': direct(Op.Barrier, 0),
      'x86.sse2.mfence': entry('v', fence),
      'x86.sse.sfence': entry('v', fence),
    }),
  );
  for (const [name, op] of Object.entries(binaryOps)) table.set(name, direct(op, 2));
  for (const [name, op] of Object.entries(unaryOps)) table.set(name, direct(op, 1));
  for (const [name, op] of Object.entries(reductions)) table.set(`vector.reduce.${name}`, direct(Op.Reduce, 1, op));
  for (const name of mathFunctions) table.set(name, math(name));
  for (const name of identities)
    table.set(
      name,
      entry('..+', ({ args }) => args[0]),
    );
  return table;
}

let table: Map<string, Intrinsic> | undefined;

/** The intrinsic of a name such as `llvm.smax.v4i32`. Only the suffixes that spell types are ignored. */
export function findIntrinsic(name: string): Intrinsic | undefined {
  const parts = name.split('.').slice(1);
  while (parts.length > 1 && /^(v\d+)?([ifp]\d|bf16)/.test(parts[parts.length - 1])) parts.pop();
  // A typed pointer to a named struct brings dots of its own: `p0s_struct.Ts`.
  const typedPointer = parts.findIndex((part) => /^(v\d+)?p\d/.test(part));
  const stem = parts.slice(0, typedPointer > 0 ? typedPointer : undefined).join('.');
  return hints.includes(stem) ? HINT : (table ??= makeTable()).get(stem);
}

/** Reads from the intrinsic's name to the end of the call. */
export function readIntrinsicCall(reader: Reader, intrinsic: Intrinsic, result: Type): Value {
  const { pattern, lower } = intrinsic;
  const { lexer, build, fn } = reader;
  const { start, value: key } = lexer;
  lexer.next();
  if (lower === undefined) {
    if (!lexer.at(Token.OpenParen)) lexer.expected("'('");
    lexer.skipBalanced();
    reader.attributes.readFunctionAttributes();
    if (lexer.at(Token.OpenBracket)) lexer.skipBalanced();
    return result === voidType ? NO_VALUE : fn.undef(result);
  }
  const { values: args, alignments } = readArguments(reader);
  let letters = letterOf(result);
  for (const argument of args) {
    const letter = letterOf(fn.type(argument));
    letters += letter === 'i' && fn.isSmallConstant(argument) ? 'c' : letter;
  }
  intrinsic.matcher ??= new RegExp(`^(?:${pattern.replaceAll('i', '[ic]')})$`);
  const value = intrinsic.matcher.test(letters) ? lower({ reader, build, fn, result, args, alignments }) : NO_VALUE;
  if (value === NO_VALUE || fn.type(value) !== result) {
    lexer.fail(`these are not the arguments and result of ${lexer.keyText(key)}`, start);
  }
  return value;
}
