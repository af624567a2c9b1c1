import type { Snapshot } from '@spillway/compiler';
import type { MachineFunction, TraceEvent, Tracer } from '@spillway/mir';
import type { AllocationReport, Line, Report, Request, Stage } from '../model.js';
import { reportAllocation } from './allocation-report.js';
import { markChanges } from './changes.js';
import { SsaValues } from './heirs.js';
import { PlacedValues } from './holdings.js';
import { IrLister } from './ir-listing.js';
import { MachineLister } from './machine-listing.js';
import { UniqueNames } from './names.js';
import { emittedCode, nasmListing, type EmittedCode } from './nasm-listing.js';

/** Watches a compilation, and keeps what each pass does to one function. */
export class Recorder {
  private readonly functions: string[] = [];
  private readonly stages: Stage[] = [];
  private readonly irLister = new IrLister();
  private readonly registerNames = new UniqueNames();
  private events: TraceEvent[] = [];
  private ssa: SsaValues | undefined;
  private heirs = new Map<string, string>();
  private placed: PlacedValues | undefined;
  private allocation: AllocationReport | undefined;
  private emitted: EmittedCode | undefined;
  private emittedEarlier = 0;

  constructor(private readonly functionName: string | undefined) {}

  tracerFor(fn: MachineFunction): Tracer | undefined {
    if (fn.name !== this.functionName) return undefined;
    this.events = [];
    return (event) => this.events.push(event);
  }

  observe(snapshot: Snapshot): void {
    const { pass, ir, mir } = snapshot;
    if (pass === 'input') this.functions.push(ir.symbol.name);
    if (ir.symbol.name !== this.functionName) {
      if (pass === 'emit' && this.emitted === undefined) this.emittedEarlier++;
    } else if (mir === undefined) {
      this.add(pass, 'SSA IR', this.irLister.list(ir, pass === 'module' || pass === 'legalize'));
    } else {
      this.observeMachineCode(snapshot, mir);
    }
  }

  finish(request: Request, assembly: string): Report {
    const { functions, functionName, stages, heirs, allocation, emitted } = this;
    if (emitted !== undefined) this.add('NASM', 'assembly', nasmListing(assembly, this.emittedEarlier, emitted));
    const code = { bytes: emitted?.bytes ?? 0, instructions: emitted?.lines.length ?? 0 };
    return { request, functions, functionName, stages, heirs, allocation, code, assembly };
  }

  private observeMachineCode(snapshot: Snapshot, mir: MachineFunction): void {
    const { pass, allocation, registers } = snapshot;
    if (this.placed !== undefined) {
      const lister = new MachineLister(snapshot, mir, this.placed.follow(mir));
      if (pass === 'emit') this.emitted = emittedCode(mir, lister);
      else this.add(pass, 'allocated', lister.list());
      return;
    }
    for (const [register, name] of mir.registerNames) {
      mir.registerNames.set(register, this.registerNames.of(register, name));
    }
    const lister = new MachineLister(snapshot, mir);
    if (allocation !== undefined && registers !== undefined) {
      this.allocation = reportAllocation(lister, registers, allocation, this.events);
      this.placed = new PlacedValues(mir, allocation);
      return;
    }
    if (pass === 'out-of-ssa') this.heirs = this.ssa?.heirsIn(mir) ?? this.heirs;
    else this.ssa = new SsaValues(mir);
    this.add(pass, 'machine IR', lister.list());
  }

  /** A pass that changed nothing gets no stage. */
  private add(pass: string, form: Stage['form'], lines: readonly Line[]): void {
    const last = this.stages.at(-1);
    if (last?.lines.length === lines.length && lines.every(({ text }, row) => text === last.lines[row].text)) return;
    const stage = { pass, form, lines };
    if (last !== undefined) markChanges(last, stage);
    this.stages.push(stage);
  }
}
