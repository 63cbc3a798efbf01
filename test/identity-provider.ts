import { once } from "node:events";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import Provider from "oidc-provider";

export const CLIENT = { client_id: "ratchet", client_secret: "a secret/with+signs:%" };

/** A real OpenID provider, which drops every connection until `open`. Any of `accounts` signs in by its name. */
export async function startIdentityProvider(accounts) {
  let handle = (request, _response) => request.socket.destroy();
  const server = createServer((request, response) => handle(request, response)).listen(0, "127.0.0.1");
  await once(server, "listening");
  const issuer = `http://127.0.0.1:${server.address().port}`;

  function open(redirectUri) {
    const provider = new Provider(issuer, {
      clients: [{ ...CLIENT, redirect_uris: [redirectUri] }],
      claims: { email: ["email", "email_verified"], profile: ["name"], groups: ["groups"] },
      findAccount: (_, sub) => ({ accountId: sub, claims: () => ({ sub, ...accounts[sub] }) }),
      // Its own forms load a font from the internet.
      features: { devInteractions: { enabled: false } },
      pkce: { required: () => true },
      cookies: { keys: ["for tests"] },
      ttl: { Interaction: 600, Session: 600, Grant: 600, AccessToken: 600, IdToken: 600 },
    });
    const serve = provider.callback();
    handle = async (request, response) => {
      if (!request.url.startsWith("/interaction/")) return serve(request, response);
      if (request.method === "GET") {
        response.setHeader("content-type", "text/html");
        return response.end('<form method="post"><input name="account" aria-label="Account"></form>');
      }
      const accountId = new URLSearchParams(await text(request)).get("account");
      const grant = new provider.Grant({ accountId, clientId: CLIENT.client_id });
      grant.addOIDCScope((await provider.interactionDetails(request, response)).params.scope);
      const consent = { grantId: await grant.save() };
      await provider.interactionFinished(request, response, { login: { accountId }, consent });
    };
  }

  return { issuer, open, close: () => server.close().closeAllConnections() };
}
