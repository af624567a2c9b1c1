import { ENTRY, IrFunction, NO_BLOCK, NO_VALUE, Op, type Signature, type Value } from '@spillway/ir';

/**
 * Copies a function's body under another signature. The old parameters become `standIns`, values in no block
 * that the caller must replace.
 */
export function copyFunction(source: IrFunction, signature: Signature): { fn: IrFunction; standIns: Value[] } {
  const originals = [...source.parameters];
  for (let value = 0 as Value; value < source.valueCount; value++) {
    if (source.blockOf(value) !== NO_BLOCK) originals.push(value);
  }
  const fn = new IrFunction(source.module, source.symbol, signature, 2 * originals.length + 32);
  const copies = new Int32Array(source.valueCount).fill(NO_VALUE);
  for (let index = 0; index < originals.length; index++)
    copies[originals[index]] = copyValue(source, fn, originals[index]);
  // What is in no block is copied only if something names it.
  const copyOf = (value: Value): Value => {
    if (copies[value] === NO_VALUE) {
      copies[value] = copyValue(source, fn, value);
      originals.push(value);
    }
    return copies[value] as Value;
  };
  for (let index = 0; index < originals.length; index++) {
    const value = originals[index];
    if (source.operandCount(value) === 0) continue;
    const operands = source.operands(value);
    for (let position = 0; position < operands.length; position++) operands[position] = copyOf(operands[position]);
    fn.setOperands(copyOf(value), operands);
  }
  for (let block = ENTRY; block < source.blockCount; block++) {
    if (block > 0) fn.addBlock();
    fn.successors[block] = [...source.successors[block]];
    fn.weights[block] = source.weights[block];
    for (let value = source.first(block); value !== NO_VALUE; value = source.next(value)) {
      fn.insert(copyOf(value), block);
    }
  }
  for (const [value, name] of source.valueNames) if (copies[value] !== NO_VALUE) fn.valueNames.set(copyOf(value), name);
  for (const [block, name] of source.blockNames) fn.blockNames.set(block, name);
  fn.entryCount = source.entryCount;
  return { fn, standIns: source.parameters.map(copyOf) };
}

/** Copies all of a value but its operands. */
function copyValue(source: IrFunction, fn: IrFunction, value: Value): Value {
  const op = source.op(value);
  const type = source.type(value);
  if (op === Op.Constant && type.bits <= 64) return fn.constantOfHalves(type, source.low(value), source.high(value));
  if (op === Op.Constant) return fn.constantOfBits(type, source.bitsOf(value));
  if (op === Op.Global) return fn.global(source.symbolOf(value), source.offsetOf(value));
  if (op === Op.Undef) return fn.undef(type);
  if (op === Op.Zero) return fn.zero(type);

  const copy = op === Op.Phi ? fn.createPhi(type) : fn.create(op, type);
  if (op === Op.Phi) fn.setIncoming(copy, [...source.phiBlocks(value)], []);
  else if (op === Op.Call) fn.setCallSite(copy, source.callSite(value));
  else if (op === Op.Shuffle) fn.setShuffleMask(copy, source.shuffleMask(value));
  else fn.setImmediate(copy, source.immediate(value));
  fn.setFlags(copy, source.flags(value));
  fn.setAlignment(copy, source.alignment(value));
  fn.setLocation(copy, source.location(value));
  return copy;
}
