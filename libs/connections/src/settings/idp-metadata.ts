import { Injectable } from '@nestjs/common';
import { decodeText, MAX_BODY_BYTES } from '#libs/api';
import { fail } from '#libs/failures';
import { Outbound } from '#libs/outbound';
import { describeCertificate, parseCertificates, parseIdpMetadata, type Certificate } from '#libs/saml';
import { refuse } from '../failures.js';
import type { ResolvedSamlPatch, SamlPatch } from './saml-patch.js';
import type { IdpDetails } from './saml-settings.js';

function readCertificates(sent: NonNullable<SamlPatch['certificates']>): Certificate[] {
  const read = [sent]
    .flat()
    .flatMap((entry) => parseCertificates(typeof entry === 'string' ? entry : entry.pem));
  // Read together, they lose their duplicates and are held to the limit.
  return read.length ? parseCertificates(read.map(({ pem }) => pem).join('\n')) : [];
}

function readMetadata(xml: string, entityId?: string | null): IdpDetails {
  const idp = parseIdpMetadata(xml, entityId ?? undefined);
  return {
    idpEntityId: idp.entityId,
    sso: idp.sso,
    slo: idp.slo,
    sloResponse: idp.sloResponse ?? null,
    certificates: idp.certificates.map((pem) => describeCertificate(pem)),
    idpWantsSignedRequests: idp.wantsSignedRequests,
  };
}

/** Reads an IdP's side from metadata and certificates. It may use the network, so keep it out of transactions. */
@Injectable()
export class IdpMetadata {
  constructor(private readonly outbound: Outbound) {}

  /** `entityId` picks one IdP when the document holds several. */
  async fetch(url: string, entityId?: string | null): Promise<IdpDetails> {
    const headers = { accept: 'application/samlmetadata+xml, application/xml, text/xml, */*;q=0.5' };
    const response = await this.outbound.fetch(url, { headers }, { maxBytes: MAX_BODY_BYTES });
    if (!response.ok)
      throw refuse('metadata_unavailable', `The metadata URL answered with HTTP ${response.status}.`);
    return readMetadata(decodeText(Buffer.from(await response.arrayBuffer())), entityId);
  }

  async resolve({ metadataXml, certificates, ...rest }: SamlPatch): Promise<ResolvedSamlPatch> {
    const { metadataUrl, idpEntityId } = rest;
    if (metadataXml && metadataUrl)
      throw fail('invalid_request', 'saml: give metadataXml or metadataUrl, not both.');
    const patch: ResolvedSamlPatch = {
      ...rest,
      certificates: certificates == null ? certificates : readCertificates(certificates),
    };
    if (metadataXml) return { ...patch, metadataUrl: null, metadata: readMetadata(metadataXml, idpEntityId) };
    return metadataUrl ? { ...patch, metadata: await this.fetch(metadataUrl, idpEntityId) } : patch;
  }
}
