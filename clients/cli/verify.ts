// `refit verify`.
import type { Flags } from '../../daemon/project/settings.js';
import { verifyOnce } from '../../daemon/verify-once.js';
import { EXIT, stopSignal } from './exit.js';
import { type GateOptions, applyGate } from './gate.js';
import { Terminal } from './terminal.js';

type VerifyOptions = GateOptions & { netlist?: string; clean?: boolean } & Flags;

export async function verifyCommand(files: string[], options: VerifyOptions): Promise<number> {
  const { netlist, clean, json, github, summary, ...flags } = options;
  const terminal = new Terminal(process.stdout, process.stderr);
  const folder = process.cwd();
  const verification = await verifyOnce({
    folder,
    netlist,
    flags: files.length > 0 ? { ...flags, files } : flags,
    isClean: clean === true,
    signal: stopSignal(),
    onWarning: (warning) => json || terminal.showDiagnostic(warning),
  });
  if (!verification) return EXIT.interrupted;
  if (json) console.log(JSON.stringify(verification));
  else terminal.show(verification);
  return applyGate({ verifications: [verification] }, { json, github, summary }, terminal, folder);
}
