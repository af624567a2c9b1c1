import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { needs } from '@spillway/tooling';
import { describe, expect, it } from 'vitest';
import { compiledProgram } from '../src/harness/compiled.js';
import { audit } from '../src/harness/audit.js';
import { record } from '../src/harness/record.js';
import { programsFolder } from '../src/paths.js';
import { clang, noVectors, translate } from '../src/peers.js';

describe.runIf(needs('gdb', 'cc', 'nm', clang))('private conventions and shrink-wrapped frames, under gdb', () => {
  it.each(['distance', 'irc'])('keep what they promise, and unwind at every step, with %s', (allocator) => {
    const source = join(programsFolder, 'faults/private-conventions.c');
    const text = readFileSync(translate([clang, '-O2', ...noVectors, '-S', '-emit-llvm'], source, '.ll'));
    const run = record(compiledProgram({ name: 'private-conventions.ll', text }, { allocator }), 700);
    const visited = new Set(run.snapshots.map(({ address }) => run.sites.get(address)?.fn.name));
    expect([...visited]).toEqual(
      expect.arrayContaining(['even', 'odd', 'with_frame_pointer', 'crowded', 'handed_on', 'checked']),
    );
    expect(audit(run)).toEqual([]);
  });
});
