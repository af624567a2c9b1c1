import { ElfWriter, LinkError, linkExecutable } from '@spillway/emit-elf';
import { Anchor, Binding, MachineModule, SymbolKind } from '@spillway/mir';
import { needs } from '@spillway/tooling';
import { Condition } from '@spillway/x64';
import { describe, expect, it } from 'vitest';
import { Code, emit, linesOf, returning, variable, workshop } from '../../x64/test/machine-code.js';

const { run, status, write } = workshop();

function object(name, fill) {
  const module = new MachineModule(name, linesOf(name));
  return emit(ElfWriter, module, fill(module) ?? [], { debug: true });
}

/** An object whose `_start` runs `body` and exits with `edi`. */
function starting(body) {
  return object('start.tc', (module) => {
    const code = new Code(module, '_start').add('zero.r32', 'rdi', { line: 1 });
    body(code, module);
    return [code.add('mov.ri32', 'rax', { immediate: 60 }).add('syscall')];
  });
}

function exitStatus(...objects) {
  write('program', linkExecutable(objects));
  return status('program');
}

const callsF = starting((code, module) =>
  code.add('call.symbol', '', { symbol: module.addSymbol('f', SymbolKind.Code), line: 7 }).add('mov.rr32', 'rdi rax'),
);
const defining = (value, binding) =>
  object(`f${value}.tc`, (module) => [returning(module, 'f', value, { binding, location: value })]);

describe('linkExecutable', () => {
  it('prefers a strong definition, and then the first weak one', () => {
    expect(exitStatus(callsF, defining(1, Binding.Weak), defining(2, Binding.Global))).toBe(2);
    expect(exitStatus(defining(3, Binding.Weak), callsF, defining(1, Binding.Weak))).toBe(3);
  });

  it('merges commons, fills cells, and leaves a missing weak symbol null', () => {
    const first = starting((code, module) => {
      const symbol = variable(module, 'shared', { binding: Binding.Common });
      const after = variable(module, 'after', { binding: Binding.Common });
      const missing = Object.assign(module.addSymbol('missing', SymbolKind.Data), { binding: Binding.Weak });
      code
        .add('mov.rm64', 'rax', { symbol, anchor: Anchor.SymbolCell })
        .add('mov.mi32', '', { base: 'rax', displacement: 4, immediate: 9 });
      code.add('mov.rm64', 'rdi', { symbol: missing, anchor: Anchor.SymbolCell });
      code.add('add.rm32', 'rdi', { symbol, displacement: 4 }).add('add.rm32', 'rdi', { symbol: after });
    });
    expect(
      exitStatus(
        first,
        object('b', (module) => void variable(module, 'shared', { binding: Binding.Common, size: 8 })),
      ),
    ).toBe(9);
  });

  it('gives a gigabyte of zeros no room in the file', () => {
    const program = starting((code, module) => {
      const place = { symbol: variable(module, 'huge', { size: 2 ** 30 }), displacement: 2 ** 30 - 4 };
      code
        .add('inc.m32', '', place)
        .add('mov.rm32', 'rdi', place)
        .add('add.rm32', 'rdi', { symbol: variable(module, 'two', { bytes: [2] }) });
    });
    expect(linkExecutable([program]).length).toBeLessThan(20_000);
    expect(exitStatus(program)).toBe(3);
  });

  it('sets up thread-locals', () => {
    const program = starting((code, module) => {
      for (const bytes of [[20], [], [22]]) {
        const symbol = variable(module, `t${bytes.join()}`, { kind: SymbolKind.ThreadLocal, bytes });
        code
          .add('mov.rm64', 'rax', { anchor: Anchor.ThreadPointer })
          .add('add.rm64', 'rax', { symbol, anchor: Anchor.ThreadOffsetCell });
        code.add('add.rm32', 'rdi', { base: 'rax' });
      }
    });
    expect(exitStatus(program)).toBe(42);
  });

  it('orders constructors by priority across objects', () => {
    const program = starting((code, module) => {
      const [test, call, done] = [0, 1, 2].map(() => code.fn.addBlock());
      code.add('lea.rm64', 'rbx', { symbol: module.addSymbol('__init_array_start', SymbolKind.Data) });
      code.add('lea.rm64', 'rbp', { symbol: module.addSymbol('__init_array_end', SymbolKind.Data) });
      code.fallInto(test).add('cmp.rr64', 'rbx rbp').jump(done, Condition.E).fallInto(call);
      code.add('call.m64', '', { base: 'rbx' }).add('add.ri64', 'rbx', { immediate: 8 }).jump(test).start(done);
    });
    const others = [65535, 1000, 200].map((priority, at) =>
      object(`c${at}`, (module) => {
        const code = new Code(module, 'init', { binding: Binding.Local });
        module.constructors.push({ priority, symbol: code.symbol.id });
        return [code.add('lea.rm32', 'rdi', { index: 'rdi', scale: 4, displacement: at + 1 }).add('ret')];
      }),
    );
    expect(exitStatus(program)).toBe(0);
    expect(exitStatus(program, ...others)).toBe(parseInt('321', 4));
  });

  it('says what is wrong', () => {
    const strong = [1, 2].map((value) => defining(value, Binding.Global));
    expect(() => linkExecutable([callsF])).toThrow(new LinkError("undefined symbol 'f', used in start.tc"));
    expect(() => linkExecutable([callsF, ...strong])).toThrow("'f' is defined twice, in f1.tc and in f2.tc");
    expect(() => linkExecutable([strong[0]])).toThrow("undefined symbol '_start'");
    expect(() => linkExecutable([callsF, callsF.subarray(0, 200)])).toThrow('input 2 is not a whole x86-64 ELF object');
  });

  it.runIf(needs('gdb'))(
    'keeps symbols and line tables',
    () => {
      write('program', linkExecutable([defining(4, Binding.Global), callsF]));
      const session = run('gdb', '-nx', '-batch', '-ex', 'break f', '-ex', 'run', '-ex', 'backtrace', 'program');
      expect(session).toMatch(/#0 .*f \(\) at f4.tc:4\n#1 .* _start \(\) at start.tc:7/);
    },
    30_000,
  );
});
