// A link that holds a whole protocol: `#show=ID&text=DATA`, where DATA is the text in UTF-8, zlib and base64url.
// Papers cite these, so every later version must open them. zlib's checksum tells a damaged one.

/** The largest file that dbp reads. */
const MOST_BYTES = 1 << 20;
/** Every current browser opens an address of this length. */
const MOST_CHARACTERS = 64_000;

export interface Linked {
  text: string;
  /** The id of the attack to show, or `honest` for the honest run. */
  show: string | null;
}

const DAMAGED = "This link is damaged: part of it is missing or has changed. Check that you have all of it.";

/** The fragment, with its `#`. */
export async function writeLink({ text, show }: Linked): Promise<string> {
  const plain = new Blob([text]);
  const packed = await new Response(plain.stream().pipeThrough(new CompressionStream("deflate"))).arrayBuffer();
  const base64 = btoa(Array.from(new Uint8Array(packed), (byte) => String.fromCharCode(byte)).join(""));
  const data = base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
  if (plain.size > MOST_BYTES || data.length > MOST_CHARACTERS) {
    throw new Error("This protocol is too long for a link. Download it, and share the file.");
  }
  return `#${new URLSearchParams({ ...(show === null ? {} : { show }), text: data }).toString()}`;
}

/** Throws an error whose message is for the visitor. */
export async function readLink(fragment: string): Promise<Linked> {
  const fields = new URLSearchParams(fragment.slice(1));
  // A link that is copied from print may bring its line breaks, and the end of its sentence.
  const data = fields.get("text")?.replace(/\s/g, "").replace(/[.,;)\]>]{1,3}$/, "") ?? "";
  if (data.length > MOST_CHARACTERS) {
    throw new Error(`This link is too long: a link holds at most ${MOST_CHARACTERS.toLocaleString("en")} characters.`);
  }
  const text = await unpack(data).catch((cause: unknown) => {
    throw new Error(DAMAGED, { cause });
  });
  if (text === null) {
    throw new Error("This link is too large: its text is over 1 MiB, the most that dbp reads.");
  }
  return { text, show: fields.get("show") };
}

/** Stops with null at the limit, since a few bytes can unpack to very many. */
async function unpack(data: string): Promise<string | null> {
  const packed = Uint8Array.from(atob(data.replaceAll("-", "+").replaceAll("_", "/")), (char) => char.charCodeAt(0));
  const reader = new Blob([packed]).stream().pipeThrough<Uint8Array>(new DecompressionStream("deflate")).getReader();
  const decoder = new TextDecoder("utf-8", { fatal: true });
  let [text, size] = ["", 0];
  for (let next = await reader.read(); !next.done; next = await reader.read()) {
    size += next.value.length;
    if (size > MOST_BYTES) {
      await reader.cancel();
      return null;
    }
    text += decoder.decode(next.value, { stream: true });
  }
  return text + decoder.decode();
}
