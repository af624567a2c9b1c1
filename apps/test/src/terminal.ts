import colours from 'picocolors';

const clearLine = process.stderr.isTTY ? '\r\x1b[K' : '';

/** Shows what is being worked on, on a terminal only. The next message replaces it. */
export function showProgress(activity: string): void {
  if (process.stderr.isTTY) process.stderr.write(clearLine + activity.slice(0, process.stderr.columns - 1));
}

export function showResult(text: string): void {
  process.stderr.write(clearLine);
  console.log(text);
}

/** Reports a failure and makes the process end with status 1, but lets it go on. */
export function showFailure(problem: string): void {
  console.error(`${clearLine}${colours.red('FAILED')} ${problem}`);
  process.exitCode = 1;
}
