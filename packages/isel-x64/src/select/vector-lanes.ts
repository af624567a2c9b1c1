/** Moving lanes within, into and out of xmm registers. `legalize/vector-shuffles.ts` lists the masks that reach here. */
import { f32, i16, i64, Op, TypeKind, type Value } from '@spillway/ir';
import { NO_REGISTER, type Register } from '@spillway/mir';
import { Operation, Width } from '@spillway/x64';
import { interleaveMask } from '../legalize/vector-shuffles.js';
import { workingWidth } from './emitter.js';
import { narrowSource } from './extension.js';
import type { Selection } from './selection.js';

const lowInterleaves = [Operation.Punpcklbw, Operation.Punpcklwd, Operation.Punpckldq, Operation.Punpcklqdq];
const highInterleaves = [Operation.Punpckhbw, Operation.Punpckhwd, Operation.Punpckhdq, Operation.Punpckhqdq];

/** Four choices among four lanes, as an immediate. */
function packChoices(lanes: readonly number[]): number {
  return lanes.reduce((immediate, lane, index) => immediate | ((lane & 3) << (2 * index)), 0);
}

/** A register to read lanes from. A float that is only put in the lowest lane is there already. */
function lanesOf(s: Selection, vector: Value): Register {
  const { ir } = s;
  const source = s.resolve(vector);
  const isFloatLane = ir.op(source) === Op.InsertElement && ir.type(source).element.kind === TypeKind.Float;
  return s.use(
    isFloatLane && s.survey.uses(source) === 1 && s.survey.uses(vector) === 1 ? ir.operand(source, 1) : vector,
  );
}

export function selectShuffle(s: Selection, shuffle: Value): void {
  const { ir } = s;
  const type = ir.type(shuffle);
  const [a, b] = ir.operands(shuffle);
  const mask = ir.shuffleMask(shuffle);
  const result = s.result(shuffle);
  const mix = (operation: Operation, immediate?: number): void =>
    void s.emitTied(operation, Width.W32, result, s.use(a), lanesOf(s, b), immediate);
  const isInterleave = (high: boolean): boolean =>
    interleaveMask(type.count, high).every((lane, index) => lane === mask[index]);

  if (isInterleave(false)) mix(lowInterleaves[Math.log2(type.element.size)]);
  else if (isInterleave(true)) mix(highInterleaves[Math.log2(type.element.size)]);
  else if (type.count === 16) {
    const down = ir.op(b) === Op.Zero;
    s.emitTied(
      down ? Operation.Psrldq : Operation.Pslldq,
      Width.W32,
      result,
      s.use(down ? a : b),
      NO_REGISTER,
      down ? mask[0] : 16 - mask[0],
    );
  } else if (type.count === 8) {
    const low = mask.slice(4).every((lane, index) => lane === 4 + index);
    s.emit(
      low ? Operation.Pshuflw : Operation.Pshufhw,
      Width.W32,
      result,
      lanesOf(s, a),
      packChoices(low ? mask.slice(0, 4) : mask.slice(4)),
    );
  } else if (mask[3] >= 4) mix(Operation.Shufps, packChoices(mask));
  else if (mask[0] === 4) mix(Operation.MergeSs);
  else s.emit(Operation.Pshufd, Width.W32, result, lanesOf(s, a), packChoices(mask));
}

/** A word into any lane, or any scalar into the lowest lane of a register whose other lanes do not matter. */
export function selectInsertion(s: Selection, insertion: Value): void {
  const { ir } = s;
  const [vector, scalar, index] = ir.operands(insertion);
  const type = ir.type(scalar);
  const result = s.result(insertion);
  if (ir.op(vector) !== Op.Undef || ir.low(index) !== 0) {
    s.emitTied(Operation.Pinsrw, Width.W32, result, s.use(vector), narrowSource(s, scalar), ir.low(index));
    return;
  }
  const source = s.source(scalar);
  if (type.kind !== TypeKind.Float) s.emit(Operation.MovToXmm, workingWidth(type), result, source);
  else if (typeof source === 'number') s.emit(Operation.Movaps, Width.W32, result, source);
  else s.emit(type === f32 ? Operation.Movss : Operation.Movsd, Width.W32, result, source);
}

/** Any word, or the lowest lane. A copy cannot change a register's size, so a float takes a `movaps`. */
export function selectExtraction(s: Selection, extraction: Value): void {
  const { ir } = s;
  const type = ir.type(extraction);
  const [vector, index] = ir.operands(extraction);
  const result = s.result(extraction);
  if (type === i16) s.emit(Operation.Pextrw, Width.W32, result, s.use(vector), ir.low(index));
  else if (type.kind === TypeKind.Float) s.emit(Operation.Movaps, Width.W32, result, s.use(vector));
  else s.emit(Operation.MovFromXmm, type === i64 ? Width.W64 : Width.W32, result, s.use(vector));
}

/** The register to store a value from. A float need not leave the vector whose lowest lane it is. */
export function storedRegister(s: Selection, value: Value): Register {
  const isLane = s.canAbsorb(value, Op.ExtractElement) && s.ir.type(value).kind === TypeKind.Float;
  return s.use(isLane ? s.ir.operand(value, 0) : value);
}
