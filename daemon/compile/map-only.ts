// Makes the netlist that a build would, and stops there.
import { DesignError, type Diagnostic } from '../../src/base/diagnostic.js';
import { writeJson } from '../../src/netlist/write-json.js';
import { Files, type FileTexts } from '../project/files.js';
import { packToFit } from './compile.js';
import { Compiler, type Request } from './compiler.js';

export interface Mapped {
  /** In Yosys JSON. There is none for a word-level fabric, or after an error. */
  json?: Uint8Array;
  inputs: FileTexts;
  diagnostics: Diagnostic[];
}

/** Packing decides whether Yosys takes over. If it fails for another reason, the netlist can still be verified. */
export async function mapOnly(
  order: Pick<Request, 'folder' | 'settings' | 'isClean'>,
  tools: Pick<Request, 'monitor' | 'signal'>,
): Promise<Mapped> {
  const compiler = new Compiler();
  const files = new Files(order.folder, {}, order.settings.include);
  const mapped: Mapped = { inputs: files.seen, diagnostics: [] };
  try {
    await compiler.withNetlist(
      { ...order, ...tools, files, warnings: mapped.diagnostics },
      async (context, netlist) => {
        const { isWordLevel, library } = context.session.technology;
        if (isWordLevel) return;
        mapped.json = writeJson(netlist, library);
        packToFit(context, netlist);
      },
    );
  } catch (thrown) {
    if (!(thrown instanceof DesignError)) throw thrown;
    const severity = mapped.json ? 'warning' : 'error';
    mapped.diagnostics.unshift(...thrown.diagnostics.map((each): Diagnostic => ({ ...each, severity })));
  } finally {
    await compiler.close();
  }
  return mapped;
}
