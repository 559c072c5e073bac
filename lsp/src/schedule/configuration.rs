//! Gets the settings from the client, by each of the three routes that clients use.

use std::sync::{Arc, OnceLock};

use serde_json::Value;
use tower_lsp::lsp_types::notification::{DidChangeConfiguration, Notification};
use tower_lsp::lsp_types::{ConfigurationItem, Registration};

use crate::client::capabilities::Feature;
use crate::client::settings::{Initial, SECTION};
use crate::schedule::workspace::Workspace;

pub(crate) struct Configuration {
    workspace: Arc<Workspace>,
    initial: OnceLock<Initial>,
}

impl Configuration {
    pub(crate) fn new(workspace: Arc<Workspace>) -> Self {
        let initial = OnceLock::new();
        Self { workspace, initial }
    }

    pub(crate) fn initialize(&self, options: &Value) {
        let initial = self.initial.get_or_init(|| Initial::new(options));
        self.workspace.configure(initial.settings().0);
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
        let warn = self.workspace.send(self.initial().settings().1);
        tokio::join!(warn, self.pull(), register);
    }

    /// Takes the settings in a `didChangeConfiguration`, or asks for them if it has none.
    pub(crate) async fn changed(&self, settings: &Value) {
        match settings.get(SECTION) {
            Some(section) => self.apply(section).await,
            None => self.pull().await,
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
        let (settings, warnings) = self.initial().overlaid(section);
        self.workspace.configure(settings);
        self.workspace.send(warnings).await;
    }

    fn initial(&self) -> &Initial {
        self.initial.get_or_init(Initial::default)
    }
}
