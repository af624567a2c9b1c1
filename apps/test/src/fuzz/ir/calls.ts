// The signatures of a random program's functions, and calls to them and to support/host.c.
import { times } from '../random.js';
import { operand, operandOrConstant } from './conversions.js';
import { basePointer } from './memory.js';
import { double, i32, i64, pointer, type Type, typed, type Value } from './types.js';
import type { Program, Writer } from './writer.js';

export const hostDeclarations = [
  'declare void @host_print(i64)',
  'declare i64 @host_hash(ptr, i64)',
  'declare i64 @host_clobber(i64)',
  'declare i64 @host_call_back(ptr, i64)',
];

export interface Signature {
  name: string;
  /** How callers find it: by name, through a pointer in a global, or from gcc's code. */
  reached: 'directly' | 'by pointer' | 'by callback';
  linkage: string;
  convention: string;
  parameters: { type: Type; attribute: string }[];
  /** More than one are returned as a struct. */
  results: Type[];
}

export function randomSignature(program: Program, index: number): Signature {
  const { random, palette, features } = program;
  const name = program.symbol(`f${index}`);
  const reached = random.weighted<Signature['reached']>([
    [7, 'directly'],
    [1, 'by pointer'],
    [1, 'by callback'],
  ]);
  const linkage = random.chance(0.85) ? 'internal' : random.pick(['dso_local', 'weak', 'hidden']);
  if (reached === 'by callback') {
    const parameters = [i64, i32, double].map((type) => ({ type, attribute: '' }));
    return { name, reached, linkage, convention: 'ccc', parameters, results: [i64] };
  }
  const parameters = times(random.between(0, random.pick([3, 6, 16])), () => {
    const type = random.chance(0.1) ? pointer : random.pick(palette);
    const narrow = type.kind === 'integer' && type.lanes === 0 && type.bits < 32;
    return { type, attribute: narrow ? random.pick(['', 'zeroext ', 'signext ']) : '' };
  });
  const count = random.pick(features.has('aggregates') ? [0, 1, 2, 2, 3, 5] : [0, 1, 1, 1, 1]);
  const convention = linkage === 'internal' && random.chance(0.3) ? 'fastcc' : 'ccc';
  return { name, reached, linkage, convention, parameters, results: times(count, () => random.pick(palette)) };
}

export function resultType({ results }: Signature): string {
  if (results.length < 2) return results[0]?.name ?? 'void';
  return `{ ${results.map(({ name }) => name).join(', ')} }`;
}

/** Calls a function of the program and returns its results. */
export function call(writer: Writer, callee: Signature): Value[] {
  const { name, reached, convention, parameters, results } = callee;
  if (reached === 'by callback')
    return [writer.emit(i64, `call i64 @host_call_back(ptr ${name}, ${typed(operand(writer, i64))})`)];
  const passed = parameters.map(({ type, attribute }) => {
    const value = type === pointer ? basePointer(writer) : operandOrConstant(writer, type);
    return `${type.name} ${attribute}${value.text}`;
  });
  const target = reached === 'by pointer' ? writer.emit(pointer, `load volatile ptr, ptr ${name}.address`).text : name;
  // `tail` promises that the callee cannot reach the caller's stack.
  const marker = parameters.some(({ type }) => type === pointer) ? '' : 'tail ';
  const text = `${marker}call ${convention} ${resultType(callee)} ${target}(${passed.join(', ')})`;
  if (results.length === 0) {
    writer.lines.push(text);
    return [];
  }
  const whole = writer.emit(results[0], text);
  if (results.length === 1) return [whole];
  return results.map((type, index) => writer.emit(type, `extractvalue ${resultType(callee)} ${whole.text}, ${index}`));
}

export function callHost(writer: Writer): Value {
  return writer.emit(i64, `call i64 @host_clobber(${typed(operand(writer, i64))})`);
}

export function returnResults(writer: Writer, signature: Signature, results: readonly Value[]): void {
  const type = resultType(signature);
  let whole = results.length === 1 ? results[0].text : 'poison';
  if (results.length > 1) {
    results.forEach((result, index) => {
      whole = writer.emit(result.type, `insertvalue ${type} ${whole}, ${typed(result)}, ${index}`).text;
    });
  }
  writer.lines.push(results.length === 0 ? 'ret void' : `ret ${type} ${whole}`);
}
