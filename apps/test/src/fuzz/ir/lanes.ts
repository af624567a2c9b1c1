// Random operations that move values between lanes, or between vectors and scalars.
import { times } from '../random.js';
import { operand, operandOrConstant, withoutNan } from './conversions.js';
import {
  float,
  i32,
  integer,
  laneOf,
  splat,
  suffixOf,
  totalBits,
  type Type,
  typed,
  type Value,
  withLanes,
} from './types.js';
import type { Writer } from './writer.js';

type Operation = (writer: Writer, vector: Value) => Value;

function laneIndex(writer: Writer, { lanes }: Type): string {
  if (writer.random.chance(0.8)) return `i32 ${writer.random.below(lanes)}`;
  return typed(writer.binary('urem', operand(writer, i32), splat(i32, lanes)));
}

const extract: Operation = (writer, vector) =>
  writer.emit(laneOf(vector.type), `extractelement ${typed(vector)}, ${laneIndex(writer, vector.type)}`);

const insert: Operation = (writer, vector) => {
  const lane = typed(operandOrConstant(writer, laneOf(vector.type)));
  return writer.emit(vector.type, `insertelement ${typed(vector)}, ${lane}, ${laneIndex(writer, vector.type)}`);
};

/** As the vectoriser writes it, with poison in the lanes that are never read. */
const broadcast: Operation = (writer, { type }) => {
  const first = writer.emit(type, `insertelement ${type.name} poison, ${typed(operand(writer, laneOf(type)))}, i64 0`);
  return writer.emit(type, `shufflevector ${typed(first)}, ${type.name} poison, <${type.lanes} x i32> zeroinitializer`);
};

const shuffle: Operation = (writer, vector) => {
  const { random } = writer;
  const { lanes } = vector.type;
  const length = random.chance(0.75) ? lanes : random.pick([2, 4, Math.min(16, lanes * 2)]);
  const offset = random.below(lanes);
  const half = random.pick([0, lanes >> 1]);
  const source = random.pick<(lane: number) => number>([
    () => random.below(lanes * 2),
    () => random.below(lanes),
    (lane) => lanes - 1 - (lane % lanes),
    (lane) => lane + offset,
    (lane) => lane + half,
    (lane) => lane * 2 + (offset % 2),
    (lane) => (lane >> 1) + half + (lane % 2) * lanes,
    (lane) => lane + random.below(2) * lanes,
  ]);
  const mask = times(length, (lane) => `i32 ${source(lane) % (lanes * 2)}`).join(', ');
  const other = typed(operandOrConstant(writer, vector.type));
  return writer.emit(
    withLanes(vector.type, length),
    `shufflevector ${typed(vector)}, ${other}, <${length} x i32> <${mask}>`,
  );
};

const reduce: Operation = (writer, vector) => {
  const lane = laneOf(vector.type);
  // Float sums keep their order without `reassoc`, and start from a scalar.
  const [names, operands] =
    lane.kind === 'float'
      ? [
          ['fadd', 'fmul'],
          [operand(writer, lane), vector],
        ]
      : [['add', 'add', 'mul', 'and', 'or', 'xor', 'smin', 'smax', 'umin', 'umax'], [vector]];
  const name = `vector.reduce.${writer.random.pick(names)}.${suffixOf(vector.type)}`;
  return writer.emit(lane, writer.callText(lane.name, name, operands));
};

/** The same bits, cut up differently. */
const recut: Operation = (writer, vector) => {
  const total = totalBits(vector.type);
  const widths = [8, 16, 32, 64].filter((bits) => total % bits === 0 && total > bits && total / bits <= 32);
  const choices = widths.map((bits) => integer(bits, total / bits));
  if (writer.has('floats'))
    choices.push(...widths.filter((bits) => bits >= 32).map((bits) => float(bits, total / bits)));
  if (total <= 64 || (total === 128 && writer.has('wide'))) choices.push(integer(total));
  if (choices.length === 0) return extract(writer, vector);
  return withoutNan(writer, writer.cast('bitcast', withoutNan(writer, vector), writer.random.pick(choices)));
};

export function acrossLanes(writer: Writer, type: Type): Value {
  const operation = writer.random.weighted([
    [3, extract],
    [3, insert],
    [2, broadcast],
    [8, shuffle],
    [3, reduce],
    [3, recut],
  ]);
  return operation(writer, operand(writer, type));
}
