// Builds the .vsix with the server and the protocol library inside.
//
//   node scripts/package.mjs [OUTPUT.vsix]
//
// DBP_BIN names the server (default: a release build); DBP_VSCE_TARGET names its platform, such as linux-x64.

import { execFileSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { createVSIX } from "@vscode/vsce";
import esbuild from "esbuild";
import { library, notices } from "./contents.mjs";

const extension = path.resolve(import.meta.dirname, "..");
const root = path.resolve(extension, "../..");
const manifest = JSON.parse(fs.readFileSync(path.join(extension, "package.json"), "utf8"));
const target = process.env.DBP_VSCE_TARGET || undefined;

/** @returns {string} the path of the server to package */
function server() {
  if (process.env.DBP_BIN) {
    // npm moves into the package's folder, but the path was typed where npm was called.
    const given = path.resolve(process.env.INIT_CWD ?? ".", process.env.DBP_BIN);
    if (!fs.statSync(given, { throwIfNoEntry: false })?.isFile()) {
      throw new Error(`DBP_BIN names no file: ${given}`);
    }
    return given;
  }
  const command = ["build", "--release", "--bin", "dbp", "--message-format=json-render-diagnostics"];
  const output = execFileSync("cargo", command, { cwd: root, stdio: ["ignore", "pipe", "inherit"], maxBuffer: 1 << 26 });
  const messages = output.toString().trim().split("\n");
  return messages.map((line) => JSON.parse(line)).findLast((message) => message.executable).executable;
}

/** @param {string} stage an empty folder, to be filled with exactly what the package holds */
async function assemble(stage) {
  const binary = server();
  const windows = target ? target.startsWith("win32") : process.platform === "win32";
  const packed = path.join(stage, "server", windows ? "dbp.exe" : "dbp");
  fs.cpSync(binary, packed, { dereference: true });
  fs.chmodSync(packed, 0o755);

  const common = { absWorkingDir: extension, bundle: true, minify: true, target: "es2023" };
  const { metafile } = await esbuild.build({
    ...common,
    entryPoints: ["src/extension.ts"],
    outdir: path.join(stage, "dist"),
    platform: "node",
    external: ["vscode"],
    metafile: true,
  });
  const entryPoints = ["webview/main.ts", "webview/panel.css"];
  await esbuild.build({ ...common, entryPoints, outdir: path.join(stage, "dist/webview") });
  fs.writeFileSync(path.join(stage, "dist/library.json"), JSON.stringify(library()));
  fs.writeFileSync(path.join(stage, "dist/third-party.txt"), notices(extension, Object.keys(metafile.inputs)));

  for (const name of ["README.md", "language-configuration.json", "snippets.json", "syntaxes"]) {
    fs.cpSync(path.join(extension, name), path.join(stage, name), { recursive: true });
  }
  const licences = fs.readdirSync(root).filter((file) => file.startsWith("LICENSE"));
  const terms = licences.map((file) => fs.readFileSync(path.join(root, file), "utf8"));
  fs.writeFileSync(path.join(stage, "LICENSE.txt"), [manifest.license, ...terms].join("\n\n"));
  const shipped = { ...manifest, scripts: undefined, dependencies: undefined, devDependencies: undefined };
  fs.writeFileSync(path.join(stage, "package.json"), JSON.stringify(shipped, null, 2));
  fs.writeFileSync(path.join(stage, ".vscodeignore"), "");
}

const name = [manifest.name, target, manifest.version].filter(Boolean).join("-");
const packagePath = path.resolve(process.argv[2] ?? path.join(extension, `${name}.vsix`));
const stage = fs.mkdtempSync(path.join(os.tmpdir(), "dbp-vsix-"));
try {
  await assemble(stage);
  await createVSIX({ cwd: stage, packagePath, target, dependencies: false, allowMissingRepository: true });
} catch (error) {
  console.error(`error: ${error instanceof Error ? error.message : error}`);
  process.exitCode = 1;
} finally {
  fs.rmSync(stage, { recursive: true, force: true });
}
