import { existsSync } from 'node:fs';
import { delimiter, isAbsolute, join } from 'node:path';

/** Whether a program is on PATH or, given an absolute path, whether that file exists. */
export function hasTool(tool: string): boolean {
  if (isAbsolute(tool)) return existsSync(tool);
  return (process.env.PATH ?? '').split(delimiter).some((folder) => existsSync(join(folder, tool)));
}

/** The condition for `describe.runIf`: false when a tool is missing. In CI a missing tool fails the file instead. */
export function needs(...tools: string[]): boolean {
  const missing = tools.filter((tool) => !hasTool(tool));
  if (missing.length > 0 && process.env.CI) throw new Error(`CI skips no tests, and these need ${missing.join(', ')}`);
  return missing.length === 0;
}
