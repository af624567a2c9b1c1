import { MachineModule, Role, Trait } from '@spillway/mir';
import { needs } from '@spillway/tooling';
import { allForms, describeForm, Flags, opcodeName, opcodeNamed, RAX, systemV } from '@spillway/x64';
import { beforeAll, describe, expect, it } from 'vitest';
import { Code } from '../../../packages/x64/test/machine-code.js';
import { audit, formsReached } from '../src/harness/audit.js';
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
    expect(audit(record({ module, functions: [main.fn, callee.fn] }))).toEqual([
      'the unwind tables lose the caller of pop.r64 at callee+1',
      'call.symbol at main+1 changed rbx, which its callee preserves',
    ]);
  });
});
