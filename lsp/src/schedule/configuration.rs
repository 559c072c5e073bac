//! Gets the settings from the client, by each of the three routes that clients use.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use serde_json::Value;
use tower_lsp::lsp_types::notification::{DidChangeConfiguration, Notification};
use tower_lsp::lsp_types::{ConfigurationItem, Registration};

use crate::client::capabilities::Feature;
use crate::client::settings::{Layers, SECTION, strays};
use crate::schedule::workspace::Workspace;

pub(crate) struct Configuration {
    workspace: Arc<Workspace>,
    layers: Mutex<Layers>,
}

impl Configuration {
    pub(crate) fn new(workspace: Arc<Workspace>) -> Self {
        let layers = Mutex::default();
        Self { workspace, layers }
    }

    pub(crate) fn initialize(&self, options: &Value) {
        let mut layers = self.layers();
        *layers = Layers::new(options);
        self.workspace.configure(layers.initial());
    }

    pub(crate) async fn initialized(&self) {
        let register = async {
            let capabilities = self.workspace.capabilities();
            if capabilities.has(Feature::ConfigurationRegistration) {
                let registration = Registration {
                    id: SECTION.into(),
                    method: DidChangeConfiguration::METHOD.into(),
                    register_options: Some(serde_json::json!({ "section": SECTION })),
                };
                let client = &self.workspace.client;
                drop(client.register_capability(vec![registration]).await);
            }
        };
        let (_, warnings) = self.layers().start();
        tokio::join!(self.workspace.send(warnings), self.pull(), register);
    }

    /// Takes the settings in a `didChangeConfiguration`, or asks for them if it has none.
    pub(crate) async fn changed(&self, settings: &Value) {
        match settings.get(SECTION) {
            Some(section) => self.apply(section).await,
            None => drop(tokio::join!(
                self.workspace.send(strays(settings)),
                self.pull()
            )),
        }
    }

    async fn pull(&self) {
        if !self.workspace.capabilities().has(Feature::Configuration) {
            return;
        }
        let item = ConfigurationItem {
            scope_uri: None,
            section: Some(SECTION.into()),
        };
        let answer = self.workspace.client.configuration(vec![item]).await;
        if let Ok([section]) = answer.as_deref() {
            self.apply(section).await;
        }
    }

    async fn apply(&self, section: &Value) {
        let (settings, warnings) = self.layers().overlay(section);
        self.workspace.configure(settings);
        self.workspace.send(warnings).await;
    }

    fn layers(&self) -> MutexGuard<'_, Layers> {
        self.layers.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
