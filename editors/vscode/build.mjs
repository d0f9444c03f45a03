// Bundles the extension and its panel, and copies in what a package cannot reach outside this folder.
import { cpSync } from "node:fs";
import { build } from "esbuild";

const shared = { bundle: true, minify: true, logLevel: "warning" };
await build({
  ...shared,
  entryPoints: ["src/extension.ts"],
  outfile: "out/extension.js",
  platform: "node",
  external: ["vscode"],
});
await build({ ...shared, entryPoints: ["src/webview/main.ts"], outfile: "out/panel.js" });
cpSync("../../syntax/textmate", "out/syntaxes", { recursive: true, filter: (path) => !path.endsWith("tests") });
cpSync("../../LICENSE", "LICENSE");
