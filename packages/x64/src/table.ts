/**
 * The opcode table: all that Spillway knows of each x86-64 operation, a row each. Encodings are written much as in
 * Intel's manual (`encoding.ts` has the notation), and a row is read only when it is first asked for.
 */
import { Role, type RegisterMask } from '@spillway/mir';
import { Flags } from './flags.js';
import { Operation as Op, Width } from './opcodes.js';
import { Bank, R10, R11, R8, R9, RAX, RBP, RCX, RDI, RDX, RSI, RSP } from './registers.js';

/** What a row says only where it is out of the ordinary. */
export interface Details {
  /** Its two sources may be swapped. */
  readonly commutative: boolean;
  /** It writes its second operand as well as reading it. */
  readonly writesSecond: boolean;
  /** Its variant is a `Condition`, which ends its mnemonic; `flagsReadBy` then narrows `flagsRead`. */
  readonly conditional: boolean;
  /** It works on 64 bits with no prefix to say so. */
  readonly alwaysQuad: boolean;
  readonly flagsRead: Flags;
  /** Surely overwritten, or left undefined. */
  readonly flagsWritten: Flags;
  /** Overwritten unless a shift's count is zero. */
  readonly flagsMaybeWritten: Flags;
  /** The registers that it reads and writes without naming them, a calling convention's apart. */
  readonly reads: RegisterMask;
  readonly writes: RegisterMask;
  /** The bank of its first and of its second operand, where they are registers. */
  readonly banks: readonly [Bank, Bank];
  /** The width of its second operand, where that is not the opcode's. */
  readonly sourceWidth: Width | undefined;
  /** The size of its memory operand, where no width gives it. */
  readonly memoryBytes: number | undefined;
}

/** Mnemonics that differ by width are parted by slashes. An operation with no encoding is never emitted. */
type Row = readonly [mnemonic: string, access: Role, widths: readonly Width[], encodings: string, details?: Some];
/** `quad` has encodings that take over at 64 bits, being shorter by the prefix. */
type Some = Partial<Details & { readonly quad: string }>;

const USE = Role.Use;
const DEF = Role.Def;
const BOTH = Role.Use | Role.Def;

const ANY = [Width.W8, Width.W16, Width.W32, Width.W64];
const WORDS = [Width.W16, Width.W32, Width.W64];
const LONGS = [Width.W32, Width.W64];
const BYTE = [Width.W8];
const LONG = [Width.W32];
const QUAD = [Width.W64];
const UNSIZED: Width[] = [];

const A = 1 << RAX;
const C = 1 << RCX;
const D = 1 << RDX;
const SP = 1 << RSP;
const SYSCALL_ARGUMENTS = A | (1 << RDI) | (1 << RSI) | D | (1 << R10) | (1 << R8) | (1 << R9);

const FLAGS: Some = { flagsWritten: Flags.All };
const COMMUTES: Some = { flagsWritten: Flags.All, commutative: true };
const CONDITIONAL: Some = { flagsRead: Flags.All, conditional: true };
const SHIFTS: Some = { flagsMaybeWritten: Flags.All, reads: C };
const ROTATES: Some = { flagsMaybeWritten: Flags.Carry | Flags.Overflow, reads: C };
const STACK: Some = { reads: SP, writes: SP, alwaysQuad: true };
const SINGLE: Some = { banks: [Bank.Vector, Bank.Vector], memoryBytes: 4 };
const DOUBLE: Some = { banks: [Bank.Vector, Bank.Vector], memoryBytes: 8 };
const PACKED: Some = { banks: [Bank.Vector, Bank.Vector], memoryBytes: 16 };
const TO_VECTOR: Some = { banks: [Bank.Vector, Bank.General] };
const FROM_VECTOR: Some = { banks: [Bank.General, Bank.Vector] };

function commuting(details: Some): Some {
  return { ...details, commutative: true };
}

/** The eight operations from `add` to `cmp` differ in three bits. */
function arithmetic(digit: number): string {
  const hex = (low: number): string => (8 * digit + low).toString(16);
  return `RR,MR ${hex(1)} /m; RM ${hex(3)} /r; RI,MI 81 /${digit} is`;
}

/** By operation. */
export const rows: Readonly<Record<Op, Row>> = {
  [Op.Generic]: ['', USE, UNSIZED, ''],

  [Op.Mov]: ['mov', DEF, ANY, 'RR,MR 89 /m; RM 8b /r; RI b8 +r iz; MI c7 /0 iz'],
  [Op.Lea]: ['lea', DEF, WORDS, 'RM 8d /r', { memoryBytes: 0 }],
  [Op.Movzx8]: ['movzx', DEF, WORDS, 'RR,RM 0f b6 /r', { sourceWidth: Width.W8 }],
  [Op.Movzx16]: ['movzx', DEF, LONGS, 'RR,RM 0f b7 /r', { sourceWidth: Width.W16 }],
  [Op.Movsx8]: ['movsx', DEF, WORDS, 'RR,RM 0f be /r', { sourceWidth: Width.W8 }],
  [Op.Movsx16]: ['movsx', DEF, LONGS, 'RR,RM 0f bf /r', { sourceWidth: Width.W16 }],
  [Op.Movsx32]: ['movsxd', DEF, QUAD, 'RR,RM 63 /r', { sourceWidth: Width.W32 }],
  [Op.Add]: ['add', BOTH, ANY, arithmetic(0), COMMUTES],
  [Op.Or]: ['or', BOTH, ANY, arithmetic(1), COMMUTES],
  [Op.Adc]: ['adc', BOTH, ANY, arithmetic(2), { ...COMMUTES, flagsRead: Flags.Carry }],
  [Op.Sbb]: ['sbb', BOTH, ANY, arithmetic(3), { ...FLAGS, flagsRead: Flags.Carry }],
  [Op.And]: ['and', BOTH, ANY, arithmetic(4), COMMUTES],
  [Op.Sub]: ['sub', BOTH, ANY, arithmetic(5), FLAGS],
  [Op.Xor]: ['xor', BOTH, ANY, arithmetic(6), COMMUTES],
  [Op.Cmp]: ['cmp', USE, ANY, arithmetic(7), FLAGS],
  [Op.Test]: ['test', USE, ANY, 'RR,MR 85 /m; RM 85 /r; RI,MI f7 /0 iz', COMMUTES],
  [Op.Neg]: ['neg', BOTH, ANY, 'R,M f7 /3', FLAGS],
  [Op.Not]: ['not', BOTH, ANY, 'R,M f7 /2'],
  [Op.Inc]: ['inc', BOTH, ANY, 'R,M ff /0', { flagsWritten: Flags.All & ~Flags.Carry }],
  [Op.Dec]: ['dec', BOTH, ANY, 'R,M ff /1', { flagsWritten: Flags.All & ~Flags.Carry }],
  [Op.Zero]: ['xor', DEF, ANY, 'R 31 /r', FLAGS],
  [Op.Imul]: ['imul', BOTH, WORDS, 'RR,RM 0f af /r', COMMUTES],
  [Op.ImulImmediate]: ['imul', DEF, WORDS, 'RRI,RMI 69 /r is', FLAGS],
  [Op.MulWide]: ['mul', USE, ANY, 'R,M f7 /4', { ...FLAGS, reads: A, writes: A | D }],
  [Op.ImulWide]: ['imul', USE, ANY, 'R,M f7 /5', { ...FLAGS, reads: A, writes: A | D }],
  [Op.Div]: ['div', USE, ANY, 'R,M f7 /6', { ...FLAGS, reads: A | D, writes: A | D }],
  [Op.Idiv]: ['idiv', USE, ANY, 'R,M f7 /7', { ...FLAGS, reads: A | D, writes: A | D }],
  [Op.SignExtendRax]: ['cwd/cdq/cqo', USE, WORDS, '- 99', { reads: A, writes: D }],
  [Op.Shl]: ['shl', BOTH, ANY, 'R,M d3 /4; RI,MI c1 /4 ib', SHIFTS],
  [Op.Shr]: ['shr', BOTH, ANY, 'R,M d3 /5; RI,MI c1 /5 ib', SHIFTS],
  [Op.Sar]: ['sar', BOTH, ANY, 'R,M d3 /7; RI,MI c1 /7 ib', SHIFTS],
  [Op.Rol]: ['rol', BOTH, ANY, 'R,M d3 /0; RI,MI c1 /0 ib', ROTATES],
  [Op.Ror]: ['ror', BOTH, ANY, 'R,M d3 /1; RI,MI c1 /1 ib', ROTATES],
  [Op.Shld]: ['shld', BOTH, WORDS, 'RR,MR 0f a5 /m; RRI 0f a4 /m ib', SHIFTS],
  [Op.Shrd]: ['shrd', BOTH, WORDS, 'RR,MR 0f ad /m; RRI 0f ac /m ib', SHIFTS],
  // With a register for the index and memory for the bits, these reach past their operand. That form is left out.
  [Op.Bt]: ['bt', USE, WORDS, 'RR 0f a3 /m; RI,MI 0f ba /4 ib', { flagsWritten: Flags.All & ~Flags.Zero }],
  [Op.Bts]: ['bts', BOTH, WORDS, 'RR 0f ab /m; RI,MI 0f ba /5 ib', { flagsWritten: Flags.All & ~Flags.Zero }],
  [Op.Btr]: ['btr', BOTH, WORDS, 'RR 0f b3 /m; RI,MI 0f ba /6 ib', { flagsWritten: Flags.All & ~Flags.Zero }],
  [Op.Bsf]: ['bsf', DEF, WORDS, 'RR,RM 0f bc /r', FLAGS],
  [Op.Bsr]: ['bsr', DEF, WORDS, 'RR,RM 0f bd /r', FLAGS],
  [Op.Tzcnt]: ['tzcnt', DEF, WORDS, 'RR,RM f3 0f bc /r', FLAGS],
  [Op.Bswap]: ['bswap', BOTH, LONGS, 'R 0f c8 +r'],
  [Op.Setcc]: ['set', DEF, BYTE, 'R,M 0f 90 /0', CONDITIONAL],
  [Op.Cmov]: ['cmov', BOTH, WORDS, 'RR,RM 0f 40 /r', CONDITIONAL],
  [Op.Xchg]: ['xchg', BOTH, ANY, 'RR 87 /r; MR 87 /m', { writesSecond: true }],
  [Op.LockXadd]: ['lock xadd', BOTH, ANY, 'MR f0 0f c1 /m', { ...FLAGS, writesSecond: true }],
  [Op.LockCmpxchg]: ['lock cmpxchg', BOTH, ANY, 'MR f0 0f b1 /m', { ...FLAGS, reads: A, writes: A }],
  [Op.LockAdd]: ['lock add', BOTH, ANY, 'MR f0 01 /m; MI f0 81 /0 is', FLAGS],
  [Op.Mfence]: ['mfence', USE, UNSIZED, '- 0f ae f0'],
  [Op.Prefetchnta]: ['prefetchnta', USE, UNSIZED, 'M 0f 18 /0', { memoryBytes: 1 }],
  [Op.Prefetcht2]: ['prefetcht2', USE, UNSIZED, 'M 0f 18 /3', { memoryBytes: 1 }],
  [Op.Prefetcht1]: ['prefetcht1', USE, UNSIZED, 'M 0f 18 /2', { memoryBytes: 1 }],
  [Op.Prefetcht0]: ['prefetcht0', USE, UNSIZED, 'M 0f 18 /1', { memoryBytes: 1 }],
  [Op.Push]: ['push', USE, QUAD, 'R 50 +r; M ff /6; I 68 is', STACK],
  [Op.Pop]: ['pop', DEF, QUAD, 'R 58 +r', STACK],
  [Op.Call]: ['call', USE, QUAD, 'R,M ff /2; Symbol e8', { ...STACK, ...FLAGS }],
  [Op.Ret]: ['ret', USE, UNSIZED, '- c3', STACK],
  [Op.Ud2]: ['ud2', USE, UNSIZED, '- 0f 0b'],
  [Op.Int3]: ['int3', USE, UNSIZED, '- cc'],
  [Op.Syscall]: ['syscall', USE, UNSIZED, '- 0f 05', { reads: SYSCALL_ARGUMENTS, writes: A | C | (1 << R11) }],
  [Op.Jmp]: ['jmp', USE, QUAD, 'R,M ff /4; Label,Symbol e9', { alwaysQuad: true }],
  [Op.Jcc]: ['j', USE, UNSIZED, 'Label 0f 80', CONDITIONAL],
  [Op.Branch]: ['', USE, UNSIZED, '', CONDITIONAL],
  [Op.Barrier]: ['', USE, UNSIZED, ''],
  [Op.GetStack]: ['', DEF, QUAD, '', { reads: SP }],
  [Op.SetStack]: ['', USE, QUAD, '', { writes: SP }],
  [Op.GetFrame]: ['', DEF, QUAD, '', { reads: 1 << RBP }],

  [Op.MovToXmm]: ['movd/movq', DEF, LONGS, 'RR,RM 66 0f 6e /r', { ...TO_VECTOR, quad: 'RM f3 0f 7e /r' }],
  [Op.MovFromXmm]: ['movd/movq', DEF, LONGS, 'RR,MR 66 0f 7e /m', { ...FROM_VECTOR, quad: 'MR 66 0f d6 /m' }],
  [Op.Movss]: ['movss', DEF, UNSIZED, 'RM f3 0f 10 /r; MR f3 0f 11 /m', SINGLE],
  [Op.Movsd]: ['movsd', DEF, UNSIZED, 'RM f2 0f 10 /r; MR f2 0f 11 /m', DOUBLE],
  [Op.MergeSs]: ['movss', BOTH, UNSIZED, 'RR f3 0f 10 /r', SINGLE],
  [Op.MergeSd]: ['movsd', BOTH, UNSIZED, 'RR f2 0f 10 /r', DOUBLE],
  [Op.Movaps]: ['movaps', DEF, UNSIZED, 'RR,RM 0f 28 /r; MR 0f 29 /m', PACKED],
  [Op.Movups]: ['movups', DEF, UNSIZED, 'RR,RM 0f 10 /r; MR 0f 11 /m', PACKED],
  [Op.ZeroXmm]: ['xorps', DEF, UNSIZED, 'R 0f 57 /r', PACKED],
  [Op.OnesXmm]: ['pcmpeqd', DEF, UNSIZED, 'R 66 0f 76 /r', PACKED],
  [Op.Addss]: ['addss', BOTH, UNSIZED, 'RR,RM f3 0f 58 /r', commuting(SINGLE)],
  [Op.Subss]: ['subss', BOTH, UNSIZED, 'RR,RM f3 0f 5c /r', SINGLE],
  [Op.Mulss]: ['mulss', BOTH, UNSIZED, 'RR,RM f3 0f 59 /r', commuting(SINGLE)],
  [Op.Divss]: ['divss', BOTH, UNSIZED, 'RR,RM f3 0f 5e /r', SINGLE],
  [Op.Minss]: ['minss', BOTH, UNSIZED, 'RR,RM f3 0f 5d /r', SINGLE],
  [Op.Maxss]: ['maxss', BOTH, UNSIZED, 'RR,RM f3 0f 5f /r', SINGLE],
  [Op.Sqrtss]: ['sqrtss', BOTH, UNSIZED, 'RR,RM f3 0f 51 /r', SINGLE],
  [Op.Ucomiss]: ['ucomiss', USE, UNSIZED, 'RR,RM 0f 2e /r', { ...SINGLE, ...FLAGS }],
  [Op.Cmpss]: ['cmpss', BOTH, UNSIZED, 'RRI,RMI f3 0f c2 /r ib', SINGLE],
  [Op.Addsd]: ['addsd', BOTH, UNSIZED, 'RR,RM f2 0f 58 /r', commuting(DOUBLE)],
  [Op.Subsd]: ['subsd', BOTH, UNSIZED, 'RR,RM f2 0f 5c /r', DOUBLE],
  [Op.Mulsd]: ['mulsd', BOTH, UNSIZED, 'RR,RM f2 0f 59 /r', commuting(DOUBLE)],
  [Op.Divsd]: ['divsd', BOTH, UNSIZED, 'RR,RM f2 0f 5e /r', DOUBLE],
  [Op.Minsd]: ['minsd', BOTH, UNSIZED, 'RR,RM f2 0f 5d /r', DOUBLE],
  [Op.Maxsd]: ['maxsd', BOTH, UNSIZED, 'RR,RM f2 0f 5f /r', DOUBLE],
  [Op.Sqrtsd]: ['sqrtsd', BOTH, UNSIZED, 'RR,RM f2 0f 51 /r', DOUBLE],
  [Op.Ucomisd]: ['ucomisd', USE, UNSIZED, 'RR,RM 66 0f 2e /r', { ...DOUBLE, ...FLAGS }],
  [Op.Cmpsd]: ['cmpsd', BOTH, UNSIZED, 'RRI,RMI f2 0f c2 /r ib', DOUBLE],
  [Op.Cvtsi2ss]: ['cvtsi2ss', BOTH, LONGS, 'RR,RM f3 0f 2a /r', TO_VECTOR],
  [Op.Cvtsi2sd]: ['cvtsi2sd', BOTH, LONGS, 'RR,RM f2 0f 2a /r', TO_VECTOR],
  [Op.Cvttss2si]: ['cvttss2si', DEF, LONGS, 'RR,RM f3 0f 2c /r', { ...FROM_VECTOR, memoryBytes: 4 }],
  [Op.Cvttsd2si]: ['cvttsd2si', DEF, LONGS, 'RR,RM f2 0f 2c /r', { ...FROM_VECTOR, memoryBytes: 8 }],
  [Op.Cvtss2sd]: ['cvtss2sd', BOTH, UNSIZED, 'RR,RM f3 0f 5a /r', SINGLE],
  [Op.Cvtsd2ss]: ['cvtsd2ss', BOTH, UNSIZED, 'RR,RM f2 0f 5a /r', DOUBLE],
  [Op.Andps]: ['andps', BOTH, UNSIZED, 'RR,RM 0f 54 /r', commuting(PACKED)],
  [Op.Andnps]: ['andnps', BOTH, UNSIZED, 'RR,RM 0f 55 /r', PACKED],
  [Op.Orps]: ['orps', BOTH, UNSIZED, 'RR,RM 0f 56 /r', commuting(PACKED)],
  [Op.Xorps]: ['xorps', BOTH, UNSIZED, 'RR,RM 0f 57 /r', commuting(PACKED)],
  [Op.Addps]: ['addps', BOTH, UNSIZED, 'RR,RM 0f 58 /r', commuting(PACKED)],
  [Op.Subps]: ['subps', BOTH, UNSIZED, 'RR,RM 0f 5c /r', PACKED],
  [Op.Mulps]: ['mulps', BOTH, UNSIZED, 'RR,RM 0f 59 /r', commuting(PACKED)],
  [Op.Divps]: ['divps', BOTH, UNSIZED, 'RR,RM 0f 5e /r', PACKED],
  [Op.Minps]: ['minps', BOTH, UNSIZED, 'RR,RM 0f 5d /r', PACKED],
  [Op.Maxps]: ['maxps', BOTH, UNSIZED, 'RR,RM 0f 5f /r', PACKED],
  [Op.Sqrtps]: ['sqrtps', DEF, UNSIZED, 'RR,RM 0f 51 /r', PACKED],
  [Op.Cmpps]: ['cmpps', BOTH, UNSIZED, 'RRI,RMI 0f c2 /r ib', PACKED],
  [Op.Addpd]: ['addpd', BOTH, UNSIZED, 'RR,RM 66 0f 58 /r', commuting(PACKED)],
  [Op.Subpd]: ['subpd', BOTH, UNSIZED, 'RR,RM 66 0f 5c /r', PACKED],
  [Op.Mulpd]: ['mulpd', BOTH, UNSIZED, 'RR,RM 66 0f 59 /r', commuting(PACKED)],
  [Op.Divpd]: ['divpd', BOTH, UNSIZED, 'RR,RM 66 0f 5e /r', PACKED],
  [Op.Minpd]: ['minpd', BOTH, UNSIZED, 'RR,RM 66 0f 5d /r', PACKED],
  [Op.Maxpd]: ['maxpd', BOTH, UNSIZED, 'RR,RM 66 0f 5f /r', PACKED],
  [Op.Sqrtpd]: ['sqrtpd', DEF, UNSIZED, 'RR,RM 66 0f 51 /r', PACKED],
  [Op.Cmppd]: ['cmppd', BOTH, UNSIZED, 'RRI,RMI 66 0f c2 /r ib', PACKED],
  [Op.Cvtdq2ps]: ['cvtdq2ps', DEF, UNSIZED, 'RR,RM 0f 5b /r', PACKED],
  [Op.Cvttps2dq]: ['cvttps2dq', DEF, UNSIZED, 'RR,RM f3 0f 5b /r', PACKED],
  [Op.Cvtdq2pd]: ['cvtdq2pd', DEF, UNSIZED, 'RR,RM f3 0f e6 /r', DOUBLE],
  [Op.Cvttpd2dq]: ['cvttpd2dq', DEF, UNSIZED, 'RR,RM 66 0f e6 /r', PACKED],
  [Op.Cvtps2pd]: ['cvtps2pd', DEF, UNSIZED, 'RR,RM 0f 5a /r', DOUBLE],
  [Op.Cvtpd2ps]: ['cvtpd2ps', DEF, UNSIZED, 'RR,RM 66 0f 5a /r', PACKED],
  [Op.Shufps]: ['shufps', BOTH, UNSIZED, 'RRI,RMI 0f c6 /r ib', PACKED],
  [Op.Shufpd]: ['shufpd', BOTH, UNSIZED, 'RRI,RMI 66 0f c6 /r ib', PACKED],
  [Op.Unpcklps]: ['unpcklps', BOTH, UNSIZED, 'RR,RM 0f 14 /r', PACKED],
  [Op.Unpckhps]: ['unpckhps', BOTH, UNSIZED, 'RR,RM 0f 15 /r', PACKED],
  [Op.Unpcklpd]: ['unpcklpd', BOTH, UNSIZED, 'RR,RM 66 0f 14 /r', PACKED],
  [Op.Unpckhpd]: ['unpckhpd', BOTH, UNSIZED, 'RR,RM 66 0f 15 /r', PACKED],
  [Op.Movmskps]: ['movmskps', DEF, LONG, 'RR 0f 50 /r', FROM_VECTOR],
  [Op.Movmskpd]: ['movmskpd', DEF, LONG, 'RR 66 0f 50 /r', FROM_VECTOR],
  [Op.Pmovmskb]: ['pmovmskb', DEF, LONG, 'RR 66 0f d7 /r', FROM_VECTOR],
  [Op.Pand]: ['pand', BOTH, UNSIZED, 'RR,RM 66 0f db /r', commuting(PACKED)],
  [Op.Pandn]: ['pandn', BOTH, UNSIZED, 'RR,RM 66 0f df /r', PACKED],
  [Op.Por]: ['por', BOTH, UNSIZED, 'RR,RM 66 0f eb /r', commuting(PACKED)],
  [Op.Pxor]: ['pxor', BOTH, UNSIZED, 'RR,RM 66 0f ef /r', commuting(PACKED)],
  [Op.Paddb]: ['paddb', BOTH, UNSIZED, 'RR,RM 66 0f fc /r', commuting(PACKED)],
  [Op.Paddw]: ['paddw', BOTH, UNSIZED, 'RR,RM 66 0f fd /r', commuting(PACKED)],
  [Op.Paddd]: ['paddd', BOTH, UNSIZED, 'RR,RM 66 0f fe /r', commuting(PACKED)],
  [Op.Paddq]: ['paddq', BOTH, UNSIZED, 'RR,RM 66 0f d4 /r', commuting(PACKED)],
  [Op.Psubb]: ['psubb', BOTH, UNSIZED, 'RR,RM 66 0f f8 /r', PACKED],
  [Op.Psubw]: ['psubw', BOTH, UNSIZED, 'RR,RM 66 0f f9 /r', PACKED],
  [Op.Psubd]: ['psubd', BOTH, UNSIZED, 'RR,RM 66 0f fa /r', PACKED],
  [Op.Psubq]: ['psubq', BOTH, UNSIZED, 'RR,RM 66 0f fb /r', PACKED],
  [Op.Paddsb]: ['paddsb', BOTH, UNSIZED, 'RR,RM 66 0f ec /r', commuting(PACKED)],
  [Op.Paddsw]: ['paddsw', BOTH, UNSIZED, 'RR,RM 66 0f ed /r', commuting(PACKED)],
  [Op.Paddusb]: ['paddusb', BOTH, UNSIZED, 'RR,RM 66 0f dc /r', commuting(PACKED)],
  [Op.Paddusw]: ['paddusw', BOTH, UNSIZED, 'RR,RM 66 0f dd /r', commuting(PACKED)],
  [Op.Psubsb]: ['psubsb', BOTH, UNSIZED, 'RR,RM 66 0f e8 /r', PACKED],
  [Op.Psubsw]: ['psubsw', BOTH, UNSIZED, 'RR,RM 66 0f e9 /r', PACKED],
  [Op.Psubusb]: ['psubusb', BOTH, UNSIZED, 'RR,RM 66 0f d8 /r', PACKED],
  [Op.Psubusw]: ['psubusw', BOTH, UNSIZED, 'RR,RM 66 0f d9 /r', PACKED],
  [Op.Pmullw]: ['pmullw', BOTH, UNSIZED, 'RR,RM 66 0f d5 /r', commuting(PACKED)],
  [Op.Pmulhw]: ['pmulhw', BOTH, UNSIZED, 'RR,RM 66 0f e5 /r', commuting(PACKED)],
  [Op.Pmulhuw]: ['pmulhuw', BOTH, UNSIZED, 'RR,RM 66 0f e4 /r', commuting(PACKED)],
  [Op.Pmuludq]: ['pmuludq', BOTH, UNSIZED, 'RR,RM 66 0f f4 /r', commuting(PACKED)],
  [Op.Pmaddwd]: ['pmaddwd', BOTH, UNSIZED, 'RR,RM 66 0f f5 /r', commuting(PACKED)],
  [Op.Psadbw]: ['psadbw', BOTH, UNSIZED, 'RR,RM 66 0f f6 /r', commuting(PACKED)],
  [Op.Pavgb]: ['pavgb', BOTH, UNSIZED, 'RR,RM 66 0f e0 /r', commuting(PACKED)],
  [Op.Pavgw]: ['pavgw', BOTH, UNSIZED, 'RR,RM 66 0f e3 /r', commuting(PACKED)],
  [Op.Pminub]: ['pminub', BOTH, UNSIZED, 'RR,RM 66 0f da /r', commuting(PACKED)],
  [Op.Pmaxub]: ['pmaxub', BOTH, UNSIZED, 'RR,RM 66 0f de /r', commuting(PACKED)],
  [Op.Pminsw]: ['pminsw', BOTH, UNSIZED, 'RR,RM 66 0f ea /r', commuting(PACKED)],
  [Op.Pmaxsw]: ['pmaxsw', BOTH, UNSIZED, 'RR,RM 66 0f ee /r', commuting(PACKED)],
  [Op.Pcmpeqb]: ['pcmpeqb', BOTH, UNSIZED, 'RR,RM 66 0f 74 /r', commuting(PACKED)],
  [Op.Pcmpeqw]: ['pcmpeqw', BOTH, UNSIZED, 'RR,RM 66 0f 75 /r', commuting(PACKED)],
  [Op.Pcmpeqd]: ['pcmpeqd', BOTH, UNSIZED, 'RR,RM 66 0f 76 /r', commuting(PACKED)],
  [Op.Pcmpgtb]: ['pcmpgtb', BOTH, UNSIZED, 'RR,RM 66 0f 64 /r', PACKED],
  [Op.Pcmpgtw]: ['pcmpgtw', BOTH, UNSIZED, 'RR,RM 66 0f 65 /r', PACKED],
  [Op.Pcmpgtd]: ['pcmpgtd', BOTH, UNSIZED, 'RR,RM 66 0f 66 /r', PACKED],
  [Op.Psllw]: ['psllw', BOTH, UNSIZED, 'RR,RM 66 0f f1 /r; RI 66 0f 71 /6 ib', PACKED],
  [Op.Pslld]: ['pslld', BOTH, UNSIZED, 'RR,RM 66 0f f2 /r; RI 66 0f 72 /6 ib', PACKED],
  [Op.Psllq]: ['psllq', BOTH, UNSIZED, 'RR,RM 66 0f f3 /r; RI 66 0f 73 /6 ib', PACKED],
  [Op.Psrlw]: ['psrlw', BOTH, UNSIZED, 'RR,RM 66 0f d1 /r; RI 66 0f 71 /2 ib', PACKED],
  [Op.Psrld]: ['psrld', BOTH, UNSIZED, 'RR,RM 66 0f d2 /r; RI 66 0f 72 /2 ib', PACKED],
  [Op.Psrlq]: ['psrlq', BOTH, UNSIZED, 'RR,RM 66 0f d3 /r; RI 66 0f 73 /2 ib', PACKED],
  [Op.Psraw]: ['psraw', BOTH, UNSIZED, 'RR,RM 66 0f e1 /r; RI 66 0f 71 /4 ib', PACKED],
  [Op.Psrad]: ['psrad', BOTH, UNSIZED, 'RR,RM 66 0f e2 /r; RI 66 0f 72 /4 ib', PACKED],
  [Op.Pslldq]: ['pslldq', BOTH, UNSIZED, 'RI 66 0f 73 /7 ib', PACKED],
  [Op.Psrldq]: ['psrldq', BOTH, UNSIZED, 'RI 66 0f 73 /3 ib', PACKED],
  [Op.Punpcklbw]: ['punpcklbw', BOTH, UNSIZED, 'RR,RM 66 0f 60 /r', PACKED],
  [Op.Punpcklwd]: ['punpcklwd', BOTH, UNSIZED, 'RR,RM 66 0f 61 /r', PACKED],
  [Op.Punpckldq]: ['punpckldq', BOTH, UNSIZED, 'RR,RM 66 0f 62 /r', PACKED],
  [Op.Punpcklqdq]: ['punpcklqdq', BOTH, UNSIZED, 'RR,RM 66 0f 6c /r', PACKED],
  [Op.Punpckhbw]: ['punpckhbw', BOTH, UNSIZED, 'RR,RM 66 0f 68 /r', PACKED],
  [Op.Punpckhwd]: ['punpckhwd', BOTH, UNSIZED, 'RR,RM 66 0f 69 /r', PACKED],
  [Op.Punpckhdq]: ['punpckhdq', BOTH, UNSIZED, 'RR,RM 66 0f 6a /r', PACKED],
  [Op.Punpckhqdq]: ['punpckhqdq', BOTH, UNSIZED, 'RR,RM 66 0f 6d /r', PACKED],
  [Op.Packsswb]: ['packsswb', BOTH, UNSIZED, 'RR,RM 66 0f 63 /r', PACKED],
  [Op.Packssdw]: ['packssdw', BOTH, UNSIZED, 'RR,RM 66 0f 6b /r', PACKED],
  [Op.Packuswb]: ['packuswb', BOTH, UNSIZED, 'RR,RM 66 0f 67 /r', PACKED],
  [Op.Pshufd]: ['pshufd', DEF, UNSIZED, 'RRI,RMI 66 0f 70 /r ib', PACKED],
  [Op.Pshuflw]: ['pshuflw', DEF, UNSIZED, 'RRI,RMI f2 0f 70 /r ib', PACKED],
  [Op.Pshufhw]: ['pshufhw', DEF, UNSIZED, 'RRI,RMI f3 0f 70 /r ib', PACKED],
  [Op.Pinsrw]: ['pinsrw', BOTH, LONG, 'RRI,RMI 66 0f c4 /r ib', { ...TO_VECTOR, memoryBytes: 2 }],
  [Op.Pextrw]: ['pextrw', DEF, LONG, 'RRI 66 0f c5 /r ib', FROM_VECTOR],

  [Op.Fld32]: ['fld', USE, UNSIZED, 'M d9 /0', { memoryBytes: 4 }],
  [Op.Fld64]: ['fld', USE, UNSIZED, 'M dd /0', { memoryBytes: 8 }],
  [Op.Fld80]: ['fld', USE, UNSIZED, 'M db /5', { memoryBytes: 10 }],
  [Op.Fstp32]: ['fstp', DEF, UNSIZED, 'M d9 /3', { memoryBytes: 4 }],
  [Op.Fstp64]: ['fstp', DEF, UNSIZED, 'M dd /3', { memoryBytes: 8 }],
  [Op.Fstp80]: ['fstp', DEF, UNSIZED, 'M db /7', { memoryBytes: 10 }],
  [Op.Fild64]: ['fild', USE, UNSIZED, 'M df /5', { memoryBytes: 8 }],
  [Op.Fistp64]: ['fistp', DEF, UNSIZED, 'M df /7', { memoryBytes: 8 }],
  [Op.Fnstcw]: ['fnstcw', DEF, UNSIZED, 'M d9 /7', { memoryBytes: 2 }],
  [Op.Fldcw]: ['fldcw', USE, UNSIZED, 'M d9 /5', { memoryBytes: 2 }],
  [Op.Faddp]: ['faddp st1', USE, UNSIZED, '- de c1'],
  [Op.Fsubp]: ['fsubp st1', USE, UNSIZED, '- de e9'],
  [Op.Fmulp]: ['fmulp st1', USE, UNSIZED, '- de c9'],
  [Op.Fdivp]: ['fdivp st1', USE, UNSIZED, '- de f9'],
  [Op.Fchs]: ['fchs', USE, UNSIZED, '- d9 e0'],
  [Op.Fabs]: ['fabs', USE, UNSIZED, '- d9 e1'],
  [Op.Fsqrt]: ['fsqrt', USE, UNSIZED, '- d9 fa'],
  [Op.Fucomip]: ['fucomip st1', USE, UNSIZED, '- df e9', FLAGS],
  [Op.Fpop]: ['fstp st0', USE, UNSIZED, '- dd d8'],
};
