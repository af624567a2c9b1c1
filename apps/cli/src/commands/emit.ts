import type { Snapshot } from '@spillway/compiler';
import { writeOutput } from '../files.js';
import type { Invocation, Stage } from '../options/invocation.js';
import type { Program } from '../program.js';
import { assignmentView, interferenceView, intervalsView, livenessView } from '../show/allocation-views.js';
import { cfgView, irView, mirView } from '../show/code-views.js';
import { Subject, type View } from '../show/view.js';
import { outputPath } from './build.js';

/** IR is shown as the optimiser leaves it, and the rest as the allocator sees it. */
function viewOf(stage: Stage, snapshot: Snapshot): View | undefined {
  const { pass, registers, allocation } = snapshot;
  if (stage === 'ir') return pass === 'module' ? irView(snapshot.ir) : undefined;
  if (pass !== 'allocate' || registers === undefined || allocation === undefined) return undefined;
  const subject = new Subject(snapshot);
  if (stage === 'assignment') return assignmentView(subject, registers, allocation);
  if (stage === 'interference') return interferenceView(subject, registers);
  return { mir: mirView, cfg: cfgView, liveness: livenessView, intervals: intervalsView }[stage](subject);
}

/** Shows one stage of every function. */
export function emit(program: Program, invocation: Invocation, stage: Stage): void {
  const { format } = invocation;
  const output = outputPath(invocation, '-');
  const shown: unknown[] = [];
  const observe = (snapshot: Snapshot): void => {
    const view = viewOf(stage, snapshot);
    if (view !== undefined) shown.push(view[format]());
  };
  for (const sources of program.groups.values()) {
    // These two are whole modules, in a form that can be read back.
    if (format === 'text' && (stage === 'ir' || stage === 'mir'))
      shown.push(new TextDecoder().decode(program.compile(sources, { output: stage })));
    else program.compile(sources, { observe });
  }
  writeOutput(output, format === 'json' ? `${JSON.stringify(shown, undefined, 2)}\n` : shown.join('\n'));
}
