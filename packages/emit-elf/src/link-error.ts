/** The objects given to `linkExecutable` do not make a program. The message says why, a line for each reason. */
export class LinkError extends Error {
  override readonly name: string = 'LinkError';
}
