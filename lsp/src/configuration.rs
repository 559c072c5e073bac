//! Gets the settings from the client, by each of the three routes that clients use.

use std::sync::{Arc, OnceLock};

use serde_json::Value;
use tower_lsp::lsp_types::notification::{DidChangeConfiguration, Notification};
use tower_lsp::lsp_types::{ConfigurationItem, MessageType, Registration};

use crate::capabilities::Feature;
use crate::settings::{SECTION, Settings};
use crate::workspace::Workspace;

pub(crate) struct Configuration {
    workspace: Arc<Workspace>,
    /// The `initializationOptions`. They count wherever later settings are silent.
    initial: OnceLock<Value>,
}

impl Configuration {
    pub(crate) fn new(workspace: Arc<Workspace>) -> Self {
        let initial = OnceLock::new();
        Self { workspace, initial }
    }

    /// Takes the `initializationOptions`, with or without the section's name around them.
    pub(crate) fn initialize(&self, options: &Value) {
        let section = options.get(SECTION).unwrap_or(options);
        self.initial.get_or_init(|| section.clone());
        self.workspace.configure(self.initial().0);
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
        tokio::join!(self.complain(self.initial().1), self.pull(), register);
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
        let (settings, complaints) = self.initial().0.with(section);
        self.workspace.configure(settings);
        self.complain(complaints).await;
    }

    fn initial(&self) -> (Settings, Vec<String>) {
        Settings::default().with(self.initial.get().unwrap_or(&Value::Null))
    }

    async fn complain(&self, complaints: Vec<String>) {
        let client = &self.workspace.client;
        for complaint in complaints {
            client.show_message(MessageType::WARNING, complaint).await;
        }
    }
}
