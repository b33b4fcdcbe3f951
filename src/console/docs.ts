/** Starts the API reference, signed in as the console is. */
import { urlOf } from "./api.ts";
import { askOtherTabs, savedToken } from "./token.ts";

declare const SwaggerUIBundle: (
  options: object,
) => { preauthorizeApiKey(scheme: string, token: string): void };

const scheme = matchMedia("(prefers-color-scheme: dark)");
const followScheme = (): unknown =>
  document.documentElement.classList.toggle("dark-mode", scheme.matches);
scheme.addEventListener("change", followScheme);
followScheme();

await askOtherTabs();
const reference = SwaggerUIBundle({
  url: urlOf("/openapi.json"),
  dom_id: "#reference",
  tryItOutEnabled: true,
  deepLinking: true,
  // The validator is a service elsewhere, and highlighting needs inline styles.
  validatorUrl: null,
  syntaxHighlight: false,
  onComplete(): void {
    const token = savedToken();
    if (token) reference.preauthorizeApiKey("token", token);
  },
});
