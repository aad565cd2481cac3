// Where macOS and Windows differ from Linux. Each function takes the system's name, so that any can be tested on any.

/** The signals of a program that has crashed, as against one that was stopped. */
const CRASH_SIGNAL = /^SIG(SEGV|BUS|ABRT|ILL|TRAP|FPE)$/;
/** Windows has no signals. A crash gives an error status from this one up, or the status of `abort` in C or in Node. */
const FIRST_WINDOWS_ERROR = 0xc000_0000;
const WINDOWS_ABORTS = [3, 134];

export function hasCrashed(
  status: number | null,
  signal: string | null,
  system: string = process.platform,
): boolean {
  if (system !== 'win32' || status === null) return CRASH_SIGNAL.test(signal ?? '');
  return status >>> 0 >= FIRST_WINDOWS_ERROR || WINDOWS_ABORTS.includes(status);
}

/**
 * A form of a path that is equal for all spellings of one file. The usual disks of macOS and Windows ignore case, and
 * those of macOS also how an accent is encoded.
 */
export const pathKey = (file: string, system: string = process.platform): string =>
  system === 'darwin' ? file.normalize('NFC').toLowerCase() : system === 'win32' ? file.toLowerCase() : file;
