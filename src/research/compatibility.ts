// Which settings and algorithms go with which kind of device, and with each other.
import { fail } from '../base/diagnostic.js';
import { familyInfoOf } from '../families/infos.js';
import { isGraphFile } from '../netlist/file-kinds.js';
import { hasLive } from '../synth/live/values.js';
import { ALL_FABRIC_KEYS, type DeviceKind, FABRIC_KEYS } from './fabric-settings.js';
import type { MapperName, PlacerName, RouterName } from './names.js';
import type { ResearchSettings } from './settings.js';

type Kinds = readonly DeviceKind[];

const ISLANDS: Kinds = ['island', 'vtr'];
const LUT_FABRICS: Kinds = [...ISLANDS, 'hsra', 'triptych'];
const LUT_DEVICES: Kinds = ['chip', ...LUT_FABRICS];
const WORD_DEVICES: Kinds = ['rapid', 'cgra', 'totem'];
const CPLDS: Kinds = ['cpld', 'totem-cpld'];

/** The kinds of device that each algorithm is for. An algorithm that is not listed is for devices of LUTs. */
const DEVICES_OF: {
  placer: { [Name in PlacerName]?: Kinds };
  router: { [Name in RouterName]?: Kinds };
  mapper: { [Name in MapperName]?: Kinds };
} = {
  placer: {
    tree: ['hsra'],
    triptych: ['triptych'],
    independence: LUT_FABRICS,
    depopulate: LUT_FABRICS,
    hybrid: ISLANDS,
    tplace: ISLANDS,
    cutsize: ['rapid'],
    pipeplace: ['rapid'],
    spr: ['cgra'],
    totem: ['totem'],
  },
  router: {
    troute: ISLANDS,
    crossbar: [...CPLDS, 'totem-pla'],
    piperoute: WORD_DEVICES,
    quickroute: WORD_DEVICES,
    armada: ['rapid', 'totem'],
  },
  mapper: {
    plamap: CPLDS,
    'km-flow': [...LUT_DEVICES, ...CPLDS],
    'km-enumerate': [...LUT_DEVICES, ...CPLDS],
    'dual-polarity': ISLANDS,
  },
};

const refuse = (message: string, hint?: string): never => fail('usage', message, { hint });
const movesRegisters = (set: ResearchSettings['set']): unknown =>
  set.lutsPerStage || set.pipeline || set.cSlow || set.retime || set.retimeWhilePlacing;

function checkDevice(settings: ResearchSettings, kind: DeviceKind): void {
  const { device, packer, files, set } = settings;
  const keys = FABRIC_KEYS[kind];
  const foreignKey = ALL_FABRIC_KEYS.find((key) => !keys.includes(key) && Object.hasOwn(set, key));
  if (foreignKey)
    refuse(
      `${device} has no setting ${foreignKey}.`,
      keys.length > 0 ? `Its own are ${keys.join(', ')}.` : undefined,
    );
  if (set.preset && (set.preset === 'max7000') !== (kind === 'cpld'))
    refuse(`${device} has no preset ${set.preset}.`);
  for (const key of ['placer', 'router', 'mapper'] as const) {
    const kinds: Kinds = (DEVICES_OF[key] as Record<string, Kinds>)[settings[key]] ?? LUT_DEVICES;
    if (settings[key] !== 'auto' && !kinds.includes(kind))
      refuse(`The ${key} ${settings[key]} is not for ${device}.`);
  }
  if (packer !== 'auto' && !ISLANDS.includes(kind)) refuse(`The packer ${packer} is not for ${device}.`);
  if (!LUT_DEVICES.includes(kind) && set.isolation !== 'none') refuse(`There is no isolation on ${device}.`);
  if (!LUT_DEVICES.includes(kind) && hasLive(settings)) refuse(`There are no live inputs on ${device}.`);
  if (!WORD_DEVICES.includes(kind) && isGraphFile(files[0]))
    refuse(`A dataflow graph is not for ${device}.`, 'Give --device rapid or cgra.');
}

/** Domain negotiation and the clustered lookahead build tables over every switch of the chip. */
function checkSharedSwitches({ device, router, set }: ResearchSettings): void {
  const family = familyInfoOf(device);
  const unfit =
    router === 'frontier' ? 'The router frontier' : set.lookahead === 'clustered' && 'lookahead=clustered';
  if (family?.sharesSwitches && unfit)
    refuse(
      `${unfit} is not for ${device}: it needs a table of every switch, and the ${family.title}'s are stored by pattern.`,
      'Leave it out, or use an iCE40 part or --device island.',
    );
}

function checkLogic(settings: ResearchSettings, kind: DeviceKind): void {
  const { mapper, synth, packer, placer, set } = settings;
  const isIsolated = set.isolation !== 'none';
  const hasGates = set.andChain || set.preset === 'gated';
  if (movesRegisters(set) && (isIsolated || set.forks || set.ignoreLoops))
    refuse('Registers cannot be moved or added under isolation, forks or ignoreLoops.');
  if (LUT_DEVICES.includes(kind) && synth === 'yosys' && (mapper !== 'auto' || set.productTerms))
    refuse('--synth yosys maps to plain LUTs, and takes no --mapper.');
  if (set.productTerms && !/^(auto|km-)/.test(mapper))
    refuse(`The mapper ${mapper} does not count product terms.`, 'Use km-flow or km-enumerate.');
  if (mapper === 'dual-polarity' && !hasGates)
    refuse('The mapper dual-polarity needs gates in the wires.', 'Give --set preset=gated, or andChain=2.');
  const takesCells =
    packer !== 'auto' ||
    placer === 'frontier' ||
    placer === 'hybrid' ||
    set.freeRegisters ||
    set.preset === 'registered';
  if (hasGates && (takesCells || isIsolated || movesRegisters(set) || set.productTerms))
    refuse(
      'Gates in the wires go with no named packer, floorplan or macrocell, nor with free or moved registers.',
    );
  if (hasLive(settings) && (movesRegisters(set) || set.productTerms))
    refuse('Live inputs need plain LUTs, with no moved registers.');
}

export function checkCompatibility(settings: ResearchSettings, kind: DeviceKind): void {
  checkDevice(settings, kind);
  checkSharedSwitches(settings);
  checkLogic(settings, kind);
}
