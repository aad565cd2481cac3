// Finds the lines of the user's files that a failed command blames.
import { statSync } from 'node:fs';
import path from 'node:path';
import { type Diagnostic, error } from '../../src/base/diagnostic.js';

const MOST_PLACES = 10;
const MOST_LINE_CHARACTERS = 500;
/** As compilers and simulators write a place. Icarus and Verilator put the kind of message in front. */
const PLACE =
  /^(?:%?(?:error|fatal)\S*:? )?((?:[a-z]:)?[^\s:][^:]*):(\d+):(?:\d+:)?\s*(?:(?:fatal )?error: )?(.+)/i;
const NO_ERROR = /^(warning|note|\$finish)\b/i;
const PYTHON_FRAME = /^ +File "(.+)", line (\d+)/;

/** The file as the project names it, if it is one of the project's own. */
function ownFile(folder: string, name: string): string | undefined {
  const file = path.relative(folder, path.resolve(folder, name));
  try {
    const isOwn =
      !/site-packages|node_modules/.test(file) && !(path.isAbsolute(name) && file.startsWith('..'));
    return isOwn && statSync(path.resolve(folder, file)).isFile() ? file : undefined;
  } catch {
    return undefined;
  }
}

/** An error for each place. For a Python traceback, that is the innermost frame in the project. */
export function blamedIn(output: string, folder: string): Diagnostic[] {
  const found: Diagnostic[] = [];
  let frame: { file: string; line: number } | undefined;
  for (const text of output.split('\n').map((line) => line.slice(0, MOST_LINE_CHARACTERS))) {
    const [, name, line, message] = PYTHON_FRAME.exec(text) ?? PLACE.exec(text) ?? [];
    const file = name && ownFile(folder, name);
    if (file && message === undefined) frame = { file, line: Number(line) };
    else if (file && !NO_ERROR.test(message))
      found.push(error('hook', message, { file, line: Number(line) }));
    else if (frame && /^\S/.test(text)) {
      found.push(error('hook', text, frame));
      frame = undefined;
    }
  }
  return found.slice(0, MOST_PLACES);
}
