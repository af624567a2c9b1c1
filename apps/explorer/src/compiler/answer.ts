import { compile, CompileError, type Diagnostic, type Snapshot } from '@spillway/compiler';
import type { Answer, Request } from '../model.js';
import { Recorder } from './recorder.js';

/** Compiles the program, and reports on one function of it. */
export function answer(request: Request): Answer {
  try {
    const asked = record(request, request.functionName ?? mostInteresting(request));
    const isGone = request.functionName !== undefined && asked.report?.stages.length === 0;
    return isGone ? record(request, mostInteresting(request)) : asked;
  } catch (error) {
    return { report: undefined, diagnostics: diagnosticsOf(error, request.source.name) };
  }
}

function record(request: Request, functionName: string | undefined): Answer {
  const recorder = new Recorder(functionName);
  const { bytes, warnings } = compile(request.source, {
    ...request.settings,
    output: 'nasm',
    observe: (snapshot) => recorder.observe(snapshot),
    trace: (fn) => recorder.tracerFor(fn),
  });
  return { report: recorder.finish(request, new TextDecoder().decode(bytes)), diagnostics: warnings };
}

/** The function with the most blocks, other than `main`, which as a rule only sets things up. */
function mostInteresting({ source, settings }: Request): string | undefined {
  let best: { name: string; weight: number } | undefined;
  const observe = ({ pass, ir }: Snapshot): void => {
    const { name } = ir.symbol;
    const weight = name === 'main' ? 0 : ir.blockCount;
    if (pass === 'module' && (best === undefined || weight > best.weight)) best = { name, weight };
  };
  compile(source, { ...settings, output: 'ir', observe });
  return best?.name;
}

function diagnosticsOf(error: unknown, file: string): readonly Diagnostic[] {
  if (error instanceof CompileError) return error.diagnostics;
  const message = `this is a fault in Spillway, not in your program: ${String(error)}`;
  return [{ severity: 'error', message, file, line: 0, column: 0 }];
}
