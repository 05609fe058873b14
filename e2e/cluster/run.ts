// usage: npm run test:cluster [-- FILTER…]   Runs the *.cluster.ts files on a cluster of its own.
//        npm run test:cluster -- --up        Only starts that cluster, and keeps it until Ctrl-C.
//        npm run test:cluster -- --load      Gives the running cluster newly built images.
// With RINGVAULT_TEST_KUBECONFIG set, the tests run on that cluster instead: see docs/install.md.
import { spawnSync } from 'node:child_process';
import { parseArgs } from 'node:util';
import { findTests, runTests } from '../../scripts/test-runner.js';
import { toolPath } from '../tools/tools.js';
import { ENTER, loadImages, startCluster } from './harness/cluster.js';
import { SYSTEM } from './testing/system-namespace.js';

const { values: mode, positionals: filters } = parseArgs({
  options: { up: { type: 'boolean' }, load: { type: 'boolean' } },
  allowPositionals: true,
});

// Exiting is what removes the cluster, and a signal's default action would skip that.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => process.exit(130));

if (mode.up) {
  await startCluster();
  await loadImages();
  console.log(`ready; try: ${ENTER} kubectl get nodes`);
} else if (mode.load) {
  await loadImages();
} else {
  const ownCluster = !process.env.RINGVAULT_TEST_KUBECONFIG;
  if (ownCluster) {
    await startCluster();
    await loadImages();
  }
  const prefix = ownCluster ? [ENTER] : [];
  const kubectl = [...prefix, await toolPath('kubectl')];
  if (!ownCluster) kubectl.push(`--kubeconfig=${process.env.RINGVAULT_TEST_KUBECONFIG}`);
  const print = (line: string): void => {
    console.log(line);
    if (line.startsWith('FAIL')) printState(kubectl);
  };
  const files = await findTests('.', 'cluster', filters);
  process.exit((await runTests(files, { prefix, print, timeoutMs: 1_200_000 })) ? 0 : 1);
}

function printState([command, ...args]: string[]): void {
  const logs = `logs -n ${SYSTEM} -l app.kubernetes.io/name=ringvault --all-containers --prefix`;
  for (const question of [
    `get pods -n ${SYSTEM}`,
    'get storagepeers,auditpolicies,storedfiles,rings --all-namespaces --output=wide',
    'events --all-namespaces --types=Warning',
    `${logs} --tail=25 --ignore-errors`,
  ]) {
    console.log(`\n$ kubectl ${question}`);
    spawnSync(command!, [...args, ...question.split(' ')], { stdio: 'inherit', timeout: 60_000 });
  }
}
