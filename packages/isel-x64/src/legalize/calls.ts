/** Calls, returns and parameters whose types are not legal. */
import { Attribute, ENTRY, NO_VALUE, Op, voidType, type IrFunction, type Value } from '@spillway/ir';
import { fitsRegisters, isLegalSignature, legalParameters, legalSignature } from './convention.js';
import { copyFunction } from './copy-function.js';
import { flattenExtended, unflatten } from './flatten.js';
import { exceededLimit, isLegalType, times } from './parts.js';
import { Rewriter } from './rewriter.js';

/** Starts work on a function, or on a copy of it if its signature must change. */
export function rewriterFor(original: IrFunction): Rewriter {
  const { result, parameters } = original.signature;
  if (isLegalSignature(original.signature) && !returnsWholeStruct(original)) return new Rewriter(original);
  const types = parameters.map(({ type }) => type);
  const excess = [result, ...types].map(exceededLimit).find(Boolean);
  if (excess !== undefined) throw new Rewriter(original).refuse(excess);

  const { fn, standIns } = copyFunction(original, legalSignature(original.signature));
  const r = new Rewriter(fn, original.signature.resultExtension);
  const hidden = fitsRegisters(result) ? 0 : 1;
  unflatten(r, types, fn.parameters.slice(hidden)).forEach((value, index) => {
    r.replace(standIns[index], value);
    const name = original.valueNames.get(original.parameters[index]);
    if (name !== undefined) fn.valueNames.set(value, name);
  });
  if (hidden) storeResults(r, fn.parameters[0]);
  return r;
}

/** Returns of several registers are not ordinary IR, so they are written only into a copy. */
function returnsWholeStruct(fn: IrFunction): boolean {
  return fn.signature.result.isAggregate && fn === fn.symbol.body;
}

function storeResults(r: Rewriter, destination: Value): void {
  const { fn } = r;
  for (let block = ENTRY; block < fn.blockCount; block++) {
    const last = fn.last(block);
    if (last === NO_VALUE || fn.op(last) !== Op.Return) continue;
    r.ahead(last).store(destination, fn.operand(last, 0), 1);
    fn.setOperands(last, []);
  }
}

/** Returns one operand for each register. */
export function lowerReturn(r: Rewriter, value: Value): Value {
  const flat = flattenExtended(r, r.fn.operand(value, 0), r.resultExtension);
  r.fn.setOperands(r.return(), flat);
  return NO_VALUE;
}

/** Makes the same call with legal arguments and results. */
export function lowerCall(r: Rewriter, call: Value): Value {
  const { fn } = r;
  const site = fn.callSite(call);
  const { parameters, result } = site.signature;
  const args = parameters.flatMap(({ extension }, index) => flattenExtended(r, fn.operand(call, index + 1), extension));
  const signature = legalSignature(site.signature);
  const fixedCount = parameters.slice(0, site.fixedCount).flatMap(legalParameters).length;
  const callee = fn.operand(call, 0);

  if (fitsRegisters(result)) {
    const given = r.callWith(callee, args, { signature, fixedCount, attributes: site.attributes });
    if (isLegalType(result)) return result === voidType ? NO_VALUE : given;
    const { isAggregate, count } = signature.result;
    return unflatten(r, [result], isAggregate ? times(count, (index) => r.extractValue(given, index)) : [given])[0];
  }
  if (site.attributes & Attribute.MustTail) throw r.refuse('a musttail call must return its result in registers');
  const place = r.local(result);
  const attributes = site.attributes & ~(Attribute.Tail | Attribute.ReadNone | Attribute.ReadOnly);
  r.callWith(callee, [place, ...args], { signature, fixedCount: fixedCount + 1, attributes });
  return r.load(result, place);
}
