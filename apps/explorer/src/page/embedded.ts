/** The data that the build and `spillway explore` have written into the page. */
import type { Settings, SourceFile } from '../model.js';

export type WorkerName = 'compiler-worker' | 'layout-worker';

function textOf(id: string): string {
  return document.getElementById(id)?.textContent ?? 'null';
}

/** The program that `spillway explore` put into the page, if any. */
export function embeddedProgram(): { source: SourceFile; settings: Settings } | null {
  return JSON.parse(textOf('program'));
}

export function embeddedExamples(): SourceFile[] {
  return JSON.parse(textOf('examples'));
}

const urls = new Map<WorkerName, string>();

/** A page opened from a file may start a worker only from a blob. */
export function startWorker(name: WorkerName): Worker {
  const url = urls.get(name) ?? URL.createObjectURL(new Blob([JSON.parse(textOf(name))], { type: 'text/javascript' }));
  urls.set(name, url);
  return new Worker(url);
}
