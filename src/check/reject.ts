// How every target's checker refuses a result.
import { fail } from '../base/diagnostic.js';

export function reject(what: string): never {
  return fail('check-failed', `The bitstream failed its check and was not written: ${what}.`, {
    hint: 'This is a fault in Refit. Please report it; --clean or another --seed may avoid it.',
  });
}
