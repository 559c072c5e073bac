// Bundles the page round the module in generated/. `scripts/playground` builds that first.
// Each file's name holds a hash of its content, so that a cache never mixes two versions.

import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import esbuild from "esbuild";
import { library, notices } from "../../vscode/scripts/contents.mjs";
import { root, site } from "./site.js";

const web = path.resolve(import.meta.dirname, "..");

/**
 * @param {string} name such as `page.js`
 * @param {string | Uint8Array} content
 * @returns {string} the name that it has on the site
 */
function publish(name, content) {
  const hashed = name.replace(".", `-${createHash("sha256").update(content).digest("hex").slice(0, 10)}.`);
  fs.writeFileSync(path.join(site, hashed), content);
  return hashed;
}

/**
 * @param {string} entry
 * @param {import("esbuild").BuildOptions} options
 * @returns {Promise<{code: string, inputs: string[]}>}
 */
async function bundle(entry, options = {}) {
  const common = { absWorkingDir: web, bundle: true, minify: true, target: "es2023", entryPoints: [entry] };
  const { outputFiles, metafile } = await esbuild.build({ ...common, ...options, write: false, metafile: true });
  return { code: outputFiles.map(({ text }) => text).join(""), inputs: Object.keys(metafile.inputs) };
}

/** @returns {string} the licences of dbp and of the crates in its module, each text once */
function crateNotices() {
  /** @type {(command: string) => string} */
  const cargo = (command) => execFileSync("cargo", command.split(" "), { cwd: root, maxBuffer: 1 << 26 }).toString();
  const target = "wasm32-unknown-unknown";
  const used = cargo(`tree --locked --package dbp-web --target ${target} --edges normal,no-proc-macro --prefix none`);
  const names = new Set(used.split("\n").map((line) => line.split(" ", 2).join(" ")));
  /** @type {{packages: {name: string, version: string, manifest_path: string}[]}} */
  const { packages } = JSON.parse(cargo(`metadata --locked --format-version 1 --filter-platform ${target}`));
  /** @type {Map<string, string[]>} */
  const holders = new Map();
  for (const crate of packages.filter(({ name, version }) => names.has(`${name} v${version}`))) {
    const folder = path.dirname(crate.manifest_path);
    for (const file of fs.readdirSync(folder).filter((file) => /^licen[cs]e(?!s)/i.test(file))) {
      const text = fs.readFileSync(path.join(folder, file), "utf8");
      holders.set(text, [...(holders.get(text) ?? []), crate.name]);
    }
  }
  return [...holders].map(([text, crates]) => `== ${crates.join(", ")} ==\n\n${text}`).join("\n\n");
}

fs.rmSync(site, { recursive: true, force: true });
fs.mkdirSync(site, { recursive: true });

const built = {
  module: publish("dbp.wasm", fs.readFileSync(path.join(web, "generated/dbp_web_bg.wasm"))),
  worker: (await bundle("src/worker/main.ts", { format: "iife" })).code,
  library: library().map(({ file, title, text }) => ({ file, title, text })),
};
const page = await bundle("src/main.ts", { format: "esm", define: { BUILT: JSON.stringify(built) } });
/** @type {Record<string, string>} */
const addresses = {
  module: built.module,
  script: publish("page.js", page.code),
  style: publish("page.css", (await bundle("src/page.css")).code),
  icon: `data:image/svg+xml;base64,${fs.readFileSync(path.join(web, "src/icon.svg"), "base64")}`,
};
const html = fs.readFileSync(path.join(web, "src/index.html"), "utf8");
fs.writeFileSync(path.join(site, "index.html"), html.replace(/{{(\w+)}}/g, (all, name) => addresses[name] ?? all));
fs.writeFileSync(path.join(site, "licences.txt"), `${crateNotices()}\n\n${notices(web, page.inputs)}`);
console.log(`Built ${path.relative(root, site)}`);
