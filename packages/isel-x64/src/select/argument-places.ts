import { alignUp, f80, TypeKind, type Parameter, type Type } from '@spillway/ir';
import { NO_REGISTER, type Register } from '@spillway/mir';
import type { Convention } from '@spillway/x64';
import { isGeneral } from './emitter.js';

/** Where a convention puts each argument of a legalised signature. */
export class ArgumentPlaces {
  /** `NO_REGISTER` for an argument on the stack. */
  readonly registers: Register[];
  /** For an argument on the stack: how far it is from the start of them. */
  readonly offsets: number[];
  integerCount: number = 0;
  vectorCount: number = 0;
  stackSize: number = 0;
  stackAlign: number = 8;

  constructor(parameters: readonly Parameter[], { integerArguments, vectorArguments }: Convention) {
    this.registers = new Array<Register>(parameters.length);
    this.offsets = new Array<number>(parameters.length);
    for (let index = 0; index < parameters.length; index++) {
      const { type, byValue, stackAlign, firstOfPair } = parameters[index];
      // A pair that does not fit goes on the stack whole, and leaves the last register to a later argument.
      const followsHalfOnStack =
        index > 0 && parameters[index - 1].firstOfPair && this.registers[index - 1] === NO_REGISTER;
      const integersLeft = integerArguments.length - this.integerCount;
      if (byValue !== undefined) this.onStack(index, byValue.size, stackAlign || byValue.align);
      else if (isGeneral(type) && integersLeft >= (firstOfPair ? 2 : 1) && !followsHalfOnStack) {
        this.registers[index] = integerArguments[this.integerCount++];
      } else if (!isGeneral(type) && type !== f80 && this.vectorCount < vectorArguments.length) {
        this.registers[index] = vectorArguments[this.vectorCount++];
      } else this.onStack(index, type.size, Math.max(stackAlign, type.align));
    }
  }

  private onStack(index: number, size: number, align: number): void {
    const offset = alignUp(this.stackSize, align);
    this.registers[index] = NO_REGISTER;
    this.offsets[index] = offset;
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
  const registers = new Array<Register>(types.length);
  for (let index = 0; index < types.length; index++) {
    if (isGeneral(types[index])) registers[index] = convention.integerResults[integers++];
    else registers[index] = types[index] === f80 ? NO_REGISTER : convention.vectorResults[vectors++];
  }
  return registers;
}
