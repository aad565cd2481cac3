// Elaborates a design from the top down, one module and set of parameters at a time. A module is elaborated
// against its children's interfaces, so an edit costs only the modules whose own text changed.
import { DesignError, type Diagnostic, fail, isFault } from '../../../src/base/diagnostic.js';
import { checkLimit } from '../../../src/base/limits.js';
import { getOrMake, memoized } from '../../../src/base/maps.js';
import { Recent } from '../../../src/base/memo.js';
import type { Definition } from '../../../src/netlist/flatten.js';
import type { Module } from '../../../src/netlist/read-json.js';
import { NotLowerable } from '../../../src/synth/circuit.js';
import { NotDivisible } from '../../../src/synth/verilog/fragments/statements.js';
import type { VerilogDesign } from '../../../src/synth/verilog/modules.js';
import { placeOf, plainName } from '../../../src/synth/verilog/tokens.js';
import type { Compilation } from '../compilation.js';
import { type Dump, moduleName, readDump } from './dump.js';
import { UNMAPPED_MEMORY } from './explain.js';
import { findingsOf } from './findings.js';
import { withJoinedRegisters } from './flat-registers.js';
import { joinReadings } from './fragments.js';
import { BODY, OUTERMOST } from './listings.js';
import { keyOf, type Planner } from './plan.js';
import { diagnoseReals, realParametersIn } from './reals.js';
import { DECLARED_FILE, HOLDER, RESOLVED_FILE, UNRESOLVED_FILE } from './scripts.js';
import type {
  Division,
  ElaborationPlan,
  ModuleGroup,
  ModuleReading,
  ModuleVariant,
  Signature,
  StepPlan,
  StepReading,
  YosysStepResult,
} from './steps.js';
import { type Listings, locate } from './yosys-log.js';
import { runStep } from './yosys-step.js';

/** Yosys failed on text that was cut out of the sources, so the fault may lie in the cutting. */
export class UncertainFault extends Error {
  /** `lacksParent` names a module whose memory has no form on the chip, unless its parent ties off a port. */
  constructor(readonly lacksParent?: string) {
    super();
  }
}

interface Elaborated {
  definition: Definition;
  signature: Signature;
}

const cellTypesOf = memoized(({ cells }: Module) => new Set(cells.map(({ type }) => type)));

const modulesOf = memoized(
  ({ modules, notes }: YosysStepResult) =>
    new Map([...modules].map(([type, module]) => [type, withJoinedRegisters(module, notes[DECLARED_FILE])])),
);

const locatorsOf = memoized((_: YosysStepResult) => new Recent<StepReading['locate']>());

/** A module is planned again when a child changes, and its own lines then stay where they were. */
function locatorOf(result: YosysStepResult, listings: Listings): StepReading['locate'] {
  const lines = Object.entries(listings).flatMap(([name, listing]) =>
    name.startsWith(BODY) ? listing.lines : [],
  );
  const key = [lines.map(({ file }) => file), lines.map(({ line }) => line)];
  return locatorsOf(result).recall(key, () => locate.bind(undefined, listings));
}

function variantsOf({ children }: ModuleGroup, unresolved: Dump, resolved: Dump): Map<string, ModuleVariant> {
  const types = new Map(
    resolved.cells.map(({ module, name, type }) => [`${module} ${name}`, plainName(type)]),
  );
  const isChild = (type: string): boolean => children.some(({ name }) => name === plainName(type));
  return new Map(
    unresolved.cells
      .filter(({ type }) => isChild(type))
      .map(({ module, name, type, parameters }) => [
        types.get(`${module} ${name}`) ?? '',
        { module: plainName(type), parameters },
      ]),
  );
}

export class Elaborator {
  readonly warnings: Diagnostic[] = [];
  /** The modules that do not match the interface that their parents were elaborated against. */
  readonly mismatched = new Set<string>();
  private readonly started = new Map<string, Promise<Elaborated>>();
  private finished = 0;
  private hasFailed = false;

  constructor(
    private readonly compilation: Compilation,
    private readonly design: VerilogDesign,
    private readonly planner: Planner,
  ) {}

  /** Elaborates the top module, by `plan` if one is given, and all below it. */
  async elaborateTop(top: string, plan?: ElaborationPlan): Promise<Definition> {
    try {
      return (await this.define({ module: top, parameters: '' }, [], plan)).definition;
    } catch (thrown) {
      this.hasFailed = true;
      throw thrown;
    }
  }

  private define(variant: ModuleVariant, ancestors: string[], plan?: ElaborationPlan): Promise<Elaborated> {
    const key = keyOf(variant);
    const { tokens, nameAt } = this.design.modules.get(variant.module)!;
    const place = placeOf(tokens[nameAt]);
    if (ancestors.includes(key))
      fail('syntax', `Module ${variant.module} instantiates itself without end.`, place);
    checkLimit('levels of module hierarchy', ancestors.length, place);
    checkLimit('module instances', this.started.size, place);
    return getOrMake(this.started, key, () =>
      this.elaborate(variant, plan ?? this.planner.plan(variant), [...ancestors, key]),
    );
  }

  /** Whether a fault that Yosys reports would be the same with nothing cut out. */
  private isCertain({ code, message, file, line }: Diagnostic, { bodies, isWhole }: ModuleGroup): boolean {
    if (code === 'syntax')
      return (
        isWhole ||
        bodies.some(({ tokens }) => tokens.some((token) => token.file === file && token.line === line))
      );
    if (code === 'missing-module')
      return isWhole || !this.design.modules.has(/module (\S+),/.exec(message)?.[1] ?? bodies[0].name);
    return isWhole || code !== 'yosys' || message.includes('default_nettype');
  }

  private async run({ step, group }: StepPlan): Promise<YosysStepResult> {
    try {
      return await runStep(this.compilation, step);
    } catch (thrown) {
      if (!(thrown instanceof DesignError)) throw thrown;
      const diagnostic = { ...step.place, ...thrown.diagnostics[0] };
      if (this.isCertain(diagnostic, group)) throw new DesignError([diagnostic]);
      throw new UncertainFault(UNMAPPED_MEMORY.test(diagnostic.message) ? step.name : undefined);
    }
  }

  private async checkReals(
    variant: ModuleVariant,
    { step, group }: StepPlan,
    { log }: YosysStepResult,
  ): Promise<Diagnostic[]> {
    const reals = realParametersIn(log);
    if (reals.length === 0) return [];
    const probe = this.planner.probe(variant, group, new Set(reals.map(({ name }) => name)));
    const { notes } = await runStep(this.compilation, probe).catch((thrown: unknown) => {
      if (thrown instanceof DesignError) return { notes: {} as YosysStepResult['notes'] };
      throw thrown;
    });
    return diagnoseReals(reals, readDump(notes[RESOLVED_FILE]), step.listings);
  }

  private async readStep(variant: ModuleVariant, plan: StepPlan): Promise<StepReading> {
    const { step, group } = plan;
    const result = await this.run(plan);
    const known = plan.reading;
    if (known?.result === result) return known;
    const resolved = readDump(result.notes[RESOLVED_FILE]);
    const signatureOf = ([type, ports]: [string, string[]]): [string, Signature] => [
      plainName(type),
      [type.replace(OUTERMOST, ''), ...ports.toSorted()].join('\n'),
    ];
    const reading = {
      result,
      modules: step.isPart ? result.modules : modulesOf(result),
      locate: locatorOf(result, step.listings),
      held: plainName(
        resolved.cells.find(({ module, name }) => module === `\\${HOLDER}` && name === '\\held')!.type,
      ),
      signatures: new Map([...resolved.ports].map(signatureOf)),
      variants: variantsOf(group, readDump(result.notes[UNRESOLVED_FILE]), resolved),
      warnings: [
        ...findingsOf(this.compilation, step, result, { bodies: group.bodies, resolved }),
        ...(await this.checkReals(variant, plan, result)),
      ],
    };
    return (plan.reading = reading);
  }

  /** Undefined if it fails. The whole module then tells whether the fault is the user's, and in what words. */
  private async readFragments(
    variant: ModuleVariant,
    division: Division,
  ): Promise<ModuleReading | undefined> {
    try {
      const readings = await Promise.all(division.fragments.map((plan) => this.readStep(variant, plan)));
      return await joinReadings(this.compilation, division, readings);
    } catch (thrown) {
      const mayBeOurs = [NotDivisible, UncertainFault, DesignError].some((kind) => thrown instanceof kind);
      if (!mayBeOurs || isFault(thrown, 'limit')) throw thrown;
      if (process.env.REFIT_DEBUG) console.error(`Module ${variant.module} is elaborated whole.`, thrown);
      return undefined;
    }
  }

  private async read(variant: ModuleVariant, plan: ElaborationPlan): Promise<ModuleReading> {
    const joined = plan.division && (await this.readFragments(variant, plan.division));
    if (joined) return joined;
    const reading = await this.readStep(variant, plan);
    // The sources are sound, so their fragments would only fail again.
    plan.division = undefined;
    return reading;
  }

  private async elaborate(
    variant: ModuleVariant,
    plan: ElaborationPlan,
    ancestors: string[],
  ): Promise<Elaborated> {
    const reading = await this.read(variant, plan);
    const { modules, held, signatures, variants, warnings } = reading;
    if (this.hasFailed) throw new UncertainFault();
    this.compilation.monitor.progress('elaborate', ++this.finished / (this.started.size + 1));
    this.warnings.push(...warnings);
    if (!modules.has(held)) throw new NotLowerable(`module ${variant.module} is a black box`);

    // The result holds the module itself, and any modules under it that must not be flattened.
    const definitions = new Map<string, Definition>();
    const types = new Set<string>();
    for (const [type, module] of modules) {
      for (const type of cellTypesOf(module)) types.add(type);
      definitions.set(type, {
        name: type === held ? variant.module : moduleName(type),
        module,
        autoName: this.compilation.technology.autoName,
        child: (cell) => definitions.get(cell.type),
        locate: reading.locate,
      });
    }
    const defineChild = async (type: string): Promise<void> => {
      const name = moduleName(type);
      if (definitions.has(type) || !plan.group.children.some((child) => child.name === name)) return;
      const child = variants.has(type) ? await this.define(variants.get(type)!, ancestors) : undefined;
      if (child) definitions.set(type, child.definition);
      if (!child || child.signature !== (signatures.get(type) ?? '')) this.mismatched.add(name);
    };
    await Promise.all([...types].map(defineChild));
    return { definition: definitions.get(held)!, signature: signatures.get(held) ?? '' };
  }
}
