//! Results as SARIF 2.1.0, for code scanning.
//!
//! Only what needs attention is a result: scanners raise an alert for each, even for a pass.

mod rules;

use std::collections::{BTreeMap, HashMap};
use std::hash::Hasher;

use dbp_syntax::Span;
use fnv::FnvHasher;
use serde_json::{Value, json};

use crate::checked::Checked;
use crate::finding::Level;
use crate::story::Story;
use crate::words::text::{inert, percent_encode};
use crate::words::verdict::Claim;

/// The errors, warnings, attacks and undecided claims of some files as one SARIF log.
pub fn sarif(files: &[Checked]) -> String {
    let mut log = Log::default();
    files.iter().for_each(|file| log.add(file));
    let Log { rules, results, .. } = log;
    crate::output::json::print(&json!({
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [{
            "tool": {"driver": {
                "name": "dbp",
                "semanticVersion": env!("CARGO_PKG_VERSION"),
                "rules": rules.into_values().collect::<Vec<_>>(),
            }},
            "columnKind": "unicodeCodePoints",
            "newlineSequences": ["\r\n", "\n", "\r"],
            "results": results,
        }],
    }))
}

#[derive(Default)]
struct Log {
    rules: BTreeMap<&'static str, Value>,
    results: Vec<Value>,
    /// How many results of the current file have each hash.
    alike: HashMap<u64, usize>,
}

impl Log {
    fn add(&mut self, file: &Checked) {
        self.alike.clear();
        for found in file.diagnostics() {
            let text = match &found.help {
                Some(help) => format!("{}: {help}", found.message),
                None => found.message.clone(),
            };
            let marked = file.text.get(found.span.range()).unwrap_or_default();
            let about: String = marked.split_whitespace().collect();
            let level = Level::from(found.severity);
            self.push(file, (found.code, &about), level, &text, found.span);
        }
        let has_time = file.start_telling();
        for (protocol, outcome) in file.results() {
            let Some(found) = file.finding(protocol, outcome) else {
                continue;
            };
            let role = &protocol.roles[outcome.role.0].text;
            let about = format!("{role} {}", Claim { protocol, outcome }.name());
            let text = found.message.to_string();
            let result = self.push(file, (found.code, &about), found.level, &text, found.span);
            if let Some(story) = has_time()
                .then(|| Story::attack(protocol, outcome))
                .flatten()
            {
                tell(file, &story, result);
            }
        }
    }

    /// Adds a result. Its fingerprint comes from its rule and from what it is about, not from its
    /// place or its wording, so that an alert outlasts edits elsewhere.
    fn push(
        &mut self,
        file: &Checked,
        (rule, about): (&'static str, &str),
        level: Level,
        text: &str,
        span: Span,
    ) -> &mut Value {
        self.rules
            .entry(rule)
            .or_insert_with(|| rules::describe(rule));
        let mut hasher = FnvHasher::default();
        let protocol = file.title().unwrap_or(&file.path);
        hasher.write([protocol, rule, about].join("\n").as_bytes());
        let hash = hasher.finish();
        let occurrence = self.alike.entry(hash).or_default();
        *occurrence += 1;
        self.results.push(json!({
            "ruleId": rule,
            "level": level.word(),
            "message": message(text),
            "locations": [location(file, span)],
            // The only key that GitHub reads.
            "partialFingerprints": {"primaryLocationLineHash": format!("{hash:016x}:{occurrence}")},
        }));
        self.results.last_mut().expect("one has just been added")
    }
}

/// Gives a result the offending messages and the steps of its attack.
fn tell(file: &Checked, story: &Story, result: &mut Value) {
    let remarked = |remark: &crate::Remark| {
        let mut location = location(file, remark.span);
        location["message"] = message(&remark.text.to_string());
        location
    };
    let offences = story.offences();
    let related = offences.iter().zip(1..).map(|(remark, id)| {
        let mut location = remarked(remark);
        location["id"] = json!(id);
        location
    });
    result["relatedLocations"] = related.collect();
    let steps = story.steps();
    let steps: Vec<_> = steps
        .iter()
        .map(|s| json!({"location": remarked(s)}))
        .collect();
    if !steps.is_empty() {
        result["codeFlows"] = json!([{"threadFlows": [{"locations": steps}]}]);
    }
}

/// In a SARIF message, square brackets make links and braces make placeholders.
fn message(text: &str) -> Value {
    let text = inert(text)
        .replace('\\', r"\\")
        .replace('[', r"\[")
        .replace(']', r"\]");
    json!({"text": text.replace('{', "{{").replace('}', "}}")})
}

fn location(file: &Checked, span: Span) -> Value {
    let (start_line, start_column) = file.position(span.start);
    let (end_line, end_column) = file.position(span.end);
    json!({"physicalLocation": {
        "artifactLocation": {"uri": uri(&file.path)},
        "region": {
            "startLine": start_line,
            "startColumn": start_column,
            "endLine": end_line,
            "endColumn": end_column,
        },
    }})
}

fn uri(path: &str) -> String {
    let absolute = std::path::Path::new(path).is_absolute();
    let path = path.replace(std::path::MAIN_SEPARATOR, "/");
    let plain = |byte: u8| byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte);
    if absolute {
        let path = percent_encode(path.trim_start_matches('/'), |b| plain(b) || b == b':');
        format!("file:///{path}")
    } else {
        percent_encode(path.trim_start_matches("./"), plain)
    }
}
