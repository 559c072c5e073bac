// What both the extension and the playground ship beside their code.

import fs from "node:fs";
import path from "node:path";

/** @returns {{file: string, title: string, about: string, text: string}[]} the protocols, with their opening comments */
export function library() {
  const folder = path.resolve(import.meta.dirname, "../../../protocols");
  const files = fs.readdirSync(folder, { recursive: true, encoding: "utf8" }).filter((file) => file.endsWith(".dbp"));
  return files.sort().map((file) => {
    const text = fs.readFileSync(path.join(folder, file), "utf8");
    const comment = /^(?:\/\/.*\r?\n)*/.exec(text)?.[0] ?? "";
    return {
      file: file.replaceAll(path.sep, "/"),
      title: /^protocol\s+"(.*)"/m.exec(text)?.[1] ?? path.basename(file, ".dbp"),
      about: comment.replace(/^\/\//gm, "").replace(/\s+/g, " ").trim(),
      text,
    };
  });
}

/**
 * @param {string} base the folder that the paths start from
 * @param {string[]} inputs the files that went into the bundle
 * @returns {string} the licences of the packages among them, which must travel with their code
 */
export function notices(base, inputs) {
  const packages = new Set(inputs.flatMap((input) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(input) ?? []));
  const sections = [...packages].sort().flatMap((name) => {
    const folder = path.join(base, name);
    const licences = fs.readdirSync(folder).filter((file) => /^licen[cs]e/i.test(file));
    return licences.map((file) => `== ${path.basename(name)} ==\n\n${fs.readFileSync(path.join(folder, file), "utf8")}`);
  });
  return sections.join("\n\n");
}
