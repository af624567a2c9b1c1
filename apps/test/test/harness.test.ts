import { readFileSync } from 'node:fs';
import { ElfWriter } from '@spillway/emit-elf';
import { MachineModule, Role, Trait } from '@spillway/mir';
import { needs } from '@spillway/tooling';
import { allForms, describeForm, Flags, opcodeName, opcodeNamed, RAX, systemV } from '@spillway/x64';
import { beforeAll, describe, expect, it } from 'vitest';
import { Code, emit } from '../../../packages/x64/test/machine-code.js';
import { audit, formsReached } from '../src/harness/audit.js';
import { compiledProgram } from '../src/harness/compiled.js';
import { everyForm } from '../src/harness/every-form.js';
import { record } from '../src/harness/record.js';

describe.runIf(needs('gdb', 'cc', 'nm'))('the harness under gdb', () => {
  let recording;
  beforeAll(() => {
    recording = record(everyForm());
  });

  it('reaches every form but the two traps', () => {
    const reached = formsReached(recording);
    expect(
      allForms()
        .filter((form) => !reached.has(form))
        .map(opcodeName),
    ).toEqual(['ud2', 'int3']);
  });

  it('finds the opcode table right', () => {
    expect(audit(recording)).toEqual([]);
  });

  it.each([
    ['add.rr32', { flagsWritten: Flags.All & ~Flags.Overflow }, 'the flags overflow'],
    ['rol.r8', { flagsMaybeWritten: Flags.Overflow }, 'the flags carry'],
    ['div.m64', { writes: 1 << RAX }, 'rdx'],
    ['paddd.rr', { access: Role.Use }, 'xmm1'],
    ['xchg.mr32', { writesSecond: false }, 'r9'],
    ['syscall', { writes: 1 << RAX }, 'rcx, r11'],
  ])('catches a wrong entry planted for %s', (name, wrong, changed) => {
    const table = (form) => (form === opcodeNamed(name) ? { ...describeForm(form), ...wrong } : describeForm(form));
    expect(audit(recording, table)[0]).toMatch(new RegExp(`^${name} at main\\+\\d+ changed ${changed},`));
  });

  it.each([
    ['cases/dirty-bits.ll', { registers: 2 }],
    ['faults/aligned-slots.ll', {}],
  ])('finds nothing wrong in %s compiled with %j', (name, options) => {
    const text = readFileSync(new URL(`../programs/${name}`, import.meta.url));
    const run = record(compiledProgram({ name, text }, options), 1500);
    expect(run.snapshots.length).toBeGreaterThan(10);
    expect(audit(run)).toEqual([]);
  });

  it('catches a callee that breaks its convention, and a push that the unwind tables miss', () => {
    const module = new MachineModule('faulty');
    const callee = new Code(module, 'callee')
      .add('push.r64', 'rdi')
      .add('pop.r64', 'rdi')
      .add('not.r64', 'rbx')
      .add('ret');
    callee.fn.preserved = systemV.calleeSaved;
    const main = new Code(module, 'main').add('push.r64', 'rbx', { traits: Trait.Frame });
    main.add('call.symbol', '', { symbol: callee.symbol }).add('pop.r64', 'rbx', { traits: Trait.Frame }).add('ret');
    expect(audit(record({ object: emit(ElfWriter, module, [main, callee]), functions: [main.fn, callee.fn] }))).toEqual(
      [
        'the unwind tables lose the caller of pop.r64 at callee+1',
        'call.symbol at main+1 changed rbx, which its callee preserves',
      ],
    );
  });
});
