import { once } from 'node:events';
import { request } from 'node:https';
import { text } from 'node:stream/consumers';
import { forwardPort, get } from './kubectl.js';
import { SYSTEM } from './system-namespace.js';

/** Calls a Service of the installation over TLS, trusting only the installation's authority. */
export async function caller(context, service: string, servicePort: number, authority: string) {
  const port = await forwardPort(context, `-n ${SYSTEM} service/${service} :${servicePort}`);
  const ca = (await get(`configmap -n ${SYSTEM} ringvault-trust`)).data[authority];
  const servername = `${service}.${SYSTEM}.svc`;
  return async (path: string, bearer?: string, method = 'GET'): Promise<string> => {
    const headers = bearer ? { authorization: `Bearer ${bearer}` } : {};
    const call = request({ host: '127.0.0.1', port, method, path, headers, ca, servername }).end();
    const [response] = await once(call, 'response');
    return `${response.statusCode} ${await text(response)}`;
  };
}
