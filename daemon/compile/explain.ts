// Turns whatever a compile threw into diagnostics.
import { DesignError, type Diagnostic, error } from '../../src/base/diagnostic.js';

export function explain(thrown: unknown): Diagnostic[] {
  if (thrown instanceof DesignError) return thrown.diagnostics;
  const hint = process.env.REFIT_DEBUG
    ? (thrown as Error).stack
    : 'Please report it. REFIT_DEBUG=1 shows where it happened.';
  return [error('internal', `Refit met a fault of its own: ${(thrown as Error).message}`, { hint })];
}

export const distinct = <Item>(diagnostics: Item[]): Item[] => [
  ...new Map(diagnostics.map((item) => [JSON.stringify(item), item])).values(),
];

/** A fault's diagnostics, or none if there was no fault. A fault that is not a DesignError is thrown again. */
export function designErrorsOf(fault: unknown): Diagnostic[] {
  if (fault === undefined) return [];
  if (fault instanceof DesignError) return fault.diagnostics;
  throw fault;
}
