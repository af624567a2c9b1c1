/** The exit statuses of the command itself. */
export enum Status {
  Success = 0,
  BadInput = 1,
  BadUsage = 2,
  Fault = 70,
}

/** A failure that is the user's to mend, and needs no stack trace. */
export class Failure extends Error {
  constructor(
    message: string,
    readonly status: Status = Status.BadInput,
  ) {
    super(message);
  }
}

/** A failure that has already been described: by an outside tool, or with its source lines. */
export class Reported extends Error {}

/** A mistake on the command line, ready to throw. */
export function usageError(message: string): Failure {
  return new Failure(message, Status.BadUsage);
}

/** The cause in a system error, without the call and path that Node adds. */
export function causeOf(error: unknown): string {
  const message = error instanceof Error ? error.message : String(error);
  return /^E[A-Z]+: ([^,]+)/.exec(message)?.[1] ?? message;
}
