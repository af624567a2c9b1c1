/**
 * Turns a signature into one of legal types, placed as LLVM's System V lowering places the original. Where LLVM 19
 * wastes `r9` on a wide integer that goes to the stack, this follows the ABI and gcc instead.
 */
import {
  Extension,
  f80,
  i32,
  parameter,
  ptr,
  structType,
  TypeKind,
  voidType,
  type Parameter,
  type Signature,
  type Type,
} from '@spillway/ir';
import { isLegalType, isWide, legalTypes, partTypes } from './parts.js';

const INTEGER_RESULTS = 3;
const SSE_RESULTS = 4;
const X87_RESULTS = 2;

/** Whether the selector can lower this signature as it is. */
export function isLegalSignature({ result, parameters }: Signature): boolean {
  for (let index = 0; index < parameters.length; index++) if (!isLegalType(parameters[index].type)) return false;
  return isLegalType(result) || (result.fields.length > 1 && result.fields.every(isLegalType) && fitsRegisters(result));
}

/** Whether a result comes back in registers, and not through a hidden pointer. */
export function fitsRegisters(result: Type): boolean {
  const types = legalTypes(result);
  const integers = types.filter((type) => type.kind <= TypeKind.Pointer).length;
  const x87 = types.filter((type) => type === f80).length;
  return integers <= INTEGER_RESULTS && x87 <= X87_RESULTS && types.length - integers - x87 <= SSE_RESULTS;
}

/** The parameters of legal type that carry one parameter. */
export function legalParameters(original: Parameter): Parameter[] {
  const { type, extension, stackAlign } = original;
  if (isLegalType(type)) return [original];
  const parts = partTypes(type);
  if (isWide(type) && parts.length === 2) {
    return [parameter(parts[0], { firstOfPair: true, stackAlign: Math.max(stackAlign, 16) }), parameter(parts[1])];
  }
  return parts.flatMap((part, index) =>
    legalParameters(
      parameter(part, {
        extension: part.bits < i32.bits ? extension : Extension.None,
        stackAlign: index === 0 ? stackAlign : 0,
      }),
    ),
  );
}

/** The signature that the selector sees in place of this one. */
export function legalSignature(original: Signature): Signature {
  const parameters = original.parameters.flatMap(legalParameters);
  if (isLegalType(original.result)) return { ...original, parameters };
  const inRegisters = fitsRegisters(original.result);
  if (!inRegisters) parameters.unshift(parameter(ptr, { structReturn: true }));
  const results = inRegisters ? legalTypes(original.result) : [];
  const result = results.length > 1 ? structType(results) : (results.at(0) ?? voidType);
  return { result, resultExtension: Extension.None, parameters, variadic: original.variadic };
}
