import { MachineModule, Role } from '@spillway/mir';
import * as x64 from '@spillway/x64';
import { describe, expect, it } from 'vitest';
import { Code } from './machine-code.js';

const { Condition, Flags, opcodeName, opcodeNamed } = x64;

describe('the opcode table', () => {
  it('names each form, and finds it by that name', () => {
    for (const form of x64.allForms()) expect(opcodeNamed(opcodeName(form))).toBe(form);
    expect(opcodeName(x64.opcode(x64.Operation.Add, x64.Shape.RR))).toBe('add.rr32');
    expect(['add.rr7', 'add.xx32', 'generic', 'plus', ''].map(opcodeNamed)).toEqual([-1, -1, -1, -1, -1]);
  });

  it.each([
    ['add.rr32', 0, 'add.mr32'],
    ['add.rr32', 1, 'add.rm32'],
    ['imulimmediate.rri64', 1, 'imulimmediate.rmi64'],
    ['movfromxmm.rr64', 0, 'movfromxmm.mr64'],
    ['imul.rr32', 0, 'none'],
    ['bt.rr32', 0, 'none'],
    ['xchg.rr64', 0, 'none'],
    ['mergesd.rr', 1, 'none'],
    ['zero.r32', 0, 'none'],
  ])('gives %s with operand %i in memory: %s', (name, index, expected) => {
    expect(x64.memoryFormOf(opcodeNamed(name), index)).toBe(opcodeNamed(expected));
  });

  it('tells a shift by cl from a shift by an immediate', () => {
    const shift = (name) => x64.describeForm(opcodeNamed(name));
    expect(shift('shl.r32')).toMatchObject({ flagsWritten: 0, flagsMaybeWritten: Flags.All, reads: 1 << x64.RCX });
    expect(shift('shl.ri32')).toMatchObject({ flagsWritten: Flags.All, reads: 0, access: Role.Use | Role.Def });
  });

  it('knows the flags of a condition', () => {
    expect(x64.flagsReadBy(Condition.A)).toBe(Flags.Carry | Flags.Zero);
    expect(x64.flagsReadBy(Condition.L)).toBe(Flags.Sign | Flags.Overflow);
    expect(x64.flagsReadBy(Condition.UnorderedOrUnequal)).toBe(Flags.Zero | Flags.Parity);
  });
});

describe('the assembler', () => {
  it.each([
    ['branch', '', {}, 'is not an x86-64 instruction'],
    ['lea.rm8', 'rax', {}, 'is not an x86-64 instruction'],
    ['mov.rr64', 'rax xmm2', {}, 'register of its bank'],
    ['add.ri64', 'rax', { immediate: 2 ** 31 }, 'does not fit in 32 bits'],
    ['mov.rm64', 'rax', { index: 'rsp', scale: 4 }, 'rsp cannot be an index'],
    ['mov.rm64', 'rax', { base: 'rax', symbol: { id: 0 } }, 'can have no register'],
    ['jmp.label', '', { immediate: 1 }, 'not in the layout'],
  ])('refuses %s %s %j', (name, registers, more, message) => {
    const { fn } = new Code(new MachineModule('m'), 'f').add(name, registers, more);
    fn.addBlock();
    expect(() => new x64.Assembler().assemble(fn, new x64.ByteBuffer())).toThrow(message);
  });
});
