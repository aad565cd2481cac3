#!/usr/bin/env node
// The `refit` command. It runs from the bundle, which loads sooner than the compiled modules that it is made of.
import { statSync } from 'node:fs';

const BUNDLE = new URL('../../bundle/start.js', import.meta.url);
/** Written by `tsc` whenever it compiles a change. The package does not have it. */
const COMPILED = new URL('../../.tsbuildinfo', import.meta.url);

const modified = (file: URL): number => statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? -1;

// The bundle loads the research code by `require`, and is stale after a `tsc` alone.
const isBundleUsable = process.features.require_module && modified(BUNDLE) > modified(COMPILED);
await (isBundleUsable ? import(BUNDLE.href) : import('./start.js'));
