// usage: test.ts SUFFIX [FILTER…]   Runs every *.SUFFIX.ts whose path holds one of the filters.
import { findTests, runTests } from './test-runner.js';

const [suffix = 'test', ...filters] = process.argv.slice(2);
process.exitCode = (await runTests(await findTests('.', suffix, filters))) ? 0 : 1;
