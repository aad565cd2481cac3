// Placement constraints, from the `placement` key of refit.json: cells in a region, near a pad, or in one tile.
import { z } from 'zod';
import { type Diagnostic, error, fail, type SourceLocation } from '../base/diagnostic.js';
import { itemLines } from '../base/json.js';
import { checkLimit } from '../base/limits.js';
import { someText, trueOrFalse, wholeNumber } from '../base/schemas.js';
import { nearestWord } from '../base/spelling.js';

export const PLACEMENT_KEY = 'placement';
/** The hint for a nextpnr script that places cells. */
export const INSTEAD_OF_SCRIPT =
  'State its regions under "placement" in refit.json, which refit build and refit watch read. See docs/placement.md.';
/** Far more tiles than a chip has in a row. */
const MOST_TILES = 10_000;
/** How far "near" is, in tiles, unless `within` says. */
const USUAL_WITHIN = 3;

const names = z.union([someText, z.array(someText).min(1)], 'must be a name, or a list of names');
const REGION = 'must be [left, bottom, right, top], in whole tiles';
const tile = z.number(REGION).int(REGION);
const VALUES = 'must map each variable to a list of names or numbers';

const entrySchema = z.strictObject(
  {
    cells: names,
    except: names.optional(),
    region: z.tuple([tile, tile, tile, tile], REGION).optional(),
    near: names.optional(),
    within: wholeNumber(1, MOST_TILES).optional(),
    oneTile: trueOrFalse.optional(),
    each: z
      .record(
        z.string().regex(/^\w+$/),
        z.array(z.union([someText, z.number()], VALUES), VALUES).min(1, VALUES),
        VALUES,
      )
      .optional(),
  },
  'must be an object, such as { "cells": "uart", "region": [1, 1, 8, 8] }',
);

export const placementSchema = z.array(entrySchema, 'must be a list of constraints');
type Entry = z.infer<typeof entrySchema>;

/** One entry, with its variables filled in. */
export const placementConstraintSchema = z.object({
  cells: z.array(z.string()),
  except: z.array(z.string()),
  region: z.object({ left: z.int(), bottom: z.int(), right: z.int(), top: z.int() }).optional(),
  near: z.object({ ports: z.array(z.string()), within: z.int() }).optional(),
  isOneTile: z.boolean(),
  source: z.object({ file: z.string(), line: z.number() }).optional(),
});
export type PlacementConstraint = z.infer<typeof placementConstraintSchema>;

/** The settings file, without its comments. */
export interface SettingsText {
  file: string;
  json: string;
}

/** Where each entry is written, if the file is where `entries` came from. */
function sourcesOf(entries: unknown, settings: SettingsText | undefined): SourceLocation[] {
  if (!settings) return [];
  return itemLines(settings.json, PLACEMENT_KEY, entries).map((line) => ({ file: settings.file, line }));
}

/** Explains why `entries` do not follow the schema. */
export function placementFaults(entries: unknown, settings: SettingsText | undefined): Diagnostic[] {
  const sources = sourcesOf(entries, settings);
  const keys = Object.keys(entrySchema.shape);
  return (placementSchema.optional().safeParse(entries).error?.issues ?? []).map((issue) => {
    const [index, key] = issue.path as [number?, string?];
    const where = sources[index!] ?? (settings && { file: settings.file });
    if (issue.code === 'unrecognized_keys') {
      const nearest = nearestWord(issue.keys[0], keys);
      const hint = nearest ? `Did you mean ${nearest}?` : `Its keys are ${keys.join(', ')}.`;
      return error('usage', `A placement constraint has no key "${issue.keys[0]}".`, { ...where, hint });
    }
    const part = key ? `"${key}" of a placement constraint` : 'A placement constraint';
    return error('usage', `${index === undefined ? `"${PLACEMENT_KEY}"` : part} ${issue.message}.`, where);
  });
}

function checkEntry({ region, near, within, oneTile }: Entry, source?: SourceLocation): void {
  const refuse = (why: string): never => fail('usage', `This placement constraint ${why}.`, source);
  if (!region && !near && !oneTile) refuse('needs "region", "near" or "oneTile": true');
  if (within !== undefined && !near) refuse('has "within", but no "near"');
  if (region && (region[0] > region[2] || region[1] > region[3]))
    refuse(`has an empty region: [${region.join(', ')}] is read as [left, bottom, right, top]`);
}

/** The constraints of an entry: one for each combination of its variables' values. */
function expand(entry: Entry, source?: SourceLocation): PlacementConstraint[] {
  const { cells, except = [], region, near, within = USUAL_WITHIN, oneTile = false, each = {} } = entry;
  let bindings = [new Map<string, string>()];
  for (const [variable, values] of Object.entries(each)) {
    if (![cells, except, near ?? []].flat().some((name) => name.includes(`{${variable}}`)))
      fail('usage', `No name of this placement constraint has {${variable}} in it.`, source);
    checkLimit('placement constraints', bindings.length * values.length, source);
    bindings = bindings.flatMap((bound) => values.map((value) => new Map(bound).set(variable, `${value}`)));
  }
  return bindings.map((bound) => {
    const valueOf = (whole: string, variable: string): string =>
      bound.get(variable) ?? fail('usage', `"each" gives no values for ${whole}.`, source);
    const filled = (given: string | string[]): string[] =>
      [given].flat().map((name) => name.replace(/\{(\w+)\}/g, valueOf));
    return {
      cells: filled(cells),
      except: filled(except),
      region: region && { left: region[0], bottom: region[1], right: region[2], top: region[3] },
      near: near === undefined ? undefined : { ports: filled(near), within },
      isOneTile: oneTile,
      source,
    };
  });
}

export function readPlacement(entries: Entry[], settings?: SettingsText): PlacementConstraint[] {
  const sources = sourcesOf(entries, settings);
  let count = 0;
  return entries.flatMap((entry, index) => {
    checkEntry(entry, sources[index]);
    const constraints = expand(entry, sources[index]);
    checkLimit('placement constraints', (count += constraints.length), sources[index]);
    return constraints;
  });
}
