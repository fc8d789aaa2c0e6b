export interface ConnectionUrls {
  spMetadataUrl: string;
  acsUrl: string;
  sloUrl: string;
  redirectUri: string;
  scimBaseUrl: string;
}

/** Never stored, so that they follow KEDGE_PUBLIC_URL. */
export const urlsOf = (publicUrl: string, id: string): ConnectionUrls => ({
  spMetadataUrl: `${publicUrl}/saml/${id}/metadata`,
  acsUrl: `${publicUrl}/saml/${id}/acs`,
  sloUrl: `${publicUrl}/saml/${id}/slo`,
  redirectUri: `${publicUrl}/oidc/${id}/callback`,
  scimBaseUrl: `${publicUrl}/scim/v2/${id}`,
});
