// Turns a build's diagnostics into an editor's, by file.
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import {
  type Diagnostic as Marker,
  DiagnosticSeverity,
  type Location,
  Range,
} from 'vscode-languageserver/node';
import { readTextOrNull } from '../../daemon/project/files.js';
import { SETTINGS_FILE } from '../../daemon/project/settings.js';
import type { Diagnostic } from '../../protocol/messages.js';
import { getOrMake } from '../../src/base/maps.js';
import { placeOf } from '../words.js';

const SEVERITIES = { error: DiagnosticSeverity.Error, warning: DiagnosticSeverity.Warning };

/** Adds to `markers`, by URI. A diagnostic without a location is shown on refit.json. */
export function addMarkers(markers: Map<string, Marker[]>, folder: string, diagnostics: Diagnostic[]): void {
  const texts = new Map<string, string[]>();
  const locate = ({ file = SETTINGS_FILE, line = 1 }: Pick<Diagnostic, 'file' | 'line'>): Location => {
    const whole = path.resolve(folder, file);
    const row = Math.max(0, line - 1);
    const text =
      getOrMake(texts, whole, () => readTextOrNull(whole)?.split('\n') ?? [])[row]?.trimEnd() ?? '';
    const range = Range.create(row, text.length - text.trimStart().length, row, text.length);
    return { uri: pathToFileURL(whole).href, range };
  };
  const add = ({ uri, range }: Location, marker: Omit<Marker, 'range'>): number =>
    getOrMake(markers, uri, () => []).push({ ...marker, range, source: 'refit' });

  for (const diagnostic of diagnostics) {
    const { code, message, hint, related = [] } = diagnostic;
    // An editor cannot show a file that is not there.
    const place = code === 'unreadable-file' ? {} : diagnostic;
    add(locate(place), {
      severity: SEVERITIES[diagnostic.severity],
      code,
      message: hint ? `${message}\n${hint}` : message,
      relatedInformation: related.map((stop) => ({ location: locate(stop), message: stop.message })),
    });
    for (const stop of related.filter((other) => placeOf(other) !== placeOf(diagnostic))) {
      const text = `${message} ${code === 'timing' ? `This line is on its slowest path, ${stop.message}.` : stop.message}`;
      add(locate(stop), { severity: DiagnosticSeverity.Information, code, message: text });
    }
  }
}
