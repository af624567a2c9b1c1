import { alignUp, f80, TypeKind, type Parameter, type Type } from '@spillway/ir';
import { NO_REGISTER, type Register } from '@spillway/mir';
import type { Convention } from '@spillway/x64';
import { isGeneral } from './emitter.js';

/** Where a convention puts each argument of a legalised signature. */
export class ArgumentPlaces {
  /** `NO_REGISTER` for an argument on the stack. */
  readonly registers: Register[] = [];
  /** From the start of the arguments on the stack. */
  readonly offsets: number[] = [];
  integerCount: number = 0;
  vectorCount: number = 0;
  stackSize: number = 0;
  stackAlign: number = 8;

  constructor(parameters: readonly Parameter[], { integerArguments, vectorArguments }: Convention) {
    for (let index = 0; index < parameters.length; index++) {
      const { type, byValue, stackAlign, firstOfPair } = parameters[index];
      // A pair that does not fit goes on the stack whole, and leaves the last register to a later argument.
      const followsHalfOnStack =
        index > 0 && parameters[index - 1].firstOfPair && this.registers[index - 1] === NO_REGISTER;
      const integersLeft = integerArguments.length - this.integerCount;
      if (byValue !== undefined) this.onStack(byValue.size, stackAlign || byValue.align);
      else if (isGeneral(type) && integersLeft >= (firstOfPair ? 2 : 1) && !followsHalfOnStack) {
        this.inRegister(integerArguments[this.integerCount++]);
      } else if (!isGeneral(type) && type !== f80 && this.vectorCount < vectorArguments.length) {
        this.inRegister(vectorArguments[this.vectorCount++]);
      } else this.onStack(type.size, Math.max(stackAlign, type.align));
    }
  }

  private inRegister(register: Register): void {
    this.registers.push(register);
    this.offsets.push(0);
  }

  private onStack(size: number, align: number): void {
    const offset = alignUp(this.stackSize, align);
    this.registers.push(NO_REGISTER);
    this.offsets.push(offset);
    this.stackSize = offset + alignUp(size, 8);
    this.stackAlign = Math.max(this.stackAlign, align);
  }
}

const NOTHING: readonly Type[] = [];

/** The values that make up a legalised result. */
export function resultTypes(result: Type): readonly Type[] {
  return result.kind === TypeKind.Void ? NOTHING : result.kind === TypeKind.Struct ? result.fields : [result];
}

/** The register of each of them; `NO_REGISTER` for one that comes on the x87's stack. */
export function resultRegisters(types: readonly Type[], convention: Convention): Register[] {
  let integers = 0;
  let vectors = 0;
  return types.map((type) => {
    if (isGeneral(type)) return convention.integerResults[integers++];
    return type === f80 ? NO_REGISTER : convention.vectorResults[vectors++];
  });
}
