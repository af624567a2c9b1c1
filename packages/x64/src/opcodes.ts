/**
 * An x86-64 opcode is an operation, a shape and a width, packed together, so that folding a load or an immediate
 * into an instruction changes only its shape.
 *
 * An instruction's operands are the registers that its shape names, in Intel order; then the base and the index of
 * its address, where it has them; then any fixed registers that it reads or writes, as physical operands.
 */

/** What an instruction does. Those with no comment are the instruction of that name. */
// prettier-ignore
export enum Operation {
  /** The opcodes of `Generic` in the machine IR. */
  Generic,

  Mov, Lea,
  /** The digits give the source's width; the opcode's width is the destination's. */
  Movzx8, Movzx16, Movsx8, Movsx16, Movsx32,
  Add, Or, Adc, Sbb, And, Sub, Xor, Cmp, Test, Neg, Not, Inc, Dec,
  /** `xor r, r`, which does not read its one operand. */
  Zero,
  /** Two operands, the first read and written. */
  Imul,
  /** Three operands, the first only written. */
  ImulImmediate,
  /** On `rdx:rax`. */
  MulWide, ImulWide, Div, Idiv,
  /** `cdq` or `cqo`. */
  SignExtendRax,
  /** By an immediate, or by `cl` where the shape has none. */
  Shl, Shr, Sar, Rol, Ror, Shld, Shrd,
  Bt, Bts, Btr, Bsf, Bsr,
  /** `rep bsf`: on an operand that is not zero it is `bsf` on any processor, and quicker on some. */
  Tzcnt,
  Bswap,
  /** The variant is a `Condition`. `Setcc` leaves all but the low byte undefined. */
  Setcc, Cmov,
  Xchg, LockXadd, LockCmpxchg, LockAdd, Mfence,
  Prefetchnta, Prefetcht2, Prefetcht1, Prefetcht0,
  Push, Pop, Call, Ret, Ud2, Int3, Syscall,
  /** To a block, or for a tail call to a symbol, a register or memory; through a jump table, to a register. */
  Jmp,
  /** To a block; the variant is a `Condition`. */
  Jcc,
  /** Before layout, a terminator that goes to successor 0 when its `Condition` holds and to successor 1 otherwise. */
  Branch,
  /** Emits nothing, but keeps its place among accesses to memory. */
  Barrier,
  /** Before frame layout: read or set the stack pointer, and read the frame pointer. Each becomes a `Mov`. */
  GetStack, SetStack, GetFrame,

  /** `movd` or `movq`, by width. */
  MovToXmm, MovFromXmm,
  /** With a memory operand only. Between registers they are `MergeSs` and `MergeSd`, which keep the other lanes. */
  Movss, Movsd, MergeSs, MergeSd, Movaps, Movups,
  /** `xorps r, r` and `pcmpeqd r, r`, which do not read their one operand. */
  ZeroXmm, OnesXmm,
  Addss, Subss, Mulss, Divss, Minss, Maxss, Sqrtss, Ucomiss, Cmpss,
  Addsd, Subsd, Mulsd, Divsd, Minsd, Maxsd, Sqrtsd, Ucomisd, Cmpsd,
  /** The width is the integer's. */
  Cvtsi2ss, Cvtsi2sd, Cvttss2si, Cvttsd2si,
  Cvtss2sd, Cvtsd2ss,
  Andps, Andnps, Orps, Xorps,
  Addps, Subps, Mulps, Divps, Minps, Maxps, Sqrtps, Cmpps,
  Addpd, Subpd, Mulpd, Divpd, Minpd, Maxpd, Sqrtpd, Cmppd,
  Cvtdq2ps, Cvttps2dq, Cvtdq2pd, Cvttpd2dq, Cvtps2pd, Cvtpd2ps,
  Shufps, Shufpd, Unpcklps, Unpckhps, Unpcklpd, Unpckhpd, Movmskps, Movmskpd, Pmovmskb,
  Pand, Pandn, Por, Pxor,
  Paddb, Paddw, Paddd, Paddq, Psubb, Psubw, Psubd, Psubq,
  Paddsb, Paddsw, Paddusb, Paddusw, Psubsb, Psubsw, Psubusb, Psubusw,
  Pmullw, Pmulhw, Pmulhuw, Pmuludq, Pmaddwd, Psadbw, Pavgb, Pavgw, Pminub, Pmaxub, Pminsw, Pmaxsw,
  Pcmpeqb, Pcmpeqw, Pcmpeqd, Pcmpgtb, Pcmpgtw, Pcmpgtd,
  Psllw, Pslld, Psllq, Psrlw, Psrld, Psrlq, Psraw, Psrad, Pslldq, Psrldq,
  Punpcklbw, Punpcklwd, Punpckldq, Punpcklqdq, Punpckhbw, Punpckhwd, Punpckhdq, Punpckhqdq,
  Packsswb, Packssdw, Packuswb, Pshufd, Pshuflw, Pshufhw, Pinsrw, Pextrw,

  /** The x87 is a stack that is empty between one operation of the IR and the next. The digits are memory's width. */
  Fld32, Fld64, Fld80, Fstp32, Fstp64, Fstp80, Fild64, Fistp64, Fnstcw, Fldcw,
  /** These work on the top two entries; `Fpop` is `fstp st0`. */
  Faddp, Fsubp, Fmulp, Fdivp, Fchs, Fabs, Fsqrt, Fucomip, Fpop,
}

/** The explicit operands: R a register, M the instruction's address, I its immediate. */
// prettier-ignore
export enum Shape {
  None, R, M, I, RR, RM, MR, RI, MI, RRI, RMI,
  /** The block whose number is the immediate. */
  Label,
  /** The symbol that is the anchor. */
  Symbol,
}

/** The width of the general registers that an instruction names. One that names none has `W32`. */
// prettier-ignore
export enum Width { W8, W16, W32, W64 }

/** Packs an opcode. */
export function opcode(operation: Operation, shape: Shape, width: Width = Width.W32): number {
  return (operation << 6) | (shape << 2) | width;
}

/** What an opcode does. */
export function operationOf(packed: number): Operation {
  return packed >> 6;
}

/** Which operands an opcode takes. */
export function shapeOf(packed: number): Shape {
  return (packed >> 2) & 15;
}

/** How wide an opcode's general registers are. */
export function widthOf(packed: number): Width {
  return packed & 3;
}

/** Condition codes, by their encodings. Each sits beside its negation. */
// prettier-ignore
export enum Condition {
  O, NO, B, AE, E, NE, BE, A, S, NS, P, NP, L, GE, LE, G,
  /** For `Branch` alone, after a float comparison: E and NP, and its negation. Each takes two jumps. */
  OrderedEqual, UnorderedOrUnequal,
}

/** The condition that holds exactly when `condition` does not. */
export function negateCondition(condition: Condition): Condition {
  return condition ^ 1;
}
