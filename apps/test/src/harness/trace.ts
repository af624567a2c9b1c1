import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { registerNames } from '@spillway/x64';
import { runTool } from '../processes.js';

/** The machine just before an instruction of ours runs, or just after one has passed control to other code. */
export interface Snapshot {
  readonly address: number;
  /** In hexadecimal, by register. */
  readonly registers: readonly string[];
  /** As the last instruction left them, and as this one gets them. They differ only where the plan presets them. */
  readonly flagsLeft: number;
  readonly flagsGiven: number;
  /** Where gdb, by the unwind tables, says that the function will return to. */
  readonly caller: number;
}

/** What to step through. Code outside `ranges` runs at full speed until it returns. */
export interface TracePlan {
  readonly entry: number;
  readonly ranges: readonly (readonly [start: number, end: number])[];
  /** The arithmetic flags are set so before these instructions. */
  readonly presetFlags: readonly (readonly [address: number, flags: number])[];
  readonly mostSteps: number;
}

const SCRIPT = `
import gdb, json
plan = json.load(open('plan.json'))
preset = dict(plan['presetFlags'])
ours = lambda address: any(start <= address < end for start, end in plan['ranges'])
quietly = lambda command: gdb.execute(command, to_string=True)
number = lambda value: int(value) & (2 ** 64 - 1)

def run_to(address, stack=0):
    stop = gdb.Breakpoint('*%d' % address, internal=True)
    quietly('continue')
    while gdb.selected_inferior().pid and number(gdb.newest_frame().read_register('rsp')) < stack:
        quietly('continue')
    stop.delete()

def read(frame, name):
    value = frame.read_register(name)
    return '%x' % (int(value['v2_int64'][1]) % 2 ** 64 << 64 | number(value['v2_int64'][0]) if name[0] == 'x' else number(value))

for setting in ['suppress-cli-notifications on', 'backtrace past-main on', 'startup-with-shell off', 'auto-solib-add off']:
    quietly('set ' + setting)
quietly('starti')
run_to(plan['entry'])
snapshots = []
while gdb.selected_inferior().pid and len(snapshots) < plan['mostSteps']:
    frame = gdb.newest_frame()
    address = frame.pc()
    flags = number(frame.read_register('eflags'))
    if address in preset:
        quietly('set $eflags = %d' % (0x202 | preset[address]))
        frame = gdb.newest_frame()
    snapshots.append({
        'address': address,
        'registers': [read(frame, name) for name in plan['registers']],
        'flagsLeft': flags,
        'flagsGiven': preset.get(address, flags),
        'caller': frame.older().pc() if frame.older() else 0,
    })
    if ours(address):
        quietly('stepi')
        continue
    back = number(gdb.parse_and_eval('*(long *)$rsp'))
    if not ours(back):
        break
    run_to(back, number(frame.read_register('rsp')))
json.dump(snapshots, open('trace.json', 'w'))
`;

/** Single-steps the file `program` in `folder` under gdb. */
export function trace(folder: string, plan: TracePlan): Snapshot[] {
  writeFileSync(join(folder, 'plan.json'), JSON.stringify({ ...plan, registers: registerNames }));
  writeFileSync(join(folder, 'trace.py'), SCRIPT);
  runTool(['gdb', '-nx', '-batch', '-x', 'trace.py', 'program'], folder);
  const snapshots: Snapshot[] = JSON.parse(readFileSync(join(folder, 'trace.json'), 'utf8'));
  return snapshots;
}
