//! The language server as a JavaScript class, for the playground's workers.

use dbp_lsp::Session;
use wasm_bindgen::prelude::wasm_bindgen;

/// A language server that does all its work within the call that asks for it.
#[wasm_bindgen]
#[derive(Debug, Default)]
pub struct Server(Session);

#[wasm_bindgen]
impl Server {
    /// A server with no documents. A panic becomes an exception, after which the module is of no use.
    #[wasm_bindgen(constructor)]
    pub fn new() -> Self {
        std::panic::set_hook(Box::new(|panic| {
            wasm_bindgen::throw_str(&panic.to_string())
        }));
        Self::default()
    }

    /// Takes one JSON-RPC message, and gives the messages that it leads to.
    pub fn handle(&mut self, message: &str) -> Vec<String> {
        self.0.handle(message)
    }
}
