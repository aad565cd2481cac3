// A run of Yosys, and the plan for elaborating a module in one.
import type { Diagnostic } from '../../../src/base/diagnostic.js';
import type { SourceLocation } from '../../../src/base/diagnostic.js';
import type { Module } from '../../../src/netlist/read-json.js';
import type { Technology } from '../../../src/synth/technology.js';
import type { VerilogModule } from '../../../src/synth/verilog/modules.js';
import type { Token } from '../../../src/synth/verilog/tokens.js';
import type { Listings } from './yosys-log.js';

/** A module with its parameters as lines of RTLIL. */
export interface ModuleVariant {
  module: string;
  parameters: string;
}

export interface ModuleGroup {
  /** The module itself comes first. */
  bodies: VerilogModule[];
  children: VerilogModule[];
  /** It has every module that the top may use. */
  isWhole: boolean;
}

/** A module's type, which stands for its parameters' values, and its ports, as Yosys elaborated them. */
export type Signature = string;

/** An elaborated module, and what Yosys has said of it. */
export interface ModuleReading {
  held: string;
  /** It stays the same function, by which synthesis knows that the module's lines have not moved. */
  locate(source: SourceLocation): SourceLocation | undefined;
  /** The result's modules, with their registers marked where that is needed. */
  modules: Map<string, Module>;
  signatures: Map<string, Signature>;
  /** The children, by the type that their cells have. */
  variants: Map<string, ModuleVariant>;
  warnings: Diagnostic[];
}

/** What is parsed from the dumps of one run. */
export interface StepReading extends ModuleReading {
  result: YosysStepResult;
}

export interface StepPlan {
  /** What was parsed from the step's last result. */
  reading?: StepReading;
  group: ModuleGroup;
  readonly step: YosysStep;
}

export interface FragmentPlan extends StepPlan {
  /** The signals that it has in common with other fragments. */
  shared: readonly string[];
}

/** The plan for a large module in fragments. */
export interface Division {
  fragments: FragmentPlan[];
  /** A memory may have ports that another of the modules ties off. */
  hasTiedPorts: boolean;
}

/** Its own step runs only if there is no division, or that fails. */
export interface ElaborationPlan extends StepPlan {
  division?: Division;
  /** What the plan depends on, apart from the text of the group's modules. */
  setting: {
    layout: string;
    shared: readonly Token[];
    technology: Technology;
    joined: string;
    mostRounds: number;
    fragmentSize: number;
  };
}

export interface YosysStep {
  /** The name of the module, as the user knows it. */
  name: string;
  /** Where that module is declared. */
  place: SourceLocation;
  script: string;
  listings: Listings;
  /** Inputs that are not the user's Verilog. */
  extras: Record<string, string>;
  /** Files that the script writes beside RESULT_FILE. */
  notes: string[];
  /** Data files that the step is known to read. */
  dataNames?: string[];
  /** Whether the step takes in the whole design, and so has a whole design's bounds. */
  isWholeDesign?: boolean;
  /** Whether it is one of several steps for its module. */
  isPart?: boolean;
}

/** A step's result. It stays the same object for as long as nothing that it depends on changes. */
export interface YosysStepResult {
  log: string;
  modules: Map<string, Module>;
  notes: Record<string, string | undefined>;
}
