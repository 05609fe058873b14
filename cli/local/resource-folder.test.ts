import { resourceClientSuite } from '../../crds/client/testing/contract-suite.js';
import { StoredFile } from '../../crds/stored-file.js';
import { ResourceFolder } from './resource-folder.js';

resourceClientSuite('a folder', async ({ tempDir }) => ({
  client: await ResourceFolder.open(tempDir()),
  kind: StoredFile,
  namespace: 'team',
}));
