// From the user's Verilog to a mapped netlist, by quick synthesis or by Yosys's.
import { fail, isFault, listSome, warning } from '../../../src/base/diagnostic.js';
import { memoized } from '../../../src/base/maps.js';
import { Cancelled } from '../../../src/base/monitor.js';
import type { Definition, Flattened } from '../../../src/netlist/flatten.js';
import type { Netlist } from '../../../src/netlist/netlist.js';
import { NotLowerable } from '../../../src/synth/circuit.js';
import { synthesizeHierarchy } from '../../../src/synth/hierarchy.js';
import { lint } from '../../../src/synth/lint.js';
import { ignoredHierarchy, type OutOfContextPolicy } from '../../../src/synth/out-of-context.js';
import { synthesizeLive, type Tunable } from '../../../src/synth/synthesize.js';
import {
  attributesIn,
  ignoredAttributes,
  withoutMemoryStyles,
} from '../../../src/synth/verilog/attributes.js';
import { corrected, withSharedCorrected } from '../../../src/synth/verilog/corrections/corrections.js';
import { drivenInputs } from '../../../src/synth/verilog/driven-inputs.js';
import { instantiations, isRecursive, modulesUnder } from '../../../src/synth/verilog/instances.js';
import { mistakesIn } from '../../../src/synth/verilog/mistakes.js';
import { isStub, type VerilogDesign, type VerilogModule } from '../../../src/synth/verilog/modules.js';
import { withParameters } from '../../../src/synth/verilog/overrides.js';
import { areAlike, placeOf, plainName } from '../../../src/synth/verilog/tokens.js';
import { type Compilation, synthesisOptionsOf } from '../compilation.js';
import { misordersAssignments } from '../yosys/yosys.js';
import { elaborate, elaborateWhole } from './elaborate.js';
import { explainFault } from './explain.js';
import { synthesizeFlat } from './flat.js';
import { hasNegativeAddresses, refuseNegativeMemory } from './memory-findings.js';
import type { Memos } from './memos.js';
import { readDesign, rememberingTokenizer } from './read-design.js';
import { takeReferences } from './references.js';
import { refuseStrayText } from './stray-text.js';
import type { Translated } from './translate.js';

const attributesOf = memoized(attributesIn);

function chooseTop({ modules }: VerilogDesign, wanted: string | undefined, file: string): string {
  if (wanted !== undefined && modules.has(wanted)) return wanted;
  const used = [...modules.values()].flatMap((module) =>
    instantiations(module, (name) => modules.has(name) && name !== module.name),
  );
  const roots = [...modules.keys()].filter((name) => !used.some(({ type }) => type === name));
  if (wanted === undefined && roots.length === 1) return roots[0];
  const message =
    wanted === undefined ? 'Cannot tell which module is the top.' : `There is no module ${wanted}.`;
  const hint =
    roots.length > 0 ? `Give --top one of: ${listSome(roots)}.` : 'The sources define no top-level module.';
  return fail('missing-module', message, { file, line: 1, hint });
}

/** The memoised object for a module if its text has not changed, so that what is cached for it still holds. */
const knownModule = (module: VerilogModule, memo: Memos['modules']): VerilogModule =>
  memo.recall(
    module.name,
    () => module,
    ({ tokens, isSystemVerilog, isStrict }) =>
      isSystemVerilog === module.isSystemVerilog &&
      isStrict === module.isStrict &&
      areAlike(tokens, module.tokens),
  );

/** slang passes over a parameter that the top does not have. */
function checkParameters({ files, settings, warnings }: Compilation, top: string): void {
  const [name] = Object.keys(settings.parameters);
  if (name === undefined) return;
  const module =
    readDesign(files, settings).modules.get(top) ?? fail('usage', `Module ${top} has no parameter ${name}.`);
  withParameters(module, settings.parameters, warnings);
}

export class VerilogSources {
  private readonly design: VerilogDesign;
  private readonly top: string;
  /** Set once the design has been elaborated, and its warnings given. */
  private checked?: Flattened;
  /** The top module as it was elaborated for those checks. */
  hierarchy?: Definition;

  constructor(
    private readonly compilation: Compilation,
    translated?: Translated,
  ) {
    const { settings, files, memos, warnings, technology } = compilation;
    const split = readDesign(
      files,
      { ...settings, files: translated?.others ?? settings.files },
      {
        tokensOf: rememberingTokenizer(memos),
        warnings,
        attributes: technology.attributes,
        generated: translated?.tokens,
      },
    );
    refuseStrayText(split);
    // slang has applied the parameters already.
    const parameters = compilation.readers.frontEnd ? {} : settings.parameters;
    const known = new Map(
      [...split.modules].map(([name, module]) => [name, knownModule(module, memos.readModules)]),
    );
    if (!areAlike(memos.shared, split.shared)) memos.shared = split.shared;
    const design = { ...split, modules: known, shared: memos.shared };
    this.top = chooseTop(design, settings.top, settings.files[0]);
    if (compilation.readers.frontEnd) checkParameters(compilation, this.top);
    const used = new Set(modulesUnder(design, this.top));
    const scope = {
      design,
      technology,
      warnings,
      misordersAssignments: misordersAssignments(compilation.yosys()),
    };
    const modules = [...design.modules].map(([name, module]): [string, VerilogModule] => {
      const given = name === this.top ? withParameters(module, parameters, warnings) : module;
      const isUsed = used.has(module);
      const styled = isUsed && settings.set.ignoreRamStyle ? withoutMemoryStyles(given, warnings) : given;
      const read = isUsed ? corrected(styled, scope) : given;
      return [name, knownModule(read, memos.modules)];
    });
    this.design = { ...withSharedCorrected(design), modules: new Map(modules) };
    this.warnOfIgnored(settings.synth === 'yosys');
    this.warnOfDrivenInputs();
    warnings.push(...[...used].flatMap(mistakesIn));
  }

  async quick(
    policy: OutOfContextPolicy,
    live: string[] = [],
    partitionSize = this.compilation.settings.set.partitionSize,
  ): Promise<Netlist | Tunable> {
    const { compilation } = this;
    const flattened = await this.explained(elaborate(compilation, this.design, this.top));
    if (compilation.technology.granularity === 'words') return flattened.netlist;
    compilation.monitor.progress('map', 0);
    try {
      this.check(flattened);
      const tools = synthesisOptionsOf(compilation);
      compilation.warnings.push(
        ...ignoredHierarchy(flattened.scopes[0].definition, compilation.technology, live.length > 0),
      );
      return live.length > 0
        ? synthesizeLive(flattened.netlist, live, tools)
        : synthesizeHierarchy(flattened, policy, {
            ...tools,
            partitionSize,
          });
    } catch (thrown) {
      const isOverflow = thrown instanceof RangeError && thrown.message.includes('call stack');
      throw isOverflow ? new NotLowerable('the logic is too deep for it') : thrown;
    }
  }

  async flat(): Promise<Netlist> {
    const { compilation, design, top } = this;
    // Yosys would follow an endless recursion for ever, where elaboration by modules stops at a limit.
    if (!this.checked && isRecursive(design, top)) {
      await elaborate({ ...compilation, warnings: [] }, design, top).catch((thrown: unknown) => {
        if (thrown instanceof Cancelled || isFault(thrown, 'syntax', 'limit')) throw thrown;
      });
    }
    // Synthesis would drop a second driver or an undriven net without a word.
    if (!this.checked) {
      await this.explained(elaborateWhole(compilation, design, top, 'cells')).then(
        (flattened) => this.check(flattened),
        (thrown: unknown) => (thrown instanceof NotLowerable ? undefined : Promise.reject(thrown)),
      );
    }
    const negativeMemory = this.checked?.netlist.cells.find(hasNegativeAddresses);
    if (negativeMemory) refuseNegativeMemory(negativeMemory);
    return this.explained(synthesizeFlat(compilation, design, top)).catch(async (thrown: unknown) => {
      // Yosys does not say which register the chip has no form for, and quick synthesis does.
      if (isFault(thrown, 'yosys') && thrown.message.includes('cannot be legalized'))
        await this.quick('none').catch(
          (named: unknown) => isFault(named, 'unsupported') && Promise.reject(named),
        );
      throw thrown;
    });
  }

  private check(flattened: Flattened): void {
    this.checked = flattened;
    this.hierarchy = flattened.scopes[0].definition;
    const { warnings, technology } = this.compilation;
    const references = takeReferences(warnings, this.design);
    warnings.push(...lint(flattened, technology, references));
  }

  private warnOfIgnored(isFlat: boolean): void {
    const { technology, warnings } = this.compilation;
    const modules = modulesUnder(this.design, this.top);
    const attributes = modules.flatMap(attributesOf);
    warnings.push(...ignoredAttributes(attributes, technology, isFlat));
    for (const module of modules.slice(1)) {
      if (!technology.library.has(module.name) || isStub(module)) continue;
      const message = `This module is ignored: ${module.name} is one of the chip's own cells.`;
      warnings.push(warning('ignored', message, placeOf(module.tokens[module.nameAt])));
    }
  }

  private warnOfDrivenInputs(): void {
    for (const module of modulesUnder(this.design, this.top)) {
      for (const input of drivenInputs(module, this.design, this.compilation.technology.library)) {
        const message = `${plainName(input.text)} is an input of module ${module.name}, but is driven here.`;
        const hint = 'Declare it as an output.';
        this.compilation.warnings.push(warning('multiple-drivers', message, { ...placeOf(input), hint }));
      }
    }
  }

  private explained<Result>(result: Promise<Result>): Promise<Result> {
    return result.catch((thrown: unknown) => Promise.reject(explainFault(this.design, this.top, thrown)));
  }
}
