import { Generic } from '@spillway/mir';
import { describeForm, hasAddress, isSized, registerCountOf } from '../describe.js';
import { Immediate, Layout } from '../encoding.js';
import { opcodeName } from '../names.js';
import { Operation, operationOf, Shape, shapeOf, Width, widthOf } from '../opcodes.js';
import { Bank } from '../registers.js';

/** What sets a form apart for the encoder. Where a shorter encoding exists it is taken, as NASM takes it. */
export enum Special {
  None,
  /** Emits nothing. */
  Silent,
  /** To a block: its size waits for relaxation. */
  Jump,
  /** To a symbol. */
  Call,
  /** Has an encoding without ModRM for `rax`. */
  Accumulator,
  /** Has an encoding without an immediate for a count of 1. */
  Shift,
  /** Has three encodings, by the size of its immediate. */
  WideConstant,
  /** Has a one-byte encoding when either register is `rax`. */
  Exchange,
}

/** The prefix that extends registers, and its bits. */
// prettier-ignore
export enum Rex { B = 1, X = 2, R = 4, W = 8, Present = 0x40 }

/** A row of the table, worked out for one opcode so that the encoder has little left to decide. */
export interface Plan {
  readonly special: Special;
  readonly width: Width;
  readonly prefix: number;
  /** It has a `prefix`, or takes one for its width. */
  readonly isPrefixed: boolean;
  readonly rex: number;
  readonly opcode: number;
  readonly conditional: boolean;
  readonly layout: Layout;
  readonly digit: number;
  readonly immediate: Immediate;
  readonly registerCount: number;
  readonly hasAddress: boolean;
  /** The `Bank` of the first and of the last explicit register. */
  readonly firstBank: number;
  readonly lastBank: number;
  /** Whether they are bytes, of which `spl` to `dil` need a REX prefix. */
  readonly firstIsByte: boolean;
  readonly lastIsByte: boolean;
}

function specialOf(operation: Operation, shape: Shape, width: Width): Special {
  if (shape === Shape.Label) return Special.Jump;
  if (shape === Shape.Symbol) return Special.Call;
  if (shape === Shape.RI && operation >= Operation.Add && operation <= Operation.Test) return Special.Accumulator;
  if (shape === Shape.RI && operation === Operation.Mov && width === Width.W64) return Special.WideConstant;
  if (shape === Shape.RR && operation === Operation.Xchg && width !== Width.W8) return Special.Exchange;
  const byImmediate = shape === Shape.RI || shape === Shape.MI;
  return byImmediate && operation >= Operation.Shl && operation <= Operation.Ror ? Special.Shift : Special.None;
}

/** Whether an opcode stands in finished code without being an instruction. */
function emitsNothing(packed: number): boolean {
  const generic: Generic = packed;
  return generic === Generic.Entry || generic === Generic.Undefined || operationOf(packed) === Operation.Barrier;
}

const NO_ENCODING = { prefix: 0, opcode: 0, layout: Layout.Bare, digit: 0, immediate: Immediate.None };

/** Throws if the opcode is not an instruction. */
export function planFor(packed: number): Plan {
  const operation = operationOf(packed);
  const shape = shapeOf(packed);
  const info = describeForm(packed);
  const silent = emitsNothing(packed);
  const encoding = silent ? NO_ENCODING : info.encodings[shape];
  const width = info.widths.length === 1 ? info.widths[0] : isSized(packed) ? widthOf(packed) : Width.W32;
  if (encoding === undefined || (isSized(packed) && !info.widths.includes(width))) {
    throw new Error(`${opcodeName(packed)} (opcode ${packed}) is not an x86-64 instruction`);
  }
  const narrowed = width === Width.W8 && info.widths.length > 1;
  const registerCount = registerCountOf(shape);
  const firstIsByte = width === Width.W8;
  return {
    special: silent ? Special.Silent : specialOf(operation, shape, width),
    width,
    prefix: encoding.prefix,
    isPrefixed: encoding.prefix !== 0 || width === Width.W16,
    rex: width === Width.W64 && !info.alwaysQuad ? Rex.Present | Rex.W : 0,
    opcode: narrowed ? encoding.opcode & ~(encoding.layout === Layout.InOpcode ? 8 : 1) : encoding.opcode,
    conditional: info.conditional,
    layout: encoding.layout,
    digit: encoding.digit,
    immediate: narrowed && encoding.immediate !== Immediate.None ? Immediate.Byte : encoding.immediate,
    registerCount,
    hasAddress: hasAddress(shape),
    firstBank: info.banks[shape === Shape.MR ? 1 : 0],
    lastBank: info.banks[shape === Shape.MR || registerCount === 2 ? 1 : 0],
    firstIsByte,
    lastIsByte:
      registerCount === 2 ? info.banks[1] === Bank.General && (info.sourceWidth ?? width) === Width.W8 : firstIsByte,
  };
}
