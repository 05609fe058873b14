import type { AuditPolicy } from '../../crds/audit-policy.js';
import { startReconciler, Waiting, type Pass } from '../runtime/reconciler.js';
import type { WorkQueue } from '../runtime/work-queue.js';
import type { Context } from './context.js';

export function startPolicyController(context: Context): WorkQueue {
  return startReconciler(context, {
    cache: context.policies,
    concurrency: 4,
    steps: () => [(pass) => ensureAuditors(context, pass)],
    removed: (name) => context.workloads().removeAuditors(name),
  });
}

async function ensureAuditors(context: Context, pass: Pass<AuditPolicy>): Promise<void> {
  pass.again(context.intervalMs);
  const wanted = pass.object.spec.auditors.replicas;
  const { readyReplicas, selector, waiting } = await context
    .workloads()
    .ensureAuditors(pass.object);
  Object.assign(pass.status, { replicas: readyReplicas, selector });
  if (readyReplicas < wanted) {
    pass.again(1000);
    throw new Waiting(
      'AuditorsStarting',
      waiting ?? `${readyReplicas} of ${wanted} auditors are ready`,
    );
  }
  pass.ready = wanted
    ? { status: 'True', reason: 'Auditing', message: `${wanted} of ${wanted} auditors are ready` }
    : {
        status: 'True',
        reason: 'ScaledToZero',
        message: 'there are no auditors, so nothing is audited',
      };
}
