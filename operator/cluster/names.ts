// What an installation's objects are called. The chart and the command rely on these too.
import { createHash } from 'node:crypto';

/** The chart's ConfigMap. It owns the workloads, so uninstalling stops them. */
export const CONFIG_MAP = 'ringvault-config';
export const TRUST_CONFIG_MAP = 'ringvault-trust';
/** Its keys: the authorities of the gateway, and those of peers and auditors. */
export const TRUST = { gateway: 'gateway.crt', peers: 'peers.crt' };
export const CA_SECRET = 'ringvault-ca';
export const MASTER_KEY_SECRET = 'ringvault-master-key';
export const AUDITOR_CREDENTIALS_SECRET = 'ringvault-auditor-credentials';
export const CONTROLLERS = 'ringvault-controllers';
export const GATEWAY = 'ringvault-gateway';
export const AUDITOR = 'ringvault-auditor';
export const PEER = 'ringvault-peer';

export const HTTPS_PORT = 8443;
export const METRICS_PORT = 9090;

export const MADE_BY_OPERATOR = { 'app.kubernetes.io/managed-by': 'ringvault-operator' };
export const PEER_LABEL = 'ringvault.dev/peer';
export const POLICY_LABEL = 'ringvault.dev/policy';

/** A StatefulSet's name must leave room for a revision's hash in a label of 63. */
const MAX_WORKLOAD_NAME = 52;

export function componentLabels(component: string): Record<string, string> {
  return { 'app.kubernetes.io/name': 'ringvault', 'app.kubernetes.io/component': component };
}

export function serviceHost(service: string, namespace: string): string {
  return `${service}.${namespace}.svc`;
}

/** The name of what runs a peer or a policy's auditors. Only shortened names hold `--`. */
export function workloadName(prefix: typeof PEER | typeof AUDITOR, name: string): string {
  const whole = `${prefix}-${name}`;
  if (whole.length <= MAX_WORKLOAD_NAME && !whole.includes('--')) return whole;
  const suffix = `--${digest(name)}`;
  return whole.slice(0, MAX_WORKLOAD_NAME - suffix.length) + suffix;
}

export function digest(text: string): string {
  return createHash('sha256').update(text).digest('hex').slice(0, 16);
}

export function gatewayUrl(namespace: string): string {
  return `https://${serviceHost(GATEWAY, namespace)}`;
}
