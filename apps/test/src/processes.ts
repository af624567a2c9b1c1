import { spawnSync } from 'node:child_process';

/** A program and its arguments. No shell ever sees it. */
export type Command = readonly string[];

/** What a finished program did. */
export interface Outcome {
  /** `exit 0`, another exit status, the name of a signal, or `timeout`. */
  ending: string;
  output: string;
  errors: string;
}

export const success = 'exit 0';

/** Runs a command to its end or for `seconds`. Throws only if it cannot be started. */
export function execute(command: Command, seconds = 30, cwd?: string): Outcome {
  const { status, signal, stdout, stderr, error, pid } = spawnSync(command[0], command.slice(1), {
    cwd,
    encoding: 'utf8',
    stdio: ['ignore', 'pipe', 'pipe'],
    timeout: seconds * 1000,
    killSignal: 'SIGKILL',
    maxBuffer: 1 << 26,
  });
  if (error && !pid) throw new Error(`cannot run ${command[0]}: ${error.message}`);
  const timedOut = error !== undefined && 'code' in error && error.code === 'ETIMEDOUT';
  return { ending: timedOut ? 'timeout' : (signal ?? `exit ${status}`), output: stdout, errors: stderr };
}

/** Runs a command that has to succeed, and returns its output. */
export function runTool(command: Command, cwd?: string): string {
  const { ending, output, errors } = execute(command, 600, cwd);
  if (ending !== success) throw new Error(`${quote(command)}: ${ending}\n${errors.slice(0, 2000)}`.trimEnd());
  return output;
}

/** A command as one would type it. */
export function quote(command: Command): string {
  return command.map((word) => (/^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`)).join(' ');
}

/** Says how a run departs from printing `expected` and exiting with 0, or nothing if it does not. */
export function difference(expected: string, { ending, output }: Outcome): string | undefined {
  if (output === expected) return ending === success ? undefined : `ended with ${ending}`;
  const wanted = expected.split('\n');
  const printed = output.split('\n');
  let line = 0;
  while (wanted[line] === printed[line]) line++;
  const show = (text?: string): string => (text === undefined ? 'nothing' : JSON.stringify(text.slice(0, 200)));
  const mismatch = `line ${line + 1}: expected ${show(wanted[line])}, got ${show(printed[line])}`;
  return ending === success ? mismatch : `ended with ${ending}; ${mismatch}`;
}

/** The text of anything thrown. */
export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
