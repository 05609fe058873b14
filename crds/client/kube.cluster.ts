import { until } from '../../core/testing/suite.js';
import { testNamespace } from '../../operator/cluster/testing/namespace.js';
import { toCrd } from '../schema/crd.js';
import { StoredFile } from '../stored-file.js';
import { resourceClientSuite } from './testing/contract-suite.js';

const Crd = {
  apiVersion: 'apiextensions.k8s.io/v1',
  kind: 'CustomResourceDefinition',
  plural: 'customresourcedefinitions',
  namespaced: false,
};

resourceClientSuite('an API server', async (context) => {
  const { client, namespace } = await testNamespace(context);
  // A group and names of its own keep this kind from an installed operator, and from kubectl.
  const group = `${namespace}.example.com`;
  const kind = { ...StoredFile, apiVersion: `${group}/v1`, kind: 'Sample', plural: 'samples' };
  const names = { kind: kind.kind, plural: kind.plural };
  const metadata = { name: `${kind.plural}.${group}` };
  await client.create(Crd, { metadata, spec: { ...toCrd(kind).spec, group, names } });
  context.defer(() => client.delete(Crd, metadata));
  await until('the kind is served', () => client.list(kind));
  return { client, kind, namespace };
});
