// What the research code adds to the settings: devices, algorithms and `--set` keys.
import { z } from 'zod';
import { lowerCase, oneOf } from '../../../src/base/schemas.js';
import { DEFAULT_FAMILY, PART_NAMES } from '../../../src/families/infos.js';
import { STANDARD_PACKERS, STANDARD_PLACERS } from '../../../src/flow/algorithm-names.js';
import { checkCompatibility } from '../../../src/research/compatibility.js';
import { FABRIC_NAMES, isArchitectureFile, kindOf } from '../../../src/research/fabric-settings.js';
import { MAPPER_NAMES, PACKER_NAMES, PLACER_NAMES, ROUTER_NAMES } from '../../../src/research/names.js';
import type { ResearchSettings } from '../../../src/research/settings.js';

export { RESEARCH_KEYS } from '../../../src/research/settings.js';

const DEVICES = [...PART_NAMES, ...FABRIC_NAMES];
const NO_DEVICE = `must be one of ${DEVICES.join(', ')}, a VTR file that ends in .xml, or a generated fabric that ends in .json`;

export const RESEARCH_CHOICES = {
  device: z
    .preprocess(
      (value) => (isArchitectureFile(String(value)) ? value : lowerCase(value)),
      z.union(
        [z.enum(DEVICES), z.string().regex(/\.([xX][mM][lL]|[jJ][sS][oO][nN])$/, NO_DEVICE)],
        NO_DEVICE,
      ),
    )
    .default(DEFAULT_FAMILY.defaultPart),
  packer: oneOf(PACKER_NAMES).default('auto'),
  placer: oneOf(PLACER_NAMES).default('auto'),
  router: oneOf(ROUTER_NAMES).default('auto'),
  mapper: oneOf(MAPPER_NAMES).default('auto'),
};

/** Checks that the settings suit the device. A fabric file states its own kind, and is checked once it is read. */
export function checkResearchSettings(settings: ResearchSettings): void {
  const kind = kindOf(settings.device);
  if (kind) checkCompatibility(settings, kind);
}

const beyond = (names: readonly string[], standard: readonly string[]): string =>
  names.filter((name) => !standard.includes(name)).join(', ');

/** What each flag takes beyond its standard values. */
export const RESEARCH_HELP = {
  files: 'one dataflow graph in DOT',
  '--device': `${FABRIC_NAMES.join(', ')}, a VTR .xml file or a generated .json`,
  '--packer': beyond(PACKER_NAMES, STANDARD_PACKERS),
  '--placer': beyond(PLACER_NAMES, STANDARD_PLACERS),
  '--router': beyond(ROUTER_NAMES, ['auto']),
  '--mapper': beyond(MAPPER_NAMES, ['auto']),
  '--set': 'their own keys',
};
