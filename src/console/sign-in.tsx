import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { call, unreachable, urlOf } from "./api.ts";
import { useAction, useTitle } from "./hooks.ts";
import { Form, Input, Notice } from "./parts.tsx";
import { saveToken } from "./token.ts";

/** Trades the code in the address for a token, and returns why not if that fails. */
export async function redeemLink(): Promise<Error | undefined> {
  const code = location.hash.match(/^#code=(.*)/)?.[1];
  if (code === undefined) return undefined;
  history.replaceState(null, "", "#/");
  // With `call`, a refusal would sign out a tab that the same link had signed in before.
  const { token, detail } = await fetch(urlOf("/sign-in"), {
    method: "POST",
    body: JSON.stringify({ code }),
  })
    .then((response) => response.json())
    .catch(() => ({ detail: unreachable().message }));
  if (!token) return new Error(detail);
  saveToken(token);
}

export function SignIn({ refusal }: { refusal?: Error }): JSX.Element {
  const [token, setToken] = useState("");
  const action = useAction();
  useTitle("Sign in");
  const submit = (): void =>
    action.run(async () => {
      if (!/^[ -~]+$/.test(token.trim())) {
        throw new Error("A token is made of letters, digits and signs.");
      }
      await call("GET", "/v1/me", undefined, { authorization: `Bearer ${token.trim()}` });
      saveToken(token.trim());
    });
  return (
    <section class="card narrow">
      <h1>Sign in</h1>
      <p>
        Open the link that <code>ksam serve</code> printed, or paste a token. The admin's is in{" "}
        <code>admin.token</code>, in the data directory.
      </p>
      <Form submit={submit}>
        <Input label="Token" type="password" value={token} set={setToken} />
        <button type="submit" class="primary" disabled={action.busy || !token}>Sign in</button>
      </Form>
      <Notice of={{ error: action.error ?? refusal }} />
    </section>
  );
}
