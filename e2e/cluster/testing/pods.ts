import { eventually, SYSTEM } from './installation.js';
import { apply, get, waitReady } from './kubectl.js';

/** Starts a pod of one container. By default it has the operator's image, and so Node. */
export async function startPod(
  namespace: string,
  name: string,
  container: object,
  volumes: object[] = [],
): Promise<void> {
  const { spec } = (await get(`deployment ringvault-gateway -n ${SYSTEM}`)).spec.template;
  const { image, imagePullPolicy, securityContext } = spec.containers[0];
  await eventually('pods can be made', () => get(`serviceaccount default -n ${namespace}`));
  await apply({
    apiVersion: 'v1',
    kind: 'Pod',
    metadata: { name, namespace, labels: { app: name } },
    spec: {
      securityContext: spec.securityContext,
      enableServiceLinks: false,
      terminationGracePeriodSeconds: 0,
      containers: [{ name, image, imagePullPolicy, securityContext, ...container }],
      volumes,
    },
  });
  await waitReady(`-n ${namespace} pod/${name}`);
}
