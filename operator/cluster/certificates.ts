import { createPrivateKey, randomBytes, webcrypto, X509Certificate } from 'node:crypto';
import { isIP } from 'node:net';
import * as x509 from '@peculiar/x509';

const ALGORITHM = { name: 'ECDSA', namedCurve: 'P-256', hash: 'SHA-256' };
/** Certificates start in the past, for the sake of clocks that run behind. */
export const BACKDATE_MS = 3_600_000;

/** Both in PEM. */
export interface KeyPair {
  cert: string;
  key: string;
}

/** In milliseconds since the epoch. */
export interface Validity {
  from: number;
  to: number;
}

export async function createAuthority({ from, to }: Validity): Promise<KeyPair> {
  const keys = await generateKeys();
  const serialNumber = newSerialNumber();
  const cert = await x509.X509CertificateGenerator.createSelfSigned({
    serialNumber,
    // Two authorities are trusted during a rollover; distinct names keep their chains apart.
    name: `CN=Ringvault CA ${serialNumber.slice(-8)}`,
    notBefore: new Date(from - BACKDATE_MS),
    notAfter: new Date(to),
    keys,
    signingAlgorithm: ALGORITHM,
    extensions: [
      new x509.BasicConstraintsExtension(true, 0, true),
      new x509.KeyUsagesExtension(x509.KeyUsageFlags.keyCertSign, true),
      await x509.SubjectKeyIdentifierExtension.create(keys.publicKey),
    ],
  });
  return toPem(cert, keys);
}

/** A server certificate for `hosts`, which are DNS names or addresses. */
export async function issueCertificate(
  authority: KeyPair,
  hosts: string[],
  { from, to }: Validity,
): Promise<KeyPair> {
  const issuer = new x509.X509Certificate(authority.cert);
  const der = createPrivateKey(authority.key).export({ type: 'pkcs8', format: 'der' });
  const keys = await generateKeys();
  const cert = await x509.X509CertificateGenerator.create({
    serialNumber: newSerialNumber(),
    subject: 'O=Ringvault',
    issuer: issuer.subjectName,
    notBefore: new Date(from - BACKDATE_MS),
    notAfter: new Date(Math.min(to, issuer.notAfter.getTime())),
    publicKey: keys.publicKey,
    signingKey: await webcrypto.subtle.importKey('pkcs8', der, ALGORITHM, false, ['sign']),
    signingAlgorithm: ALGORITHM,
    extensions: [
      new x509.BasicConstraintsExtension(false, undefined, true),
      new x509.KeyUsagesExtension(x509.KeyUsageFlags.digitalSignature, true),
      new x509.ExtendedKeyUsageExtension([x509.ExtendedKeyUsage.serverAuth]),
      new x509.SubjectAlternativeNameExtension(
        hosts.map((value) => ({ type: isIP(value) ? 'ip' : 'dns', value })),
      ),
      await x509.AuthorityKeyIdentifierExtension.create(issuer.publicKey),
    ],
  });
  return toPem(cert, keys);
}

/** Of the first certificate in `pem`. */
export function validityOf(pem: string): Validity {
  const { validFrom, validTo } = new X509Certificate(pem);
  return { from: Date.parse(validFrom) + BACKDATE_MS, to: Date.parse(validTo) };
}

/** Whether `pair` is whole, names all of `hosts`, and was signed by `authority`. */
export function isIssuedFor(pair: KeyPair, authority: KeyPair, hosts: string[]): boolean {
  try {
    const cert = new X509Certificate(pair.cert);
    return (
      cert.checkPrivateKey(createPrivateKey(pair.key)) &&
      cert.verify(new X509Certificate(authority.cert).publicKey) &&
      hosts.every((host) => cert.checkHost(host))
    );
  } catch {
    return false;
  }
}

function generateKeys(): Promise<webcrypto.CryptoKeyPair> {
  return webcrypto.subtle.generateKey(ALGORITHM, true, ['sign', 'verify']);
}

/** Positive, and with no leading zero (RFC 5280, 4.1.2.2). */
function newSerialNumber(): string {
  return `01${randomBytes(16).toString('hex')}`;
}

async function toPem(cert: x509.X509Certificate, keys: webcrypto.CryptoKeyPair): Promise<KeyPair> {
  const der = await webcrypto.subtle.exportKey('pkcs8', keys.privateKey);
  return {
    cert: `${cert.toString('pem')}\n`,
    key: `${x509.PemConverter.encode(der, 'PRIVATE KEY')}\n`,
  };
}
