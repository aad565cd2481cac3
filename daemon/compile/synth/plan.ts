// Works out what Yosys must be given to elaborate one module: its text, and its children's interfaces.
import { areEqual } from '../../../src/base/arrays.js';
import { getOrMake, lazy, memoized } from '../../../src/base/maps.js';
import type { Memo } from '../../../src/base/memo.js';
import type { Technology } from '../../../src/synth/technology.js';
import { directionsIn } from '../../../src/synth/verilog/driven-inputs.js';
import { fragmentsOf, isLargeModule, needsWhole } from '../../../src/synth/verilog/fragments/fragments.js';
import { RETURNS_BY_ARGUMENT } from '../../../src/synth/verilog/fragments/uses.js';
import {
  defparamNames,
  type Instantiation,
  instantiations,
  interfacesIn,
  modulesUnder,
  wildcardOf,
} from '../../../src/synth/verilog/instances.js';
import { stopLongLoops } from '../../../src/synth/verilog/long-loops.js';
import type { VerilogDesign, VerilogModule } from '../../../src/synth/verilog/modules.js';
import { settableParameters, unclockedReadsOf } from '../../../src/synth/verilog/outline.js';
import { areAlike, mentions, placeOf, type Token } from '../../../src/synth/verilog/tokens.js';
import { wordsIn } from '../../../src/synth/verilog/words.js';
import type { Compilation } from '../compilation.js';
import { mostLoopRounds } from '../yosys/bounds.js';
import { BODY, hideWildcard, Lister, OUTERMOST, renameOutermost, standInFor, startBody } from './listings.js';
import { probeReals } from './reals.js';
import { type Depth, elaborationScript, HOLDER_FILE, holderOf, MEMORY_FILE, NOTES } from './scripts.js';
import type { Division, ElaborationPlan, ModuleGroup, ModuleVariant, YosysStep } from './steps.js';

export const keyOf = ({ module, parameters }: ModuleVariant): string => `${module}\n${parameters}`;

/** See `ParameterValue`. Yosys dumps an integer in decimal, under the parameter's name or its position. */
function parameterOf(
  { parameters }: ModuleVariant,
  module: VerilogModule,
  name: string,
): number | 'default' | undefined {
  const position = [...settableParameters(module).keys()].indexOf(name) + 1;
  const words = parameters
    .split('\n')
    .map((line) => line.trim().split(' '))
    .find((line) => line.includes(`\\${name}`) || line.includes(`$${position}`));
  if (!words) return 'default';
  return /^\d+$/.test(words.at(-1)!) ? Number(words.at(-1)) : undefined;
}

/**
 * Whether a module has a wired AND or OR. Yosys builds one from the directions of the ports on it, so these must be
 * known from the start.
 */
const hasWiredNets = ({ tokens }: VerilogModule): boolean =>
  ['wand', 'wor', 'triand', 'trior'].some((word) => wordsIn(tokens).has(word));
const unclockedReadsIn = memoized(unclockedReadsOf);

/** Whether a module's memory may need its parent's registers. In a large one, it does only if it is read at a port. */
const isUnclockedMemory = (module: VerilogModule, fragmentSize: number): boolean =>
  unclockedReadsIn(module).some(({ isAtPort }) => isAtPort || !isLargeModule(module, fragmentSize));

/** Whether a parent's plan would be the same with another text of a child that is elaborated apart. */
const isSameChild = (old: VerilogModule, now: VerilogModule | undefined, fragmentSize: number): boolean =>
  old === now ||
  (now !== undefined &&
    old.isStrict === now.isStrict &&
    old.isSystemVerilog === now.isSystemVerilog &&
    !isUnclockedMemory(now, fragmentSize) &&
    areAlike(standInFor(old), standInFor(now)));

export class Planner {
  private readonly uses = new Map<VerilogModule, Instantiation[]>();
  private readonly technology: Technology;
  private readonly plans: Memo<string, ElaborationPlan>;
  private readonly setting: ElaborationPlan['setting'];

  /** `joined` names the modules that have been found to need their parents. */
  constructor(
    private readonly design: VerilogDesign,
    { technology, memos, bounds, settings }: Compilation,
    private readonly joined: ReadonlySet<string> = new Set(),
  ) {
    this.technology = technology;
    this.plans = memos.plans;
    const layout = design.sections.map(
      ({ source, isSystemVerilog, content }) =>
        `${source} ${isSystemVerilog} ${typeof content === 'string' ? content : content.length}`,
    );
    this.setting = {
      layout: layout.join(),
      shared: design.shared,
      technology,
      joined: [...joined].join(' '),
      mostRounds: mostLoopRounds(bounds),
      fragmentSize: technology.granularity === 'words' ? 0 : settings.set.fragmentSize,
    };
  }

  plan(variant: ModuleVariant): ElaborationPlan {
    const key = `${keyOf(variant)}${this.setting.joined}`;
    const make = (): ElaborationPlan => {
      const group = this.group(this.design.modules.get(variant.module)!);
      const step = lazy(() => this.stepFor(variant, group, 'optimised'));
      return {
        group,
        get step(): YosysStep {
          return step();
        },
        division: this.divide(variant, group, this.plans.get(key)),
        setting: this.setting,
      };
    };
    return this.plans.recall(key, make, (plan) => this.isCurrent(plan));
  }

  /** A plan for the whole design. Nothing is cut out, so Yosys sees all that it would in a flat run. */
  planWhole(top: string, depth: Depth): ElaborationPlan {
    const group = { bodies: modulesUnder(this.design, top), children: [], isWhole: true };
    return {
      group,
      step: this.stepFor({ module: top, parameters: '' }, group, depth),
      setting: this.setting,
    };
  }

  /** A step that measures how much the named real parameters lose to rounding. */
  probe(variant: ModuleVariant, group: ModuleGroup, names: ReadonlySet<string>): YosysStep {
    return this.stepFor(variant, group, 'hierarchy', { reals: names });
  }

  /**
   * The types to elaborate with their default parameters too: interfaces, and some defparam targets. See `holderOf`.
   */
  earlyTypes(bodies: VerilogModule[]): string[] {
    const targets = bodies.flatMap((module) => {
      const names = defparamNames(module);
      const waits = ({ parameters, instances }: Instantiation): boolean =>
        parameters.length === 0 &&
        instances.some(
          ({ name, at, end }) =>
            names.has(name) && mentions([{ tokens: module.tokens.slice(at, end) }], /^['[]/),
        );
      return names.size > 0 ? this.usesOf(module).filter(waits) : [];
    });
    const interfaces = bodies.flatMap((module) => interfacesIn(module, this.design));
    return [...new Set([...interfaces, ...targets.map(({ type }) => type)])];
  }

  private isCurrent({
    group: { bodies, children },
    setting,
  }: Pick<ElaborationPlan, 'group' | 'setting'>): boolean {
    return (
      bodies.every((module) => this.design.modules.get(module.name) === module) &&
      children.every((child) =>
        isSameChild(child, this.design.modules.get(child.name), setting.fragmentSize),
      ) &&
      setting.layout === this.setting.layout &&
      setting.technology === this.technology &&
      setting.mostRounds === this.setting.mostRounds &&
      setting.fragmentSize === this.setting.fragmentSize &&
      areAlike(setting.shared, this.setting.shared)
    );
  }

  /** Whether only the tokens of a plan's own module have changed. */
  private isSameButForText(plan: ElaborationPlan, { bodies: [root, ...joined] }: ModuleGroup): boolean {
    const [old, ...others] = plan.group.bodies;
    return (
      old.isStrict === root.isStrict &&
      areEqual(others, joined) &&
      this.isCurrent({ group: { ...plan.group, bodies: others }, setting: plan.setting })
    );
  }

  private usesOf(module: VerilogModule): Instantiation[] {
    const { library } = this.technology;
    const isOwn = (name: string): boolean => this.design.modules.has(name) && !library.has(name);
    return getOrMake(this.uses, module, () => instantiations(module, isOwn));
  }

  /**
   * Whether a child must be elaborated with its parent. Yosys needs the module of an instance array to split its ports,
   * and one attribute cannot stand for the `.*` of only some instances in a statement.
   */
  private mustJoin(parent: VerilogModule, { type, instances }: Instantiation): boolean {
    const child = this.design.modules.get(type)!;
    return (
      this.joined.has(type) ||
      instances.some(
        (instance) => instance.isArray || (instances.length > 1 && wildcardOf(parent.tokens, instance)),
      ) ||
      isUnclockedMemory(child, this.setting.fragmentSize) ||
      hasWiredNets(parent)
    );
  }

  /** The module and the children that must be elaborated with it. For a fragment, those are the `whole` module's. */
  private group(root: VerilogModule, whole?: ModuleGroup): ModuleGroup {
    const bodies = new Set([root]);
    const children = new Set<VerilogModule>();
    let joinsItself = false;
    for (const module of bodies) {
      for (const use of this.usesOf(module)) {
        const child = this.design.modules.get(use.type)!;
        const joins = whole ? whole.bodies.includes(child) : this.mustJoin(module, use);
        (joins ? bodies : children).add(child);
        joinsItself ||= joins && child === root;
      }
    }
    const isApart = (child: VerilogModule): boolean => (child === root ? !joinsItself : !bodies.has(child));
    return { bodies: [...bodies], children: [...children].filter(isApart), isWhole: false };
  }

  private hasTiedPorts({ bodies, isWhole }: ModuleGroup): boolean {
    return isWhole || bodies.some(({ name }) => this.joined.has(name));
  }

  /** A plan for each fragment of a group's own module, if that is large. It keeps those of an `earlier` plan. */
  private divide(
    variant: ModuleVariant,
    whole: ModuleGroup,
    earlier?: ElaborationPlan,
  ): Division | undefined {
    const { design, technology, setting } = this;
    const [root] = whole.bodies;
    if (!isLargeModule(root, setting.fragmentSize) || whole.bodies.some(needsWhole)) return undefined;
    const isRecursive = whole.bodies.some((body) => this.usesOf(body).some(({ type }) => type === root.name));
    if (isRecursive || RETURNS_BY_ARGUMENT.some((word) => wordsIn(design.shared).has(word))) return undefined;
    const kept = (earlier && this.isSameButForText(earlier, whole) && earlier.division?.fragments) || [];
    const fragments = fragmentsOf(root, setting.fragmentSize, directionsIn(design, technology.library))?.map(
      ({ module, shared }, at) => {
        if (kept[at] && areAlike(kept[at].group.bodies[0].tokens, module.tokens)) return kept[at];
        const group = this.group(module, whole);
        return { group, shared, step: this.stepFor(variant, group, 'fragment', { whole }) };
      },
    );
    return fragments && { fragments, hasTiedPorts: this.hasTiedPorts(whole) };
  }

  private stepFor(
    variant: ModuleVariant,
    group: ModuleGroup,
    depth: Depth,
    { reals, whole = group }: { reals?: ReadonlySet<string>; whole?: ModuleGroup } = {},
  ): YosysStep {
    const { technology } = this;
    const { bodies, children, isWhole } = group;
    const isApart = ({ type }: Instantiation): boolean => children.some(({ name }) => name === type);
    const [root] = bodies;
    const usesRoot = (module: VerilogModule): boolean =>
      this.usesOf(module).some(({ type }) => type === root.name);
    const textOf = (module: VerilogModule, id: number): [string, readonly Token[]] => {
      const edits = startBody(module, id);
      const hasOwnParameters = id === 0 && (children.includes(module) || !bodies.some(usesRoot));
      stopLongLoops(edits, this.setting.mostRounds, (name) =>
        hasOwnParameters ? parameterOf(variant, module, name) : undefined,
      );
      if (children.includes(module)) renameOutermost(edits, module);
      for (const use of this.usesOf(module)) {
        if (isApart(use)) hideWildcard(edits, use);
        if (reals) probeReals(edits, use, reals);
      }
      return [module.name, edits.apply()];
    };
    const lister = new Lister(this.design);
    const texts = new Map(
      bodies.map(textOf).filter(([name]) => !technology.library.has(name) || name === variant.module),
    );
    const multiplies = technology.multiplierPasses.length > 0 && mentions(bodies, /^\*/);
    const parts = {
      listings: lister.listings,
      bodies: isWhole ? lister.addAll(BODY, texts) : lister.add(BODY, texts),
      interfaces: lister.add(
        'interface',
        new Map(children.map((module) => [module.name, standInFor(module)])),
      ),
      usesLibrary: mentions(bodies, technology.primitiveName),
      multiplies,
      hasJoined: bodies.length > 1,
      listsDeclared: whole.bodies.length > 1,
      hasDataFiles: bodies.some(
        ({ tokens }) => technology.dataFile && wordsIn(tokens).has(technology.dataFile.name),
      ),
      hasTiedPorts: this.hasTiedPorts(group),
      hasWildcards: bodies.some((module) =>
        this.usesOf(module).some((use) => isApart(use) && wildcardOf(module.tokens, use.instances[0])),
      ),
    };
    const held = (children.includes(root) ? OUTERMOST : '') + root.name;
    return {
      name: variant.module,
      place: placeOf(root.tokens[root.nameAt]),
      script: elaborationScript(technology, parts, depth),
      listings: lister.listings,
      extras: {
        [HOLDER_FILE]: holderOf(held, variant.parameters, this.earlyTypes(bodies)),
        [MEMORY_FILE]: technology.memoryLibrary,
      },
      notes: NOTES,
      isWholeDesign: isWhole,
      isPart: whole !== group,
    };
  }
}
