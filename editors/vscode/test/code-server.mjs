// A real VS Code with the packaged extension installed, served on the loopback address and shown in Chromium.

import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { chromium } from "playwright-core";
import { PATIENCE_MS, until, Workbench } from "./workbench.mjs";

/** Settings that keep prompts and animations out of the way. None of them concerns the extension. */
const QUIET = {
  "workbench.startupEditor": "none",
  "workbench.activityBar.location": "hidden",
  "workbench.editor.enablePreview": false,
  "workbench.tips.enabled": false,
  "workbench.reduceMotion": "on",
  "workbench.editor.empty.hint": "hidden",
  "window.title": "${activeEditorShort}",
  "window.commandCenter": false,
  "workbench.layoutControl.enabled": false,
  "breadcrumbs.enabled": false,
  "chat.commandCenter.enabled": false,
  "editor.minimap.enabled": false,
  "editor.cursorBlinking": "solid",
  "editor.fontFamily": "'DejaVu Sans Mono', monospace",
  "editor.fontSize": 16,
  "editor.lineHeight": 28,
  "editor.hover.above": false,
  "editor.occurrencesHighlight": "off",
  "editor.matchBrackets": "never",
  "editor.quickSuggestions": { other: "off" },
  "editor.suggestOnTriggerCharacters": false,
  "extensions.autoCheckUpdates": false,
  "extensions.ignoreRecommendations": true,
  "[json][jsonc]": { "editor.autoClosingBrackets": "never", "editor.autoClosingQuotes": "never" },
  "files.autoSave": "off",
  "files.hotExit": "off",
  "git.enabled": false,
  "security.workspace.trust.banner": "never",
  "security.workspace.trust.enabled": false,
  "security.workspace.trust.startupPrompt": "never",
};

export class CodeServer {
  #home = fs.mkdtempSync(path.join(os.tmpdir(), "dbp-vscode-"));
  #started;
  #process;
  #browser;
  page;

  async #start() {
    const home = this.#home;
    // The only `dbp` on PATH is one that a test puts in `bin`.
    const others = process.env.PATH.split(path.delimiter).filter((folder) => !fs.existsSync(path.join(folder, "dbp")));
    fs.mkdirSync(path.join(home, "bin"));
    const PATH = [path.join(home, "bin"), ...others].join(path.delimiter);
    // Extensions get the environment of a login shell, in which the system's profile resets PATH.
    fs.writeFileSync(path.join(home, ".profile"), "export PATH=$TEST_PATH\n");
    const env = { HOME: home, PATH, TEST_PATH: PATH, SHELL: "/bin/sh", EXTENSIONS_GALLERY: "{}" };
    const command = [process.env.DBP_CODE_SERVER, "--user-data-dir", `${home}/data`, "--extensions-dir", `${home}/extensions`];
    execFileSync(process.execPath, [...command, "--install-extension", process.env.DBP_VSIX], { env });

    const flags = ["--auth", "none", "--bind-addr", "127.0.0.1:0", "--disable-telemetry", "--disable-update-check"];
    flags.push("--disable-proxy", "--ignore-last-opened");
    // In a process group of its own, so that its extension hosts and their servers end with it.
    const child = spawn(process.execPath, [...command, ...flags], { env, detached: true });
    this.#process = child;
    process.on("exit", () => this.#kill());
    for (const signal of ["SIGINT", "SIGTERM"]) {
      process.on(signal, () => process.exit(1));
    }
    let log = "";
    child.stdout.on("data", (text) => (log += text));
    child.stderr.on("data", (text) => (log += text));
    const address = await until(
      () => /listening on (http:\/\/127\.0\.0\.1:\d+)/.exec(log)?.[1],
      () => `code-server does not start:\n${log}`,
    );

    this.#browser = await chromium.launch({
      executablePath: execFileSync("sh", ["-c", "command -v chromium"], { encoding: "utf8" }).trim(),
      timeout: PATIENCE_MS,
      args: [
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--disable-quic",
        "--disable-gpu",
        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
      ],
    });
    return address;
  }

  /** Opens a window on a new folder that holds the test protocols and `files`, with the file `open` in it. */
  async window({ open = "meadows.dbp", settings = {}, files = {}, prepare = () => {} } = {}) {
    const address = await (this.#started ??= this.#start());
    const folder = path.join(fs.mkdtempSync(path.join(this.#home, "window-")), "protocols");
    fs.cpSync(path.join(import.meta.dirname, "../../test"), folder, { recursive: true });
    for (const [name, text] of Object.entries(files)) {
      fs.mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
      fs.writeFileSync(path.join(folder, name), text, { mode: 0o755 });
    }
    fs.mkdirSync(path.join(this.#home, "data/User"), { recursive: true });
    fs.writeFileSync(path.join(this.#home, "data/User/settings.json"), JSON.stringify({ ...QUIET, ...settings }));
    const extensions = path.join(this.#home, "extensions");
    const installed = path.join(extensions, fs.readdirSync(extensions).find((name) => name.startsWith("dbp.dbp-")));
    prepare({ installed, bin: path.join(this.#home, "bin") });

    const context = await this.#browser.newContext({
      viewport: { width: 1440, height: 840 },
      deviceScaleFactor: process.env.DBP_SCREENSHOTS ? 1.5 : 1,
    });
    context.setDefaultTimeout(PATIENCE_MS);
    this.page = await context.newPage();
    await this.page.goto(`${address}/?folder=${encodeURIComponent(folder)}`);
    const workbench = new Workbench(this.page, folder);
    await workbench.open(open);
    return workbench;
  }

  async closeWindow() {
    // Leaving the page tells the server to end the window's extension host now, and not hours later.
    await this.page?.goto("about:blank").catch(() => {});
    await this.page?.context().close();
    this.page = undefined;
  }

  #kill() {
    try {
      process.kill(-this.#process.pid, "SIGKILL");
    } catch {
      // It has ended already.
    }
  }

  async stop() {
    await this.#browser?.close();
    if (this.#process?.exitCode === null) {
      this.#kill();
      await once(this.#process, "exit");
    }
    this.#process = undefined;
    fs.rmSync(this.#home, { recursive: true, force: true, maxRetries: 10 });
  }
}
