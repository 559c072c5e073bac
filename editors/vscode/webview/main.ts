// The panel's page: it takes views from the extension, and reports clicks back.

import type { PanelState, ToPanel } from "../src/protocol";
import { mount } from "./panel";

const host = acquireVsCodeApi<PanelState>();
const show = mount(document.body, (message) => host.postMessage(message));

window.addEventListener("message", ({ data }: MessageEvent<ToPanel>) => {
  if (data.type === "view") {
    host.setState({ uri: data.view.uri });
  }
  show(data);
});

host.postMessage({ type: "ready" });
