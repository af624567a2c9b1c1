// Random operations on integers and floats, scalar or vector. Operands are first brought to where the result is defined.
import { convert, operand, operandOrConstant, resize, withoutNan } from './conversions.js';
import { constantOf, i1, integer, maskOf, randomLane, splat, suffixOf, type Type, typed, type Value } from './types.js';
import { never, type Writer } from './writer.js';

type Operation = (writer: Writer, type: Type) => Value;

const integerPredicates = 'eq ne ult ule ugt uge slt sle sgt sge'.split(' ');
const floatPredicates = 'oeq one olt ole ogt oge ord ueq une ult ule ugt uge uno'.split(' ');

/** A comparison of values with `lanes` lanes, or now and then a combination of two. */
export function condition(writer: Writer, lanes = 0): Value {
  const { random } = writer;
  if (random.chance(0.15))
    return writer.binary(random.pick(['and', 'or', 'xor']), condition(writer, lanes), condition(writer, lanes));
  const left =
    writer.find((type) => type.kind !== 'pointer' && type.lanes === lanes) ?? operand(writer, integer(32, lanes));
  const { type } = left;
  if (type.bits === 1 && random.chance(0.7)) return left;
  if (type.kind === 'float') return writer.compare(random.pick(floatPredicates), left, operandOrConstant(writer, type));
  const tested = random.chance(0.2) ? writer.binary('and', left, operandOrConstant(writer, type)) : left;
  const right = random.chance(0.25) ? splat(type, 0) : operandOrConstant(writer, type);
  return writer.compare(random.pick(integerPredicates), tested, right);
}

const select: Operation = (writer, type) => {
  const chooser = condition(writer, writer.random.chance(0.8) ? type.lanes : 0);
  return writer.select(chooser, operandOrConstant(writer, type), operandOrConstant(writer, type));
};

/** A minimum or maximum, written out. */
const selectCompared: Operation = (writer, type) => {
  const [left, right] = [operand(writer, type), operandOrConstant(writer, type)];
  const predicate = writer.random.pick(type.kind === 'float' ? floatPredicates : integerPredicates);
  return writer.select(writer.compare(predicate, left, right), left, right);
};

const conversion: Operation = (writer, type) => {
  const source = writer.find(
    ({ kind, lanes, name }) => kind !== 'pointer' && lanes === type.lanes && name !== type.name,
  );
  return convert(writer, source && writer.random.chance(0.8) ? source : condition(writer, type.lanes), type);
};

const freeze: Operation = (writer, type) => writer.emit(type, `freeze ${typed(operand(writer, type))}`);

function plain(...opcodes: string[]): Operation {
  return (writer, type) => {
    const operands = [operand(writer, type), operandOrConstant(writer, type)];
    if (writer.random.chance(0.15)) operands.reverse();
    return writer.binary(writer.random.pick(opcodes), operands[0], operands[1]);
  };
}

const shift: Operation = (writer, type) => {
  const { random } = writer;
  const mask = splat(type, 2 ** Math.floor(Math.log2(type.bits)) - 1);
  const variable = (): Value => writer.binary('and', operand(writer, type), mask);
  const amount = random.weighted([
    [4, () => splat(type, random.below(type.bits))],
    [1, () => constantOf(type, () => random.below(type.bits))],
    [4, variable],
  ])();
  return writer.binary(random.pick(['shl', 'lshr', 'ashr']), operandOrConstant(writer, type), amount);
};

/** Divisors are never 0 or -1. */
const division: Operation = (writer, type) => {
  const { random } = writer;
  const variable = (): Value => {
    const any = writer.binary('ashr', operand(writer, type), splat(type, random.below(type.bits - 1)));
    const risky = writer.compare('ule', writer.binary('add', any, splat(type, 1)), splat(type, 1));
    return writer.select(risky, splat(type, 3), any);
  };
  const constant = (): Value => {
    const lane = BigInt.asIntN(type.bits, BigInt(randomLane(random, type)));
    return splat(type, lane === 0n || lane === -1n ? 3 : lane);
  };
  const divisor = random.chance(0.5) ? variable() : constant();
  return writer.binary(random.pick(['udiv', 'sdiv', 'urem', 'srem']), operand(writer, type), divisor);
};

/** Instructions whose flags are true because the operands were narrow. */
const flagged: Operation = (writer, type) => {
  const half = Math.floor(type.bits / 2) - 1;
  const [opcode, extension] = writer.random.pick<[string, 'zext' | 'sext']>([
    ['add nuw nsw', 'zext'],
    ['add nsw', 'sext'],
    ['sub nsw', 'sext'],
    ['mul nuw nsw', 'zext'],
    ['mul nsw', 'sext'],
  ]);
  const narrow = (): Value => {
    const value = operand(writer, type);
    if (extension === 'sext') return writer.binary('ashr', value, splat(type, type.bits - half));
    return writer.binary('and', value, splat(type, (1n << BigInt(half)) - 1n));
  };
  return writer.binary(opcode, narrow(), narrow());
};

/** The high half of a product. */
const wideProduct: Operation = (writer, type) => {
  const extension = writer.random.pick(['zext', 'sext'] as const);
  const [left, right] = [0, 1].map(() => resize(writer, operand(writer, type), type.bits * 2, extension));
  const product = writer.binary('mul', left, right);
  return resize(writer, writer.binary('lshr', product, splat(product.type, type.bits)), type.bits);
};

const integerIntrinsic: Operation = (writer, type) => {
  const { random } = writer;
  const [first, second] = [operand(writer, type), operandOrConstant(writer, type)];
  const extremes = ['smin', 'smax', 'umin', 'umax'];
  const saturating = ['sadd.sat', 'uadd.sat', 'ssub.sat', 'usub.sat'];
  const funnel = (): Value => {
    const low = random.chance(0.5) ? first : second;
    return writer.intrinsic(random.pick(['fshl', 'fshr']), first, low, operandOrConstant(writer, type));
  };
  return random.weighted([
    [5, () => writer.intrinsic(random.pick([...extremes, ...extremes, ...saturating]), first, second)],
    [3, () => writer.intrinsic(random.pick(['abs', 'ctlz', 'cttz']), first, never)],
    [2, () => writer.intrinsic(random.pick(['ctpop', 'ctpop', 'bitreverse']), first)],
    [type.bits % 16 === 0 ? 1 : 0, () => writer.intrinsic('bswap', first)],
    [type.bits <= 128 ? 2 : 0, funnel],
  ])();
};

const withOverflow: Operation = (writer, type) => {
  const name = `${writer.random.pick(['sadd', 'uadd', 'ssub', 'usub', 'smul', 'umul'])}.with.overflow.${suffixOf(type)}`;
  const pairType = `{ ${type.name}, ${maskOf(type).name} }`;
  const pair = writer.emit(
    type,
    writer.callText(pairType, name, [operand(writer, type), operandOrConstant(writer, type)]),
  );
  writer.pool.push(writer.emit(i1, `extractvalue ${pairType} ${pair.text}, 1`));
  return writer.emit(type, `extractvalue ${pairType} ${pair.text}, 0`);
};

const floatIntrinsic: Operation = (writer, type) => {
  const { random } = writer;
  const value = operand(writer, type);
  // Either zero may be the lesser, so adding +0 makes them one.
  const extreme = (): Value => {
    const chosen = writer.intrinsic(random.pick(['minnum', 'maxnum']), value, operandOrConstant(writer, type));
    return writer.binary('fadd', chosen, splat(type, 0));
  };
  return random.weighted([
    [5, () => writer.intrinsic(random.pick(['fabs', 'fabs', 'floor', 'ceil', 'trunc', 'round', 'rint']), value)],
    [1, () => writer.intrinsic('sqrt', writer.intrinsic('fabs', value))],
    [1, () => writer.intrinsic('copysign', value, withoutNan(writer, operand(writer, type)))],
    [1, extreme],
  ])();
};

const negate: Operation = (writer, type) => writer.emit(type, `fneg ${typed(operand(writer, type))}`);

export function arithmetic(writer: Writer, type: Type): Value {
  const { bits, lanes } = type;
  const intrinsics = writer.has('intrinsics') ? 1 : 0;
  const ofFloats: [number, Operation][] = [
    [40, plain('fadd', 'fsub', 'fmul', 'fdiv')],
    [lanes === 0 ? 1 : 0, plain('frem')],
    [3, negate],
    [12 * intrinsics, floatIntrinsic],
  ];
  const ofIntegers: [number, Operation][] = [
    [40, plain('add', 'add', 'sub', 'mul', 'and', 'or', 'xor', 'xor')],
    [12, shift],
    [bits < 3 ? 0 : bits > 128 || lanes > 0 ? 1 : 7, division],
    [bits < 4 ? 0 : 4, flagged],
    [[8, 16, 32].includes(bits) || (bits === 64 && lanes === 0 && writer.has('wide')) ? 2 : 0, wideProduct],
    [bits > 1 ? 15 * intrinsics : 0, integerIntrinsic],
    [bits > 1 && bits <= 128 && lanes === 0 ? 4 * intrinsics : 0, withOverflow],
  ];
  const ofBoth: [number, Operation][] = [
    [8, select],
    [3, selectCompared],
    [12, conversion],
    [1, freeze],
  ];
  return writer.random.weighted([...ofBoth, ...(type.kind === 'float' ? ofFloats : ofIntegers)])(writer, type);
}
