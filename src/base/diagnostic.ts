// What Refit tells a user about a fault, and the errors that carry it.

export interface SourceLocation {
  file: string;
  line: number;
}

export type DiagnosticCode =
  | 'usage'
  | 'unreadable-file'
  | 'unwritable-file'
  | 'limit'
  | 'syntax'
  | 'missing-module'
  | 'missing-file'
  | 'yosys'
  | 'bad-netlist'
  | 'bad-architecture'
  | 'unsupported'
  | 'synthesis-fallback'
  | 'mapped-for-area'
  | 'bad-data'
  | 'ignored'
  | 'undriven'
  | 'width-mismatch'
  | 'simulation-mismatch'
  | 'stuck-register'
  | 'multiple-drivers'
  | 'combinational-loop'
  | 'bad-constraint'
  | 'bad-pin'
  | 'unconstrained-port'
  | 'does-not-fit'
  | 'unplaceable'
  | 'unroutable'
  | 'timing'
  | 'untimed'
  | 'unsynchronized'
  | 'isolation'
  | 'cache'
  | 'no-daemon'
  | 'no-redis'
  | 'worker'
  | 'hook'
  | 'differs'
  | 'unverified'
  | 'check-failed'
  | 'internal';

export interface Diagnostic extends Partial<SourceLocation> {
  severity: 'error' | 'warning';
  code: DiagnosticCode;
  message: string;
  /** What to do next. */
  hint?: string;
  /** Other lines that take part. */
  related?: (SourceLocation & { message: string })[];
}

type Details = Omit<Diagnostic, 'severity' | 'code' | 'message'>;

export function error(code: DiagnosticCode, message: string, details: Details = {}): Diagnostic {
  return { severity: 'error', code, message, ...details };
}

export function warning(code: DiagnosticCode, message: string, details: Details = {}): Diagnostic {
  return { severity: 'warning', code, message, ...details };
}

/** A fault in the user's input, as opposed to a fault of ours. */
export class DesignError extends Error {
  constructor(readonly diagnostics: Diagnostic[]) {
    super(diagnostics[0].message);
  }

  get code(): DiagnosticCode {
    return this.diagnostics[0].code;
  }
}

export class DoesNotFit extends DesignError {
  /** `excess` is how many times the chip's supply is needed. It is infinite where no synthesis could change that. */
  constructor(
    message: string,
    details: Details,
    readonly excess: number,
  ) {
    super([error('does-not-fit', message, details)]);
  }
}

/** A placement constraint for which there is no room. Unlike other `unplaceable` faults, it is not the netlist's. */
export class UnmetConstraint extends DesignError {}

export function fail(code: DiagnosticCode, message: string, details?: Details): never {
  throw new DesignError([error(code, message, details)]);
}

/** Whether `thrown` is a design's fault of one of these kinds. */
export function isFault(thrown: unknown, ...codes: DiagnosticCode[]): thrown is DesignError {
  return thrown instanceof DesignError && codes.includes(thrown.code);
}

/** The first few names, for a message. */
export function listSome(names: string[], most = 6): string {
  const rest = names.length > most ? ` and ${names.length - most} more` : '';
  return names.slice(0, most).join(', ') + rest;
}

/** What `work` gives, or undefined if it fails with one of `codes`. */
export function unlessFault<Value>(codes: readonly DiagnosticCode[], work: () => Value): Value | undefined {
  try {
    return work();
  } catch (thrown) {
    if (isFault(thrown, ...codes)) return undefined;
    throw thrown;
  }
}
