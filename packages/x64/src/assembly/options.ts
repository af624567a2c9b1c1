/** What either emitter may be asked for. */
export interface EmitOptions {
  /** Write line tables, from the module's `locations`. The code is the same either way. */
  readonly debug?: boolean;
  /** The folder that the names of source files are relative to. */
  readonly directory?: string;
}
