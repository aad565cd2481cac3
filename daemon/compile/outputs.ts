// Checks a layout and then makes its output files. There is no way to get the files without the check.
import type { Summary } from '../../protocol/messages.js';
import { checkLayout } from '../../src/check/layout.js';
import type { Artifacts, ConfiguredDevice, Packing } from '../../src/families/target.js';
import type { SizedResult } from '../../src/flow/job.js';
import { sdfFilesOf } from '../../src/timing/export/files.js';
import { type Identity, summarize, writeReport } from './reports/report.js';

export class CheckedLayout {
  private constructor(
    private readonly result: SizedResult,
    private readonly device: ConfiguredDevice,
  ) {}

  /** Throws unless the layout passes the generic checker, and its configuration passes the target's own. */
  static of(packing: Packing, result: SizedResult): CheckedLayout {
    const { fabric, design, timing } = result.job;
    // Some other fabrics have registers in their routing, which cut a route's delay short.
    checkLayout(fabric, design, result.layout, timing.setup.graph.model && timing.delay);
    const device = packing.configure(result.layout, fabric);
    device.check();
    return new CheckedLayout(result, device);
  }

  summarize(identity: Identity, elaborated: string[]): Summary {
    const { result, device } = this;
    return { ...summarize(result.job, result, identity, elaborated), ...device.measure() };
  }

  write(
    identity: Identity,
    elaborated: string[],
    hasSdf = false,
  ): { summary: Summary; artifacts: Artifacts } {
    const { result, device } = this;
    const summary = this.summarize(identity, elaborated);
    return {
      summary,
      artifacts: {
        'report.json': writeReport(result.job, result, summary),
        ...device.encode(),
        ...(hasSdf && sdfFilesOf(result.job.timing.setup, result.layout.routes)),
      },
    };
  }
}
